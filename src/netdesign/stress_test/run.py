"""The library's `stress`."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from netdesign.core.context import Context, Deadline
from netdesign.core.incumbent import Incumbent
from netdesign.core.paths import Paths
from netdesign.core.problem import LINK, PASSAGE, SUPPLY, Problem
from netdesign.core.translation import from_design
from netdesign.earlier_designs.plans import held_in_period
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats
from netdesign.kernels.pricing import load_tree_pricing
from netdesign.network.design import Design
from netdesign.network.errors import InputError
from netdesign.network.measure_checks import has_unit_part
from netdesign.network.network import ArcStatus, Network, network_from_rows
from netdesign.network.result import Result
from netdesign.network.rules import survive_text, survived
from netdesign.network.stress import Loss, Stress
from netdesign.network.usage import capacities, hub_capacities, normal_usage, peak_loads, peak_supplies, routes_by_state
from netdesign.network.variant import Variant
from netdesign.network.verifier import breach_of_todays_rules, under_rules_of, verified
from netdesign.solvers import load_backend
from netdesign.stress_test.greedy import greedy_paths
from netdesign.stress_test.growth import largest_growth
from netdesign.stress_test.outages import Outages
from netdesign.transform.preparation import prepare
from netdesign.transform.rules import route_limits

GROWTH_SHARE = 0.3


class _ServedScenario(NamedTuple):
    """What one scenario serves, on the network in which all is bought, and its routes there."""

    name: str
    held: Network
    problem: Problem
    paths: Paths
    share: Floats


def _scenarios(network: Network, held: Network, result: Result) -> Iterator[_ServedScenario]:
    """Each node that flow passes is made a hub, so that it can fail; and one in any case, so that there are rules."""
    design, variant = result.design, result.variant
    assert design is not None
    passed, supplies = normal_usage(network, design).through > 0, tuple(own._replace(min=0.0) for own in held.supplies)
    held = replace(held, min_flow=np.zeros(0), min_throughput=np.zeros(0), supplies=supplies, rates=())
    passed[network.tail[:1]] = True
    status = np.where(passed & (held.hub_status == ArcStatus.CANDIDATE), ArcStatus.OPEN, held.hub_status)
    for name, _ in network.routed_scenarios:
        routes, served = routes_by_state(network, design, name)[""], np.zeros(network.commodity_count)
        for route in routes:
            served[route.commodity] += route.flow * (bool(route.arcs) or route.supply >= 0)
        if (served * network.travels).any():
            own = replace(held, demand=served, hub_status=status, scenario=(), scenarios=(), survive="none")
            own = replace(own, single_source=np.zeros(0, np.int64), one_next_stop=np.zeros(0, np.int64), limits=())
            # The stress test drops all costs, so any scale for them will do.
            problem = prepare(own, Variant.UNSPLITTABLE if variant.single_path else Variant.SPLITTABLE, objective=1.0)
            problem = route_limits(own, problem)  # also where the only limits are those after a failure
            yield _ServedScenario(name, own, problem, *from_design(problem, Design((), tuple(routes)))[:2])


def _growth_on_present_routes(network: Network, design: Design, measures: Mapping[str, float]) -> float:
    load = np.concatenate([*peak_loads(network, design), peak_supplies(network, design)])
    supplies = [supply.capacity for supply in network.supplies]
    capacity = np.concatenate([capacities(network, design), hub_capacities(network, design), supplies])
    for limit in (own for own in network.limits if has_unit_part(network, own.measure) and own.percent is None):
        # As if all of it grew. A share stays as it is.
        load, capacity = np.append(load, measures[limit.measure]), np.append(capacity, network.most_of(limit))
    return max(1.0, float((capacity[load > 0] / load[load > 0]).min(initial=math.inf)))


def _true_capacities(held: Network, problem: Problem) -> Floats:
    """Each facility's capacity in the user's units, which the problem has cut to the demand."""
    links, supplies = problem.facilities.link_count, np.array([supply.capacity for supply in held.supplies])
    capacity = np.full(links, np.inf)
    for kind, column in ((LINK, held.capacity), (PASSAGE, held.hub_capacity), (SUPPLY, supplies)):
        own = np.flatnonzero(problem.kind[:links] == kind)
        capacity[own] = column[problem.subject[own]]
    return capacity


def _name(network: Network, problem: Problem, facility: int) -> tuple[str, int, str]:
    if (risk := facility - problem.facilities.link_count) >= 0:
        return "risk", risk, list(network.links_at_risk)[risk]
    position = int(problem.subject[facility])
    if problem.kind[facility] == SUPPLY:
        return "supply", position, network.supply_label(position)
    if problem.is_link[facility]:
        return "link", position, network.arc_label(position)
    return "hub", position, network.node_name(position)


def _losses(
    network: Network, result: Result, scenario: _ServedScenario, context: Context, survive: str
) -> Iterator[Loss]:
    """The cheaper tries go through all facilities first, each from the largest loss that is still possible."""
    problem, risks = context.problem, list(network.links_at_risk.values())
    outages = Outages(context, scenario.paths, scenario.share, risks)
    kind = problem.kind[: problem.facilities.link_count]
    kinds = np.append(np.select([kind == LINK, kind == PASSAGE], ["links", "hubs"], ""), ["risks"] * len(risks))
    outages.most[np.isin(kinds, ["", *survived(survive)])] = 0.0

    def narrow(attempt: Callable[[int], object], facility: int) -> None:
        if not context.deadline.passed and not outages.is_settled(facility):
            attempt(facility)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None) as threads:
        quick = outages.look_at_cuts, outages.move_greedily
        slow = outages.move_those_left, outages.move_all, outages.move_single_paths
        for attempt in (*quick, *slow):
            order = np.argsort(-outages.most, kind="stable")[: np.count_nonzero(outages.most)].tolist()
            list((threads.map if attempt in quick else map)(partial(narrow, attempt), order))
    for facility in (
        *result.open_arcs,
        *np.flatnonzero(np.isin(kinds, ["hubs", "risks"]) & (outages.load > 0)).tolist(),
    ):
        outages.is_settled(facility)
        load, least, most = (
            part.item(facility) * context.problem.flow_unit for part in (outages.load, outages.least, outages.most)
        )
        yield Loss(*_name(network, problem, facility), load, least, most, scenario.name)


def _worst(losses: list[Loss]) -> tuple[Loss, ...]:
    """Keeps each facility's worst scenario, and sorts the worst facility first."""
    worst: dict[tuple[str, int], Loss] = {}
    for loss in losses:
        before = worst.get(key := (loss.kind, loss.position), loss)
        larger = max(before, loss, key=lambda own: (float(f"{own.most:.9g}"), own.load))
        worst[key] = larger._replace(least=max(loss.least, before.least), most=max(loss.most, before.most))
    return tuple(
        sorted(worst.values(), key=lambda loss: [-float(f"{part:.9g}") for part in (loss.least, loss.most, loss.load)])
    )


