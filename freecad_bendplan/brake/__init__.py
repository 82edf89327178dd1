"""The press brake: machine, tools, air bending, gauging and collision."""
