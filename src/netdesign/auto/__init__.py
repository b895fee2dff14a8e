"""`auto`, the method designed for free solvers. `steps.py` lists its steps; each has a folder or a file."""
