"""Annealing by the pivots of a spanning tree, for the flow from one origin."""
