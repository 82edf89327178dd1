"""B-rep in and out: recognition, exact flat faces and folded solids."""
