"""The library's `stress`."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.core.context import Context, Deadline
from netdesign.core.incumbent import Incumbent
from netdesign.core.paths import Paths
from netdesign.core.problem import Problem
from netdesign.core.translation import from_design
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats
from netdesign.kernels.pricing import load_tree_pricing
from netdesign.problem.design import Design
from netdesign.problem.earlier import held_to
from netdesign.problem.errors import InputError
from netdesign.problem.network import ArcStatus, Network, network_from_rows
from netdesign.problem.result import Result
from netdesign.problem.stress import Loss, Stress
from netdesign.problem.usage import capacities, normal_usage, peak_loads, routes_by_state
from netdesign.problem.variant import Variant
from netdesign.problem.verifier import verified
from netdesign.solvers import load_backend
from netdesign.stress_test.growth import largest_growth
from netdesign.stress_test.outages import Outages
from netdesign.transform.preparation import prepare

GROWTH_SHARE = 0.3


class _ServedScenario(NamedTuple):
    """What one scenario serves, on the network in which all is bought, and its routes there."""

    name: str
    held: Network
    problem: Problem
    paths: Paths
    share: Floats


def _scenarios(network: Network, design: Design, variant: Variant) -> Iterator[_ServedScenario]:
    """Each node that flow passes is made a hub, so that it can fail; and one in any case, so that there are rules."""
    held, passed = held_to(network, design, variant), normal_usage(network, design).through > 0
    passed[network.tail[:1]] = True
    status = np.where(passed & (held.hub_status == ArcStatus.CANDIDATE), ArcStatus.OPEN, held.hub_status)
    for name, _ in network.routed_scenarios:
        routes, served = routes_by_state(network, design, name)[""], np.zeros(network.commodity_count)
        for commodity, arcs, flow in routes:
            served[commodity] += flow * bool(arcs)
        if (served * (network.origin != network.destination)).any():
            own = replace(held, demand=served, hub_status=status, scenario=(), scenarios=(), survive="none")
            # The stress test drops all costs, so any scale for them will do.
            problem = prepare(own, Variant.UNSPLITTABLE if variant.single_path else Variant.SPLITTABLE, objective=1.0)
            yield _ServedScenario(name, own, problem, *from_design(problem, Design((), tuple(routes)))[:2])


def _growth_on_present_routes(network: Network, design: Design) -> float:
    load = np.concatenate(peak_loads(network, design))
    capacity = np.append(capacities(network, design), network.hub_capacity)
    return max(1.0, float((capacity[load > 0] / load[load > 0]).min(initial=math.inf)))


def _name(network: Network, held: Network, facility: int) -> tuple[str, int, str]:
    if facility < network.arc_count:
        return "link", facility, network.arc_label(facility)
    node = int(held.hubs[facility - network.arc_count])
    return "hub", node, network.node_name(node)


def _losses(network: Network, result: Result, scenario: _ServedScenario, context: Context) -> Iterator[Loss]:
    """The cheaper tries go through all facilities first, each from the largest loss that is still possible."""
    outages, links = Outages(context, scenario.paths, scenario.share), network.arc_count
    outages.most[:links] *= "links" not in (network.survive, result.survive)
    for attempt in (outages.look_at_cuts, outages.move_those_cut, outages.move_all, outages.move_single_paths):
        for facility in np.argsort(-outages.most, kind="stable").tolist():
            if not context.deadline.passed and not outages.is_settled(facility):
                attempt(facility)
    for facility in (*result.open_arcs, *(links + np.flatnonzero(outages.load[links:])).tolist()):
        outages.is_settled(facility)
        load, least, most = (
            part.item(facility) * context.problem.flow_unit for part in (outages.load, outages.least, outages.most)
        )
        yield Loss(*_name(network, scenario.held, facility), load, least, most, scenario.name)


def _worst(losses: list[Loss]) -> tuple[Loss, ...]:
    """Keeps each facility's worst scenario, and sorts the worst facility first."""
    worst: dict[tuple[str, int], Loss] = {}
    for loss in losses:
        before = worst.get(key := (loss.kind, loss.position), loss)
        larger = before if before.most >= loss.most else loss
        worst[key] = larger._replace(load=max(loss.load, before.load), least=max(loss.least, before.least))
    return tuple(
        sorted(worst.values(), key=lambda loss: [-float(f"{part:.9g}") for part in (loss.least, loss.most, loss.load)])
    )


def _load_kernels() -> None:
    """Calls the kernels on a toy network, so that compiling them takes nothing from the time limit."""
    problem = prepare(
        replace(network_from_rows(2, [(0, 1, 1, 1, 1)], [(0, 1, 1)]), survive="links"), Variant.SPLITTABLE
    )
    problem.least_costs(np.zeros(problem.arc_count))
    load_tree_pricing(problem.graph, problem.search, new_table(problem.graph))


def stress(network: Network, result: Result, *, time_limit: float = 60.0) -> Stress:
    """What each single failure leaves unserved after the best rerouting, and how far all demand can grow.

    Only demand that the design serves counts. After a failure, routes need not keep to their limits, and a hub that
    is down still sends and receives its own demand. What is not settled within the limit is given as a range.
    """
    if not time_limit > 0:
        raise InputError(f"the time limit is {time_limit!r}; it must be a positive number of seconds")
    _load_kernels()
    deadline = Deadline.after(time_limit)
    verified(network, result)
    assert result.design is not None
    variant = result.variant
    scenarios, backend = list(_scenarios(network, result.design, variant)), load_backend("highs")
    is_split = not ("links" in (network.survive, result.survive) or variant.single_path or network.protection.any())
    present = _growth_on_present_routes(network, result.design)
    losses, growth, most_growth, bottleneck = list[Loss](), math.inf, math.inf, list[str]()
    for done, scenario in enumerate(scenarios):
        held, problem = scenario.held, scenario.problem
        context = Context(problem, backend, Incumbent(held, problem), np.random.default_rng(0), deadline)
        context = context.for_share(1 / (len(scenarios) - done))
        capacity = np.append(held.capacity, held.hub_capacity[held.hubs])
        found = largest_growth(context.for_share(GROWTH_SHARE), capacity / problem.flow_unit, scenario.paths)
        if found.most < most_growth:
            most_growth, bottleneck = found.most, [_name(network, held, item)[2] for item in found.full.tolist()]
        growth = min(growth, found.most if found.is_reached and is_split else present)
        losses += _losses(network, result, scenario, context)
    served = max((float(scenario.held.demand.sum()) for scenario in scenarios), default=0.0)
    return Stress(
        _worst(losses), served, float(max(growth, present)), float(max(most_growth, present)), tuple(bottleneck)
    )
