"""The steps of `auto`, the method designed for free solvers."""
