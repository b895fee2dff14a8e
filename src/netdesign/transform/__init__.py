"""The transformations that lead from the user's network to the problem. Each knows its way back."""
