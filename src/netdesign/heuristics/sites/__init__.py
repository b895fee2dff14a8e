"""The search on a problem with a last mile."""
