"""Files: drawings, jobs, results, tables and the set-up sheet."""
