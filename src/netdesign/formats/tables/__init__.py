"""A network from its tables, and its tables from a network."""
