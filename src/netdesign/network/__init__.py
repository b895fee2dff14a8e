"""A network in the user's own units and names, with its designs, their results and the verifier."""
