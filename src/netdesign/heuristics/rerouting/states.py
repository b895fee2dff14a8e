"""What the kernel keeps for a planner's rules. It is compiled without all this where `states` is None.

After a failure, only the commodities that it cuts move, each to one other path. A protected commodity's
backup holds its capacity in all states, and is also its path after a failure.
"""

from typing import NamedTuple

import numpy as np

from netdesign.heuristics.rerouting.loads import Loads
from netdesign.kernels.graph import Floats, Graph, Ints, Mask
from netdesign.kernels.jit import inlined
from netdesign.kernels.rules import GROUP, NORMAL, SOURCED, Labels, Rules

NOISE = 1e-10


class StateLoads(NamedTuple):
    """In the failure `f`, the load of entry `i` of `Loads.load` is `shift[i, f]` above its normal one.

    `reserve[i]` is the largest of those, and is part of that load. `length` and `is_barred` are room for a search.
    Link `e` lies in the hazards `member[first[e]:first[e + 1]]`, and hazard `h` has the links that are listed in the
    same way at `links + h`. The failures are the first hazards, and those from `first_node` on are the backups' hubs.
    `ways[g, s]` has the way that the destination `g` takes at the stop `s`, and its number of paths; the last stop is
    the arrival. `mate` leads from each commodity to the next with its destination, in a circle.
    """

    rules: Rules
    shift: Floats
    reserve: Floats
    labels: Labels
    length: Floats
    is_barred: Mask
    first: Ints
    member: Ints
    first_node: int
    ways: Ints
    mate: Ints


@inlined
def load_entry(graph: Graph, states: StateLoads, commodity: int, arc: int) -> int:
    return int(states.rules.scenario[commodity] * len(graph.row) + graph.row[arc])


@inlined
def load_met(graph: Graph, loads: Loads, states: StateLoads | None, commodity: int, state: int, arc: int) -> float:
    """The load that a path in this state adds to."""
    if states is None:
        return float(loads.load[graph.row[arc]])
    entry = load_entry(graph, states, commodity, arc)
    return float(loads.load[entry] + (states.shift[entry, state] - states.reserve[entry] if state >= 0 else 0.0))


@inlined
def paid_share(states: StateLoads | None, commodity: int, state: int) -> float:
    """The share of the unit costs that a path pays in this state."""
    if states is None:
        return 1.0
    return float(states.rules.weight[commodity]) if state == NORMAL else 0.0


@inlined
def unserved_cost(states: StateLoads, commodity: int, amount: float) -> float:
    penalty = states.rules.penalty[commodity]
    return np.inf if penalty == np.inf else float(amount * penalty * states.rules.weight[commodity])


@inlined
def shift_load(loads: Loads, states: StateLoads, entry: int, failed: int, amount: float) -> None:
    before, reserve = states.shift[entry, failed], states.reserve[entry]
    states.shift[entry, failed] = after = before + amount if abs(before + amount) > NOISE else 0.0
    if after > reserve:
        reserve = after
    elif after < before == reserve > 0:
        reserve = 0.0
        for other in range(states.shift.shape[1]):
            reserve = max(reserve, states.shift[entry, other])
    loads.load[entry] += reserve - states.reserve[entry]
    states.reserve[entry] = reserve


@inlined
def bar_hazard(states: StateLoads, hazard: int, is_barred: bool) -> None:
    row = len(states.is_barred) + hazard
    for position in range(states.first[row], states.first[row + 1]):
        states.is_barred[states.member[position]] = is_barred


@inlined
def _arrival(graph: Graph, states: StateLoads, commodity: int, arc: int) -> int:
    """The way in which the arc brings a commodity that has a single source, or -1. Own supplies are one way."""
    if states.rules.terms[commodity, SOURCED] == 0 or graph.head[arc] != graph.destination[commodity]:
        return -1
    return arc if arc >= len(states.is_barred) or states.rules.is_link[arc] else len(graph.head)


@inlined
def keeps_way(graph: Graph, states: StateLoads, commodity: int, arc: int) -> bool:
    """Whether the arc agrees with the ways that the other paths to this destination have taken."""
    group, stop, ways = states.rules.terms[commodity, GROUP], states.rules.stop[arc], states.ways
    if group < 0:
        return True
    if stop >= 0 and ways[group, stop, 1] > 0 and ways[group, stop, 0] != arc:
        return False
    is_link = arc >= len(states.is_barred) or states.rules.is_link[arc]
    if is_link and states.rules.site[graph.tail[arc]] == graph.destination[commodity]:
        return False
    last, way = ways.shape[1] - 1, _arrival(graph, states, commodity, arc)
    return bool(way < 0 or ways[group, last, 1] == 0 or ways[group, last, 0] == way)


@inlined
def take_way(graph: Graph, states: StateLoads, commodity: int, arc: int, count: int) -> None:
    group, stop, ways = states.rules.terms[commodity, GROUP], states.rules.stop[arc], states.ways
    if group < 0:
        return
    if stop >= 0:
        ways[group, stop, 0] = arc
        ways[group, stop, 1] += count
    last, way = ways.shape[1] - 1, _arrival(graph, states, commodity, arc)
    if way >= 0:
        ways[group, last, 0] = way
        ways[group, last, 1] += count
