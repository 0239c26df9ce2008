"""Users' functions and commands as solvers: their processes, time limits, files and answers."""
