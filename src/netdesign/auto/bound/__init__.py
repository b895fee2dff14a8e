"""The Lagrangian bound, by the volume algorithm."""
