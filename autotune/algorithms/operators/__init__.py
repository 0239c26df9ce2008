"""What solvers share: local searches, crossovers, pools, greedy starts, and the weights that kernels read."""
