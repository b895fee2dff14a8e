"""Finds the path that adds the least energy."""

from typing import NamedTuple

import numpy as np

from netdesign.heuristics.rerouting.loads import WORK, Loads, extra_energy, spare
from netdesign.heuristics.rerouting.states import StateLoads, keeps_way, load_met, paid_share
from netdesign.kernels.dijkstra import Search, begin, pop, push
from netdesign.kernels.graph import Floats, Graph, cost_row
from netdesign.kernels.jit import inlined, inner
from netdesign.kernels.rules import NORMAL, Reach, keeps_limits, limited_path, reach_of


class Guide(NamedTuple):
    """What steers the A* searches: the least unit cost and the least `rate` from each node to each destination.

    A table has a single row of zeros where it would be too large. `noise` has more entries than there are links.
    """

    unit_distance: Floats
    rate_distance: Floats
    rate: Floats
    mean_rate: float
    noise: Floats
    search: Search


class Bias(NamedTuple):
    """In one move, flow also pays the share `smoothing` of each link's rate, and the noise starts at `shift`.

    An optional commodity is served if that costs at most `eagerness` times its penalty.
    """

    smoothing: float
    shift: int
    noise: float
    eagerness: float


class Request(NamedTuple):
    """A path for this amount; or, with a `least` above 0, among the arcs with so much to spare."""

    commodity: int
    state: int
    amount: float
    least: float


@inlined
def _size_cost(
    graph: Graph, loads: Loads, states: StateLoads | None, guide: Guide, bias: Bias, request: Request, arc: int
) -> float:
    """What crossing the arc adds, beside its unit cost."""
    link, load = loads.link[arc], load_met(graph, loads, states, request.commodity, request.state, arc)
    if states is not None:  # noqa: SIM102 (numba drops only a test that stands alone)
        if states.is_barred[link] or (request.state == NORMAL and not keeps_way(graph, states, request.commodity, arc)):
            return np.inf
    if request.least > 0 and spare(loads, arc, load) < request.least:
        return np.inf
    extra = 0.0 if request.least > 0 else extra_energy(loads, link, load + request.amount)
    return float(
        (extra + bias.smoothing * request.amount * guide.rate[link]) * (1 + bias.noise * guide.noise[link + bias.shift])
    )


@inner
def _search(
    graph: Graph, loads: Loads, states: StateLoads | None, guide: Guide, bias: Bias, request: Request, limit: float
) -> bool:
    commodity, amount, paid = request.commodity, request.amount, paid_share(states, request.commodity, request.state)
    search, destination = guide.search, graph.destination[commodity]
    target = min(destination, len(guide.unit_distance) - 1)
    unit_left, rate_left = guide.unit_distance[target], guide.rate_distance[target]
    unit_cost = graph.unit_cost[cost_row(graph, commodity)]
    size, work = begin(search, graph.origin[commodity]), len(search.distance) // 8
    search.distance[destination] = limit
    while size > 0:
        node = search.heap_node[0]
        size, reached = pop(search, size), search.distance[node]
        if node == destination:
            loads.sums[WORK] += work
            return True
        if reached < 0:
            continue
        search.distance[node] = -1.0  # settled
        work += 4 + graph.first_out[node + 1] - graph.first_out[node]
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            head, further = graph.head[arc], reached + paid * amount * unit_cost[arc]
            if further >= search.distance[head]:
                continue
            further += _size_cost(graph, loads, states, guide, bias, request, arc)
            key = further + amount * (paid * unit_left[head] + bias.smoothing * rate_left[head])
            if further < search.distance[head] and key < search.distance[destination]:
                search.distance[head], search.via[head] = further, arc
                size = push(search, size, key, head)
    loads.sums[WORK] += work
    return False


@inlined
def _reach(states: StateLoads, request: Request) -> Reach:
    """A normal route stays in use after the failures that miss it, so it keeps to their limits too."""
    is_normal = request.state == NORMAL
    return reach_of(states.rules, request.commodity, is_normal, states.rules.survive or not is_normal)


@inner
def _search_within_limits(
    graph: Graph, loads: Loads, states: StateLoads, guide: Guide, bias: Bias, request: Request, limit: float
) -> bool:
    commodity, rules, reach = request.commodity, states.rules, _reach(states, request)
    unit_cost = graph.unit_cost[cost_row(graph, commodity)]
    paid = paid_share(states, commodity, request.state) * request.amount
    for arc in range(len(unit_cost)):
        states.length[arc] = paid * unit_cost[arc] + _size_cost(graph, loads, states, guide, bias, request, arc)
    loads.sums[WORK] += len(unit_cost)
    return limited_path(graph, rules, states.length, commodity, reach, limit, states.labels, guide.search)[0]


@inlined
def find_path(
    graph: Graph, loads: Loads, states: StateLoads | None, guide: Guide, bias: Bias, request: Request, budget: float
) -> bool:
    """No path is looked for that would add much more energy than the `budget`. `guide.search` leads back along it."""
    commodity = request.commodity
    rate = guide.rate_distance[min(graph.destination[commodity], len(guide.rate_distance) - 1), graph.origin[commodity]]
    limit = max(budget + 2 * bias.smoothing * request.amount * rate, 0.0) * (1 + bias.noise)
    found = _search(graph, loads, states, guide, bias, request, limit)
    if states is None:
        return found
    if found and not keeps_limits(graph, states.rules, commodity, _reach(states, request), guide.search):
        return _search_within_limits(graph, loads, states, guide, bias, request, limit)
    return found
