"""Checks the minimums of one scenario in one period, and adds up its tariffs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from netdesign.network.design import NO_SUPPLY
from netdesign.network.network import Network
from netdesign.network.result import TOLERANCE
from netdesign.network.verifier.changes import HUB, LINK, SUPPLY, Holdings
from netdesign.network.verifier.routes import Walk

MINIMUMS = frozenset({"min_flow", "min_throughput", "min"})


def _carried(walks: list[Walk]) -> defaultdict[tuple[int, int], float]:
    """The flow on each link from each of its ends."""
    carried = defaultdict[tuple[int, int], float](float)
    for walk in walks:
        for key in zip(walk.route.arcs, walk.left, strict=True):
            carried[key] += walk.route.flow
    return carried


def tariff_cost(network: Network, walks: list[Walk]) -> float:
    rates = defaultdict(list)
    for rate in network.rates:
        rates[rate.arc].append(rate)
    used = ((rates[arc], flow) for (arc, _), flow in _carried(walks if rates else []).items() if arc in rates)
    return math.fsum(min(own.unit_cost * max(flow, own.min_quantity) for own in tariff) for tariff, flow in used)


def minimum_violations(network: Network, held: Holdings, walks: list[Walk]) -> Iterator[str]:
    carried, passing = _carried(walks), defaultdict[tuple[str, int], float](float)
    for walk in walks:
        route = walk.route
        for key in (*((HUB, node) for node in walk.passed), *[(SUPPLY, route.supply)] * (route.supply != NO_SUPPLY)):
            passing[key] += route.flow
        for node, count in Counter(network.nodes_along(network.start_of(route), route.arcs) or ()).items():
            if count > 1:
                yield f"a route of {network.commodity_label(route.commodity)} comes to {network.node_name(node)} twice"
    for kind, at in sorted(held):
        if kind == LINK and (least := network.min_flow[at]):
            tail, head, two_way = network.ends(at)
            for start in (tail, head) if two_way else (tail,):
                if (flow := carried[at, start]) < least * (1 - TOLERANCE):
                    where = f"arc {at}, {network.arc_label(at)}, carries {flow:.12g} from {network.node_name(start)}"
                    yield f"{where}, under its min_flow {least:.12g}"
        elif kind == HUB and passing[kind, at] < (least := network.min_throughput[at]) * (1 - TOLERANCE):
            where = f"{passing[kind, at]:.12g} passes through the hub {network.node_name(at)}"
            yield f"{where}, under its min_throughput {least:.12g}"
        elif kind == SUPPLY and passing[kind, at] < (least := network.supplies[at].min) * (1 - TOLERANCE):
            yield f"{network.supply_label(at)} gives {passing[kind, at]:.12g}, under its min {least:.12g}"
