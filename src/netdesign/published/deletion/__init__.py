"""Greedy deletion of arcs, and its routings."""
