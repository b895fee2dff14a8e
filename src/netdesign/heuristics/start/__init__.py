"""The first design, or the reason why there is none."""
