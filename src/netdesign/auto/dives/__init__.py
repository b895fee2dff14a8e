"""Ruin and dive on the Lagrangian relaxation."""
