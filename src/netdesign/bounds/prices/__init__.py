"""The relaxation by prices: a shortest path for each commodity, which pays a price to each facility on it."""
