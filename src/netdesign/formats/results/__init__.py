"""The result file, and a design as tables or GeoJSON."""
