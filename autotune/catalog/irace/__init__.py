"""The files of irace: its parameters and their conditions, a scenario's options, and its target runner."""
