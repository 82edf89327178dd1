"""The task panels of a job: settings, tags, unfolding, findings and the plan."""
