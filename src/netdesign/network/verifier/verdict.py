"""Checks a design period by period, and adds up its costs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from netdesign.network.columns import CHANGE_RULES
from netdesign.network.design import (
    Design,
    plan_of_periods,
)
from netdesign.network.legs import in_legs
from netdesign.network.network import Network
from netdesign.network.periods import Period
from netdesign.network.variant import Variant
from netdesign.network.verifier.changes import Holdings, change_cost, existing, holdings, timing_violations
from netdesign.network.verifier.flows import MINIMUMS, minimum_violations, tariff_cost
from netdesign.network.verifier.form import malformed_parts, malformed_rules
from netdesign.network.verifier.measures import Total, limit_violations, measure_totals
from netdesign.network.verifier.purchase import missing_sizes, purchase_cost, purchase_violations
from netdesign.network.verifier.routes import Walk, follow_routes
from netdesign.network.verifier.sites import site_violations
from netdesign.network.verifier.states import ScenarioCheck
from netdesign.network.verifier.stock import (
    holding_cost,
    malformed_waits,
    shut_stores,
    stock_of,
    storage_violations,
    too_long,
)
from netdesign.network.verifier.times import malformed_times, time_violations


@dataclass(frozen=True)
class Verdict:
    """The violations found, and the costs as the verifier adds them up.

    `fixed_cost` includes the modules, the hubs and the supplies, and `flow_cost` the handling and what is supplied.
    Each includes its part of the measures' prices. `measures` has each measure's total, with the scenarios' weights.
    `bought` has its part from what is opened and bought.
    Where there are scenarios, `scenario_measures` has its total in each, by measure and scenario.

    The fixed cost includes the `change_cost` of opening and closing, and the flow cost the tariffs and the
    `holding_cost`. A plan's costs hold the weights of its `periods`. Its measures, and each period's costs, do not.
    What a baseline breaks is no violation, but among its `broken_rules`.
    """

    violations: tuple[str, ...]
    fixed_cost: float = math.nan
    flow_cost: float = math.nan
    penalty_cost: float = 0.0
    measures: Mapping[str, float] = field(default_factory=dict, repr=False, hash=False)
    bought: Mapping[str, float] = field(default_factory=dict, repr=False, hash=False)
    scenario_measures: Mapping[str, Mapping[str, float]] = field(default_factory=dict, repr=False, hash=False)
    change_cost: float = field(default=0.0, repr=False)
    holding_cost: float = field(default=0.0, repr=False)
    tariff_cost: float = field(default=0.0, repr=False)
    broken_rules: tuple[str, ...] = field(default=(), repr=False)
    periods: Mapping[Period, "Verdict"] = field(default_factory=dict, repr=False, hash=False)

    @property
    def ok(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float:
        return self.fixed_cost + self.flow_cost + self.penalty_cost

    def __bool__(self) -> bool:
        return self.ok


COSTS = ("fixed_cost", "flow_cost", "penalty_cost", "change_cost", "holding_cost", "tariff_cost")


class _PeriodCheck:
    """Checks one period, or a network that has none. What was held `before` it is None if no rule asks for that."""

    def __init__(self, whole: Network, at: int, variant: Variant, design: Design, before: Holdings | None) -> None:
        self._network = network = whole.period_networks[at]
        self.violations, self.served = list(purchase_violations(network, variant, design)), dict[str, float]()
        self.costs = costs = dict.fromkeys(COSTS, 0.0)
        walks = list(follow_routes(network, design, self.violations))
        has_minimums = not MINIMUMS.isdisjoint(whole.rules)
        self.held = holdings(design, walks) if has_minimums or before is not None else {}
        if before is not None:
            self.violations += timing_violations(network, before, self.held, is_first=at == 0)
            costs["change_cost"] = change_cost(network, before, self.held)
        named: defaultdict[str, list[Walk]] = defaultdict(list)
        for walk in walks:
            named[walk.route.scenario].append(walk)
        for name, weight in network.scenarios or network.routed_scenarios:
            check = ScenarioCheck(network, variant, design, named[""] + named[name] if name else walks, name)
            self._add_scenario(check, name, weight, has_minimums)
        self.totals = measure_totals(network, design, walks, costs["change_cost"])
        self.violations += (*site_violations(network, walks), *shut_stores(network, design, whole.hubs.tolist()))
        self.violations += time_violations(network, design, walks) if network.is_timed else ()
        self.violations += limit_violations(network, network.limits, self.totals, self.served)
        costs["fixed_cost"] = purchase_cost(network, design) + costs["change_cost"]
        costs["flow_cost"] += costs["holding_cost"] + costs["tariff_cost"]
        for limit in (*network.limits, *whole.total_limits):
            costs["fixed_cost"] += limit.price * self.totals[limit.measure].bought
            costs["flow_cost"] += limit.price * self.totals[limit.measure].flowing

    def _add_scenario(self, check: ScenarioCheck, name: str, weight: float, has_minimums: bool) -> None:
        network, stock = self._network, stock_of(moving := check.moving)
        found = [*check.violations(), *storage_violations(network, stock)]
        found += minimum_violations(network, self.held, moving) if has_minimums else ()
        self.violations += (f"in the scenario {name}, " * bool(name) + text for text in found)
        self.costs["flow_cost"] += weight * check.flow_cost
        self.costs["penalty_cost"] += weight * check.penalty_cost
        self.costs["holding_cost"] += weight * holding_cost(network, stock)
        self.costs["tariff_cost"] += weight * tariff_cost(network, moving)
        self.served[name] = check.served


def _verdict(network: Network, violations: list[str], costs: dict[str, Any], totals: Mapping[str, Total]) -> Verdict:
    by_scenario = {
        name: {scenario: total.bought + flowing for scenario, flowing in total.flowing_in.items()}
        for name, total in totals.items()
        if network.scenarios
    }
    measures = {name: total.bought + total.flowing for name, total in totals.items()}
    bought = {name: total.bought for name, total in totals.items()}
    return Verdict(tuple(violations), measures=measures, bought=bought, scenario_measures=by_scenario, **costs)


def _summed(amounts: Iterable[Mapping[str, float]]) -> dict[str, float]:
    sums = defaultdict[str, float](float)
    for name, amount in (item for own in amounts for item in own.items()):
        sums[name] += amount
    return dict(sums)


def _plan_verdict(network: Network, plan: Design, checks: list[_PeriodCheck]) -> Verdict:
    violations, each = list[str](), dict(zip(network.periods, checks, strict=True))
    for due, ((name, _), check) in enumerate(each.items()):
        waiting = (route for route in plan.periods[due].routes if route.periods and route.flow > 0)
        found = [*check.violations, *(text for route in waiting for text in too_long(network, route, due))]
        violations += (f"in {name}, {text}" for text in found)
    totals = {}
    for name in checks[0].totals:
        bought, flowing, flowing_in = zip(*(check.totals[name] for check in checks), strict=True)
        totals[name] = Total(math.fsum(bought), math.fsum(flowing), _summed(flowing_in))
    over = limit_violations(network, network.total_limits, totals, _summed(check.served for check in checks))
    violations += (f"over all periods, {text}" for text in over)
    costs: dict[str, Any] = {key: sum(own.weight * check.costs[key] for own, check in each.items()) for key in COSTS}
    costs["periods"] = {
        own: _verdict(network, check.violations, check.costs, check.totals) for own, check in each.items()
    }
    return _verdict(network, violations, costs, totals)


def verify_design(network: Network, variant: Variant, design: Design, *, needs_sizes: bool = True) -> Verdict:
    if len(design.periods) != len(network.periods):
        return Verdict((f"the design has {len(design.periods)} periods, but the network has {len(network.periods)}",))
    if design.periods and design != plan_of_periods(design.periods):
        return Verdict(("beside its periods, a plan lists just what any of them opens",))
    for due, own in enumerate(design.periods or [design]):
        malformed = [*malformed_parts(network, own), *malformed_rules(network, own)]
        malformed += malformed_times(network, own) if network.is_timed else ()
        if malformed := malformed or list(malformed_waits(network, own, due)):
            return Verdict(
                tuple(f"in {network.periods[due].name}, {text}" if design.periods else text for text in malformed)
            )
    checks: list[_PeriodCheck] = []
    before = None if set(CHANGE_RULES).isdisjoint(network.rules) else existing(network)
    for at, own in enumerate(in_legs(network, design)):
        checks.append(check := _PeriodCheck(network, at, variant, own, before))
        check.violations += missing_sizes(network.period_networks[at], own) if needs_sizes else ()
        before = None if before is None else check.held
    if design.periods:
        return _plan_verdict(network, design, checks)
    return _verdict(network, checks[0].violations, checks[0].costs, checks[0].totals)