def _load_kernels() -> None:
    """Calls the kernels on a toy network, so that compiling them takes nothing from the time limit."""
    problem = prepare(
        replace(network_from_rows(2, [(0, 1, 1, 1, 1)], [(0, 1, 1)]), survive="links"), Variant.SPLITTABLE
    )
    problem.least_costs(np.zeros(problem.arc_count))
    greedy_paths(problem.graph, np.ones(1), np.zeros(0, np.int64), np.zeros(0), problem.never_splits, problem.search)
    load_tree_pricing(problem.graph, problem.search, new_table(problem.graph))


def period_stresses(network: Network, result: Result, time_limit: float) -> list[Stress]:
    """One for each period of a plan, or the only one. Minimums do not hold after a failure."""
    if not time_limit > 0:
        raise InputError(f"the time limit is {time_limit!r}; it must be a positive number of seconds")
    if network.is_timed:
        raise InputError("stress cannot test a timetable (ready, due), since it would have to plan it anew")
    _load_kernels()
    deadline, verdict, found = Deadline.after(time_limit), verified(network, result), []
    if result.has_stock:
        raise InputError(
            "stress cannot test a plan that holds stock, since it would have to say when a failure is known"
        )
    assert result.design is not None
    parts = list(zip(result.design.periods, verdict.periods.values(), strict=True)) or [(result.design, verdict)]
    for at, (design, own) in enumerate(parts):
        share = Deadline.after(deadline.left / (len(parts) - at))
        found.append(_stress(network, at, replace(result, design=design, periods=()), own.measures, share))
    for limit in (own for own in network.total_limits if has_unit_part(network, own.measure) and own.percent is None):
        most = float(limit.max) / (verdict.measures[limit.measure] or 1e-300)
        found = [replace(own, growth=1.0 if own.growth > most else own.growth) for own in found]
    return found


