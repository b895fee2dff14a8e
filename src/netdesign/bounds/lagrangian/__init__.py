"""The Lagrangian relaxation of the classic problem, by the volume algorithm, with cut-set rows."""
