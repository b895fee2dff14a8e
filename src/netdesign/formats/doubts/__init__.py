"""Checks for input whose answer may be to another question. Each takes the only sensible reading, or asks."""
