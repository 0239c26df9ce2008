"""What happens around a solver: jobs, the greedy start, constraints, working sets and an early end."""
