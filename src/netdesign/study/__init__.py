"""Instances, study configs, run records and tables."""
