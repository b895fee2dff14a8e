"""Instance and result files: one module a format, and what the formats share."""
