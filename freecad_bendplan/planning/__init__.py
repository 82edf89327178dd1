"""The search for a bend sequence, its costs and its explanations."""
