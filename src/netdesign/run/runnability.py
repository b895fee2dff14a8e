"""Tries to time a design that has vehicles and a `max_time`, but was not planned by the clock."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from netdesign.core.paths import Paths
from netdesign.core.timing import ALONE, timed
from netdesign.kernels.clock import MOST_STRIDES, Clock, Schedule, in_ticks
from netdesign.network.design import Design, Route
from netdesign.network.network import Network
from netdesign.network.result import TOLERANCE, Result
from netdesign.network.usage import routes_by_state

ATTEMPTS, MOST_LEGS = 6, 20_000
"""Each attempt fills the vehicles in another order. All together take up to so many legs, or one attempt's."""


def _loaded(network: Network, design: Design, routes: list[Route], order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A departure for each leg, and which legs have no other choice. A link's vehicles are filled in this order."""
    riders, vehicles = defaultdict[tuple[int, int], list[int]](list), defaultdict[int, list[float]](list)
    flow = [route.flow for route in routes for _ in route.arcs]
    ways = (zip(own.arcs, network.nodes_along(network.start_of(own), own.arcs) or [], strict=False) for own in routes)
    keys = [key for way in ways for key in way]
    for leg in order.tolist():
        riders[keys[leg]].append(leg)
    for arc, module, count in (own for own in design.modules if own.count % 1 == 0 and own.count < MOST_LEGS):
        vehicles[arc] += [network.kinds[arc][module].capacity * (1 + TOLERANCE)] * int(count)
    departure, is_forced = np.full(len(flow), ALONE), np.zeros(len(flow), bool)
    for (arc, _), legs in (item for item in riders.items() if vehicles[item[0][0]]):
        waiting, room, left, first = sorted(vehicles[arc]), 0.0, sum(flow[leg] for leg in legs), legs[0]
        is_forced[legs] = len(waiting) == 1
        for leg in legs:
            if flow[leg] > room and left <= sum(waiting):  # the rest fits without the room that is left
                first, room = leg, 0.0
            while flow[leg] > room and waiting:
                room += waiting.pop()
            departure[leg], room, left = first, room - flow[leg], left - flow[leg]
    return departure, is_forced


def _can_be_timed(network: Network, design: Design, routes: list[Route]) -> bool:
    """Each leg counts as an arc of its own, which takes the link's time and the handling after it."""
    durations = []
    for route in routes:
        nodes = network.nodes_along(network.start_of(route), route.arcs) or []
        durations += (network.time[list(route.arcs)] + np.append(network.handling_time[nodes[1:-1]], 0.0)).tolist()
    hops, legs = np.array([len(route.arcs) for route in routes], np.int64), len(durations)
    paths, per_unit = Paths(np.arange(len(routes)), hops, np.arange(legs)), 1e9 / (max(durations, default=0.0) or 1.0)
    longest = network.max_time[[route.commodity for route in routes]] * (1 + TOLERANCE)
    schedule, duration = (
        Schedule(np.zeros(legs + 1, np.int64), np.zeros(0), np.zeros(legs)),
        in_ticks(np.array(durations), per_unit),
    )
    limits = np.zeros(len(routes)), np.full(len(routes), np.inf), in_ticks(longest, per_unit)
    clock = Clock(*limits, duration, schedule, 0.0, duration.sum() / MOST_STRIDES + 1, 0.0, per_unit)
    departure, is_forced = _loaded(network, design, routes, np.arange(legs))
    if not isinstance(least := timed(clock, paths, np.where(is_forced, departure, ALONE)), Paths):
        return False
    assert least.times is not None
    rng = np.random.default_rng(0)
    for attempt in range(min(ATTEMPTS, 1 + MOST_LEGS // (legs + 1))):
        order = np.argsort(least.times + attempt * 1e8 * rng.normal(size=len(routes))[paths.owner], kind="stable")
        if isinstance(timed(clock, paths, _loaded(network, design, routes, order)[0]), Paths):
            return True
    return False


def with_timing_note(network: Network, result: Result) -> Result:
    """Freight must wait for a shared vehicle, which a sum of times along its route does not count."""
    if result.design is None or result.has_stock:
        return result
    parts = (
        (terms, design, [route for route in routes_by_state(terms, design, name)[""] if route.arcs and route.flow > 0])
        for terms, design in zip(network.period_networks, result.design.periods or [result.design], strict=True)
        for name, _ in network.routed_scenarios
    )
    if all(_can_be_timed(*part) for part in parts if part[2]):
        note = "if the modules are vehicles, they can be timed so that each route keeps its max_time, waiting included"
    else:
        note = "if the modules are vehicles, this plan may not be runnable: no times were found at which each route "
        note += "keeps its max_time once it waits for a shared vehicle"
    return replace(result, notes=(*result.notes, f"{note}. For a timetable, give the demands a ready and a due"))
