"""The relaxation and the tree of a problem with a last mile."""
