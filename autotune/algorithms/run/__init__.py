"""A run as a solver sees it: its budget, its record of the best subset, and its result."""
