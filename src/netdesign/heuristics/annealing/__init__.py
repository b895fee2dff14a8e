"""Simulated annealing on the routes, by ruin and recreate."""
