"""The MIP models, and their export for other solvers."""