def stress(network: Network, result: Result, *, time_limit: float = 60.0) -> Stress:
    """What each single failure leaves unserved after the best rerouting, and how far all demand can grow.

    Only demand that the design serves counts. After a failure, routes keep to the limits that hold then, and a hub that
    is down still sends and receives its own demand. What is not settled within the limit is given as a range.
    Each period of a plan is tested by itself, and the worst counts.
    """
    each = period_stresses(network, result, time_limit)
    if not network.periods:
        return each[0]
    losses = [
        loss._replace(scenario=", ".join(filter(None, (loss.scenario, name))))
        for own, (name, _) in zip(each, network.periods, strict=True)
        for loss in own.losses
    ]
    tightest, (name, _) = min(zip(each, network.periods, strict=True), key=lambda pair: pair[0].most_growth)
    figures = max(own.served for own in each), min(own.growth for own in each), tightest.most_growth
    bottleneck = tuple(f"{own} in {name}" for own in tightest.bottleneck)
    return Stress(_worst(losses), *figures, bottleneck, all(own.serves_all for own in each))


def _stress(whole: Network, period: int, result: Result, measures: Mapping[str, float], deadline: Deadline) -> Stress:
    network = whole.period_networks[period]
    assert result.design is not None
    variant, survive = result.variant, survive_text(network.survive, result.survive)
    is_split = survive == "none" and not variant.single_path
    if breach_of_todays_rules(network, result):  # what it was to survive is then no longer known to be safe
        whole = network = replace(network, product=under_rules_of(result, network).product)
        survive = "none"
    held = held_in_period(whole, period, result.design, variant, result.measures)
    scenarios, backend = list(_scenarios(network, held, result)), load_backend("highs")
    is_split &= {"protection", "single_source", "one_next_stop", "split", "limits"}.isdisjoint(network.rules)
    present = _growth_on_present_routes(network, result.design, measures)
    losses, growth, most_growth, bottleneck = list[Loss](), math.inf, math.inf, list[str]()
    for done, scenario in enumerate(scenarios):
        held, problem = scenario.held, scenario.problem
        context = Context(problem, backend, Incumbent(held, problem), np.random.default_rng(0), deadline)
        context = context.for_share(1 / (len(scenarios) - done))
        capacity = _true_capacities(held, problem)
        found = largest_growth(context.for_share(GROWTH_SHARE), capacity / problem.flow_unit, scenario.paths)
        if found.most < most_growth:
            most_growth, bottleneck = found.most, [_name(network, problem, item)[2] for item in found.full.tolist()]
        growth = min(growth, found.most if found.is_reached and is_split else present)
        losses += _losses(network, result, scenario, context, survive)
    served = max((float(scenario.held.demand.sum()) for scenario in scenarios), default=0.0)
    factors = float(max(growth, present)), float(max(most_growth, present))
    return Stress(_worst(losses), served, *factors, tuple(bottleneck), serves_all=not result.unserved)
