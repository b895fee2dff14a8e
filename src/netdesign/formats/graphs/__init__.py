"""Graph files and networkx graphs."""
