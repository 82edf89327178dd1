"""The error model, tolerance trees, virtual gauges and synthesis."""
