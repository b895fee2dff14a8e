"""The relative tolerances on flows and capacities. All follow from the verifier's, so that search and proof agree."""

VERIFIER = 1e-6
"""The verifier passes a load that exceeds its capacity by this share, and a flow that misses its demand by it."""
REACH = 1 + 0.999 * VERIFIER
"""A capacity or a time limit counts as this multiple of itself where that lets a whole demand through."""
LP_SLACK = VERIFIER / 2
"""A solver's answer may miss a demand or a capacity by this share."""
FITS = 1 + LP_SLACK
"""A load up to this multiple of a size fits it."""
DEMAND_KEPT = 1 - 2 * VERIFIER
"""Rows and bounds count only this share of the demand, so that they cut off no design that the verifier passes."""
ROUNDING = 1 + 1e-9
"""A sum of demands up to this multiple of a capacity fits: three thirds fill an arc."""
NEGLIGIBLE_SHARE = 1e-9
"""A path that carries a smaller share of its commodity is a solver's rounding error."""
