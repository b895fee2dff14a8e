"""`auto`, the method designed for free solvers: the list of its steps, and their schedule."""
