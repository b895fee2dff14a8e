"""Advice on tables that are probably not read as they were meant."""
