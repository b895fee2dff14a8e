"""A local search on the links' sizes alone, against rows that it learns from cuts and from the routing LP."""
