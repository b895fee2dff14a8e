"""The problem in the user's own units: networks, designs, results and the verifier."""
