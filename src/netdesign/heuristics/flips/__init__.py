"""Simulated annealing on the set of open arcs."""
