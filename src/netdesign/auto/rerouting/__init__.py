"""Simulated annealing on the routes, where each link has the size that its load needs."""
