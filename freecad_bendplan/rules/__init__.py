"""Design rules, one a file."""
