"""Where the back gauge's fingers can rest on a part that lies ready for a stroke."""
