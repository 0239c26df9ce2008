"""The solvers' outer loops, in the files that their cards name. The packages hold what they share."""
