"""Today's network, priced from its history."""
