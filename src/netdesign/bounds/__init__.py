"""The lower bounds and the proofs of optimality."""
