"""Benchmark and generated instances, and their published values."""
