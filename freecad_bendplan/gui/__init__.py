"""Commands, task panels, view providers and the animation."""
