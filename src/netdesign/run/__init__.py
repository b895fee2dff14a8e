"""Runs a method in worker processes, under a deadline that holds."""
