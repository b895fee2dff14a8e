"""Checks single sourcing and the load plan. Both bind the normal routes of all scenarios together."""

from collections import defaultdict
from collections.abc import Iterator

from netdesign.network.errors import listing
from netdesign.network.legs import is_early
from netdesign.network.network import Network
from netdesign.network.verifier.routes import Walk

OWN_SUPPLY = -1


def site_violations(network: Network, walks: list[Walk]) -> Iterator[str]:
    single, planned = (set(column.nonzero()[0].tolist()) for column in (network.single_source, network.one_next_stop))
    if not single and not planned:
        return
    destination = network.destination.tolist()
    arriving: defaultdict[int, set[int]] = defaultdict(set)
    leaving: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    for walk in walks:
        commodity, arcs, flow = walk.route[:3]
        if flow > 0 and not walk.route.state and (arcs or walk.passed) and not is_early(walk.route):
            if (end := destination[commodity]) in single:
                arriving[end].add(arcs[-1] if arcs else OWN_SUPPLY)
                for at in (at for at, node in enumerate(walk.left) if node == end):  # it has been there before
                    arriving[end].add(arcs[at - 1] if at else OWN_SUPPLY)
            for node, arc in zip(walk.left, arcs, strict=True):
                if node in planned:
                    leaving[node, end].add(arc)
    for node, ways in sorted(item for item in arriving.items() if len(item[1]) > 1):
        named = listing("its own supply" if arc == OWN_SUPPLY else network.arc_label(arc) for arc in sorted(ways))
        yield f"{network.node_name(node)} is single_source, but its demand arrives in {len(ways)} ways: {named}"
    for (node, end), ways in sorted(item for item in leaving.items() if len(item[1]) > 1):
        named, flow_for = listing(map(network.arc_label, sorted(ways))), f"the flow for {network.node_name(end)}"
        yield f"{network.node_name(node)} has one_next_stop, but {flow_for} leaves it by {len(ways)} links: {named}"
