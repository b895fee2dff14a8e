"""Branch-and-cut on the Lagrangian relaxation, for the classic problem."""
