"""The library's `stress`."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from netdesign.models.context import Context, Deadline
from netdesign.models.incumbent import Incumbent
from netdesign.models.preparation import prepare
from netdesign.models.rules import with_passages
from netdesign.models.translation import from_design
from netdesign.problem.design import Design
from netdesign.problem.earlier import held_to
from netdesign.problem.errors import InputError
from netdesign.problem.network import ArcStatus, Network
from netdesign.problem.result import Result
from netdesign.problem.stress import Loss, Stress
from netdesign.problem.usage import capacities, normal_usage, peak_loads, routes_by_state
from netdesign.problem.variant import Variant
from netdesign.problem.verifier import verified
from netdesign.solvers import load_backend
from netdesign.stress_test.growth import largest_growth
from netdesign.stress_test.outages import Outages

GROWTH_SHARE = 0.3


def _scenarios(network: Network, design: Design) -> Iterator[tuple[str, Network, Design]]:
    """What each scenario serves, on the network in which all is bought. Each node that flow passes is a hub there."""
    held, passed = held_to(network, design), normal_usage(network, design).through > 0
    status = np.where(passed | (np.arange(network.node_count) == network.tail[0]), ArcStatus.OPEN, ArcStatus.CANDIDATE)
    held = replace(held, hub_status=np.where(held.hub_status > 0, held.hub_status, status), survive="none")
    for name, _ in network.routed_scenarios:
        routes = routes_by_state(network, design, name)[""]
        served = (
            np.bincount(
                [route.commodity for route in routes], [route.flow for route in routes], network.commodity_count
            )
            if routes
            else 0
        )
        if np.any(served * (network.origin != network.destination)):
            yield name, replace(held, demand=np.asarray(served), scenario=(), scenarios=()), Design((), tuple(routes))


def _growth_on_present_routes(network: Network, design: Design) -> float:
    load = np.concatenate(peak_loads(network, design))
    capacity = np.append(capacities(network, design), network.hub_capacity)
    return max(1.0, float((capacity[load > 0] / load[load > 0]).min(initial=math.inf)))


def _name(network: Network, held: Network, facility: int) -> tuple[str, int, str]:
    if facility < network.arc_count:
        return "link", facility, network.arc_label(facility)
    node = int(held.hubs[facility - network.arc_count])
    return "hub", node, network.node_name(node)


def stress(network: Network, result: Result, *, time_limit: float = 60.0) -> Stress:
    """What each single failure leaves unserved after the best rerouting, and how far all demand can grow.

    Only demand that the design serves counts. After a failure, routes need not keep to their limits, and a hub that
    is down still sends and receives its own demand. What is not settled within the limit is given as a range.
    """
    verified(network, result)
    if not time_limit > 0:
        raise InputError(f"the time limit is {time_limit!r}; it must be a positive number of seconds")
    assert result.design is not None
    variant = Variant.UNSPLITTABLE if result.variant.single_path else Variant.SPLITTABLE
    survives, scenarios = "links" in (network.survive, result.survive), list(_scenarios(network, result.design))
    is_free = not (survives or variant.single_path or network.protection.any())
    present, deadline = _growth_on_present_routes(network, result.design), Deadline.after(time_limit)
    worst: dict[int, Loss] = {}
    served, growth, most_growth, bottleneck = 0.0, math.inf, math.inf, list[str]()
    for done, (scenario, held, routes) in enumerate(scenarios):
        problem = prepare(held, variant)
        context = Context(problem, load_backend("highs"), Incumbent(held, problem), np.random.default_rng(0), deadline)
        context, (paths, share, *_) = context.for_share(1 / (len(scenarios) - done)), from_design(problem, routes)
        found = largest_growth(context.for_share(GROWTH_SHARE), with_passages(held).capacity / problem.flow_unit, paths)
        if found.most < most_growth:
            most_growth, bottleneck = found.most, [_name(network, held, item)[2] for item in found.full.tolist()]
        served, growth = (
            max(served, held.demand.sum()),
            min(growth, found.most if found.is_reached and is_free else present),
        )
        outages = Outages(context, paths, share)
        outages.most[: network.arc_count] *= not survives
        for attempt in (outages.look_at_cuts, outages.move_those_cut, outages.move_all, outages.move_single_paths):
            for down in np.argsort(-outages.most, kind="stable").tolist():
                if not outages.is_settled(down) and not context.deadline.passed:
                    attempt(down)
        for down in (
            *result.open_arcs,
            *(network.arc_count + np.flatnonzero(outages.load[network.arc_count :])).tolist(),
        ):
            outages.is_settled(down)
            load, least, most = (
                float(part[down] * problem.flow_unit) for part in (outages.load, outages.least, outages.most)
            )
            loss = Loss(*_name(network, held, down), load, least, most, scenario)
            before = worst.get(down, loss)
            worst[down] = max(before, loss, key=lambda item: item.most)._replace(
                load=max(load, before.load), least=max(least, before.least)
            )
    losses = sorted(
        worst.values(), key=lambda loss: (-float(f"{loss.least:.9g}"), -float(f"{loss.most:.9g}"), -loss.load)
    )
    most_growth = max(most_growth, present)
    return Stress(tuple(losses), float(served), min(max(growth, present), most_growth), most_growth, tuple(bottleneck))
