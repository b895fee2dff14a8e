"""Annealing on paths, for two-way links, modules and rules: a link's size follows from its load."""
