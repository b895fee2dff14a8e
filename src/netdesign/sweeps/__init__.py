"""What-if studies: one network over many values, or a list of networks."""
