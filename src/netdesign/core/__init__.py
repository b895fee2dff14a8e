"""The problem as the solvers see it, its plans, the incumbent and the context of a step."""
