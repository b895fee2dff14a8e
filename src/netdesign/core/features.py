"""The features that a problem can have. A step, a bound or a method runs only if it names all of the problem's.

The sets below are closed: a new feature joins none of them until each user of that set has been checked against it.
"""

Features = frozenset[str]

SINGLE_PATHS, BALANCE, TWO_WAY, MODULES = "single paths", "the balance", "two-way links", "modules"
HUBS, LIMITS, PENALTIES, BACKUPS = "hubs", "limits on routes", "penalties", "backups"
SCENARIOS, FAILURES, SIDE_ROWS = "scenarios", "failures", "side rows"
SUPPLIES, CHOICES, UNSPLIT = "supplies", "one way for a destination", "demands that do not split"
MEASURES, FLOW_ROWS, MINIMA = "measures", "side rows on the flow", "side rows that ask for more"
PERIODS, TIES, FLOORS, TARIFFS = "periods", "ties between periods", "minimum flows", "tariffs"
TIMES = "a timetable"

VARIANTS = frozenset({SINGLE_PATHS, BALANCE})
CLASSIC = VARIANTS | {SIDE_ROWS}
"""The problem of the literature, whose arcs are one-way and have one size, with upper limits on what is bought."""
REAL_LINKS = CLASSIC | {TWO_WAY, MODULES}
PATH_RULES = frozenset({HUBS, SUPPLIES, LIMITS, PENALTIES, SCENARIOS})
"""With these, an LP over paths still routes a design."""
COUPLING_RULES = frozenset({CHOICES, UNSPLIT, FLOW_ROWS, MINIMA})
"""The arc model states these exactly. The relaxation and the LP over paths leave them out."""
PLANNING_RULES = PATH_RULES | COUPLING_RULES | {BACKUPS, FAILURES}
PLANNING = REAL_LINKS | PLANNING_RULES | {MEASURES}
LATE_TERMS = frozenset({TIES, FLOORS, TARIFFS})
"""Each adds to the cost or forbids, so a bound may leave it out. A plan and the MIPs have it exactly."""
EVERYTHING = PLANNING | LATE_TERMS | {PERIODS}
"""All but a timetable, whose plans need times."""
TIMETABLES = PLANNING - {SUPPLIES, SCENARIOS, BACKUPS, FAILURES} | {TIMES}
