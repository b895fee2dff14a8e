"""The features that a problem can have. A step, a bound or a method runs only if it names all of the problem's.

The sets below are closed: a new feature joins none of them until each user of that set has been checked against it.
"""

Features = frozenset[str]

SINGLE_PATHS, BALANCE, TWO_WAY, MODULES = "single paths", "the balance", "two-way links", "modules"
HUBS, LIMITS, PENALTIES, BACKUPS = "hubs", "limits on routes", "penalties", "backups"
SCENARIOS, FAILURES, SIDE_ROWS = "scenarios", "failures", "side rows"

VARIANTS = frozenset({SINGLE_PATHS, BALANCE})
CLASSIC = VARIANTS | {SIDE_ROWS}
"""The problem of the literature, whose arcs are one-way and have one size, with any linear rows on what is bought."""
REAL_LINKS = CLASSIC | {TWO_WAY, MODULES}
PLANNING_RULES = frozenset({HUBS, LIMITS, PENALTIES, BACKUPS, SCENARIOS, FAILURES})
PLANNING = REAL_LINKS | PLANNING_RULES
