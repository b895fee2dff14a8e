"""Proofs that a network has no design, told in the user's names."""
