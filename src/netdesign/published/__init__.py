"""The steps of the published methods."""
