"""What a run reports."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from netdesign.network.design import Departure, Design, HubPurchase, Purchase, Route, Unserved
from netdesign.network.display import html_table
from netdesign.network.variant import Variant

FORMAT_VERSION = 4
"""Of the result file. Each result is written in it."""
OPTIMALITY_GAP = 1e-6
TOLERANCE = 1e-6
"""Relative to each capacity, demand and objective, so that no verdict depends on the units."""
STATUSES = ("optimal", "feasible", "infeasible", "unknown", "baseline")


class Improvement(NamedTuple):
    """The best objective and bound after `seconds`, and the step that moved one of them."""

    seconds: float
    objective: float | None
    lower_bound: float | None
    step: str


class ModuleKind(NamedTuple):
    """What tells a module from others of the same capacity. `cost` is that of one."""

    name: str
    cost: float
    fleet: str = ""


class Link(NamedTuple):
    """An open arc in the user's names, so that a result can be read without its network.

    `twin` counts the earlier arcs with the same ends and name. `fixed_cost` includes the modules, which are
    listed as their capacity and count. `load` includes `load_back`, the flow from `end` to `start`.
    Both are those of the normal state, in the link's busiest scenario.
    `kinds` has an entry for each of the `modules`. `build` and `price` say in words what the arc is and what it costs,
    which tells it from its twins. Formats 1 to 3 have none of the three.
    """

    arc: int
    start: str
    end: str
    name: str
    twin: int
    fixed_cost: float
    load: float
    two_way: bool = False
    load_back: float = 0.0
    modules: tuple[tuple[float, float], ...] = ()
    kinds: tuple[ModuleKind, ...] = ()
    build: str = ""
    price: str = ""


class Site(NamedTuple):
    """An open hub in the user's names. `fixed_cost` includes its modules, which are listed as on a link."""

    node: int
    name: str
    type: str
    fixed_cost: float
    load: float
    modules: tuple[tuple[float, float], ...] = ()
    kinds: tuple[ModuleKind, ...] = ()


class Source(NamedTuple):
    """An open supply in the user's names. `twin` counts the earlier ones of the same node and product.

    `build` and `price` are as on a link.
    """

    supply: int
    node: str
    product: str
    twin: int
    load: float
    build: str = ""
    price: str = ""


@dataclass(frozen=True, kw_only=True)
class Result:
    variant: Variant
    method: str
    status: str
    objective: float | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    design: Design | None = field(default=None, repr=False)
    fixed_cost: float | None = None
    flow_cost: float | None = None
    penalty_cost: float = field(default=0.0, repr=False)
    survive: str = field(default="none", repr=False)
    kept: bool = field(
        default=False, repr=False
    )  # the purchase was given, so status and bound are those of its routing
    reason: str | None = None
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    checksum: str | None = field(default=None, repr=False)
    solver: str | None = None
    seed: int | None = None
    threads: int | None = None
    time_limit: float | None = None
    iterations: int | None = None
    peak_memory_mb: float | None = field(default=None, repr=False)
    parameters: dict[str, Any] = field(default_factory=dict, repr=False)
    versions: dict[str, str] = field(default_factory=dict, repr=False)
    step_seconds: dict[str, float] = field(default_factory=dict, repr=False)
    step_objectives: dict[str, float] = field(default_factory=dict, repr=False)
    safety_net: str | None = field(default=None, repr=False)  # what it supplied: the "design", or a step's "start"
    history: tuple[Improvement, ...] = field(default=(), repr=False)
    links: tuple[Link, ...] = field(default=(), repr=False)
    hub_names: tuple[str, ...] = field(default=(), repr=False)  # of `open_hubs`
    format_version: int = field(default=FORMAT_VERSION, repr=False)  # of the file that it was read from
    rules_of_format: int = field(default=FORMAT_VERSION, repr=False)  # the format in whose time it was made
    measures: dict[str, float] = field(default_factory=dict, repr=False)
    scenario_measures: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    sites: tuple[Site, ...] = field(default=(), repr=False)
    sources: tuple[Source, ...] = field(default=(), repr=False)
    unopened_links: tuple[Link, ...] = field(default=(), repr=False)  # the twins of open links that are not open
    unopened_sources: tuple[Source, ...] = field(default=(), repr=False)
    new_spending: float | None = field(default=None, repr=False)  # the fixed cost beyond that of an extended design
    change_cost: float = field(default=0.0, repr=False)  # the part of the fixed cost that is for opening and closing
    holding_cost: float = field(default=0.0, repr=False)  # the part of the flow cost that is for stock
    periods: tuple["Result", ...] = field(default=(), repr=False)  # of a plan; their costs are without their weights
    period: str = field(default="", repr=False)  # the name of one of those
    weight: float = field(default=1.0, repr=False)
    cost_lines: dict[str, float] = field(default_factory=dict, repr=False)  # they add up to the objective
    recorded_costs: dict[str, float] = field(default_factory=dict, repr=False)  # of a baseline, by those lines
    broken_rules: tuple[str, ...] = field(default=(), repr=False)  # of a baseline
    nodes_left: float | None = field(default=None, repr=False, compare=False)  # an estimate, which no file keeps

    def _repr_html_(self) -> str:
        facts: dict[str, object] = {"status": self.status, "reason": self.reason, "total cost": self.objective}
        facts |= {"fixed cost": self.fixed_cost, "flow cost": self.flow_cost, "penalties": self.penalty_cost or None}
        facts["could save at most"] = None if self.gap is None else f"{self.gap:.2%}"
        facts["open links"] = len(self.open_arcs) or None
        facts |= {"modules": sum(item.count for item in self.modules) or None, "hubs": ", ".join(self.hub_names)}
        facts |= self.measures | {f"cost in {own.period}": own.objective for own in self.periods}
        return html_table(
            f"Result: {self.variant}, {self.method}, {self.seconds:.1f} s", facts | {"notes": "; ".join(self.notes)}
        )

    @property
    def has_earlier_rules(self) -> bool:
        return self.rules_of_format < 4

    @property
    def has_stock(self) -> bool:
        return any(route.periods for own in self.periods for route in own.routes)

    @property
    def open_arcs(self) -> list[int]:
        return list(self.design.open_arcs) if self.design else []

    @property
    def routes(self) -> list[Route]:
        return list(self.design.routes) if self.design else []

    @property
    def modules(self) -> list[Purchase]:
        return list(self.design.modules) if self.design else []

    @property
    def open_hubs(self) -> list[int]:
        return list(self.design.open_hubs) if self.design else []

    @property
    def hub_modules(self) -> list[HubPurchase]:
        return list(self.design.hub_modules) if self.design else []

    @property
    def open_supplies(self) -> list[int]:
        return list(self.design.open_supplies) if self.design else []

    @property
    def unserved(self) -> list[Unserved]:
        return list(self.design.unserved) if self.design else []

    @property
    def departures(self) -> list[Departure]:
        return list(self.design.departures) if self.design else []

    @property
    def gap(self) -> float | None:
        """The share of the objective that a better design could at most save."""
        if self.objective is None or self.lower_bound is None:
            return None
        return max(0.0, 1 - self.lower_bound / self.objective) if self.objective > 0 else 0.0

    @property
    def found_by(self) -> str | None:
        """The step that found the design."""
        if self.objective is None:
            return None
        return next((entry.step for entry in self.history if entry.objective == self.objective), None)
