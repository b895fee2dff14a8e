"""Rules that reshape the path LP until it shows which arcs are worth keeping."""
