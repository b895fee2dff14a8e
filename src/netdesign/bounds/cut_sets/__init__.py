"""Rounded cut-set rows on what is bought: they give the bound, and make the MIPs of the search small enough."""
