"""The searches for good designs. None of them proves anything."""
