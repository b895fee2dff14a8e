"""The tabu search for single paths of Katayama (2016)."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.dijkstra import PathTable, Search, add_load, shortest_path, trace
from netdesign.kernels.graph import Floats, Graph, Mask, cost_row, fits
from netdesign.kernels.jit import inner, kernel
from netdesign.kernels.tolerances import ROUNDING


class TabuRules(NamedTuple):
    """The paper's gamma and zeta, the least value of its eta, and the cap on rounds.

    With `on_every_arc`, a path pays for the overload that it would leave on each arc, an arc's gamma grows only while
    it is overloaded, and a descent ends the search. Without it, a path pays only on the arc in hand.
    """

    penalty: float
    growth: float
    tenure: float
    rounds: int
    on_every_arc: bool


@inner
def _set_lengths(graph: Graph, is_open: Mask, commodity: int, length: Floats) -> None:
    costs = graph.unit_cost[cost_row(graph, commodity)]
    for arc in range(len(length)):
        usable = is_open[arc] and fits(graph, commodity, arc)
        length[arc] = graph.demand[commodity] * costs[arc] if usable else np.inf


@inner
def _uses(graph: Graph, table: PathTable, commodity: int, arc: int) -> bool:
    found = False
    for hop in range(table.hops[commodity]):
        found |= graph.row[table.arcs[commodity, hop]] == arc
    return found


@inner
def _descend(graph: Graph, is_open: Mask, load: Floats, length: Floats, search: Search, table: PathTable) -> None:
    """Moves each commodity to its cheapest path that has room for it, until none gains."""
    gained = True
    while gained:
        gained = False
        for commodity in range(len(graph.demand)):
            _set_lengths(graph, is_open, commodity, length)
            add_load(graph, table, commodity, -1.0, load)
            cost = 0.0
            for hop in range(table.hops[commodity]):
                cost += length[table.arcs[commodity, hop]]
            for arc in range(len(length)):
                if load[graph.row[arc]] + graph.demand[commodity] > graph.capacity[graph.row[arc]] * ROUNDING:
                    length[arc] = np.inf
            if shortest_path(graph, length, commodity, np.inf, search) * ROUNDING < cost:
                table.hops[commodity], gained = trace(graph, commodity, search, table.arcs[commodity]), True
            add_load(graph, table, commodity, 1.0, load)


@kernel
def tabu_route(graph: Graph, is_open: Mask, rules: TabuRules, seed: int, search: Search, table: PathTable) -> bool:
    """Complete and change the paths of `table`, over the open arcs; returns whether they keep to the capacities."""
    np.random.seed(seed)
    arcs, commodities = len(graph.tail), len(graph.demand)
    load, length, tabu_until = np.zeros(arcs), np.zeros(arcs), np.zeros(commodities)
    for commodity in range(commodities):
        if not table.hops[commodity]:
            _set_lengths(graph, is_open, commodity, length)
            if shortest_path(graph, length, commodity, np.inf, search) == np.inf:
                return False
            table.hops[commodity] = trace(graph, commodity, search, table.arcs[commodity])
        add_load(graph, table, commodity, 1.0, load)
    penalty = np.full(arcs, rules.penalty)
    for round_number in range(rules.rounds + 1):
        calm = True
        for arc in range(arcs):
            calm &= load[arc] <= graph.capacity[arc] * ROUNDING
        if calm and rules.on_every_arc:
            _descend(graph, is_open, load, length, search, table)
        if calm or round_number == rules.rounds:
            return calm
        for arc in range(arcs):
            first = int(np.random.random() * commodities)
            for offset in range(commodities):
                if load[arc] <= graph.capacity[arc] * ROUNDING:
                    break
                commodity = (first + offset) % commodities
                if tabu_until[commodity] > round_number or not _uses(graph, table, commodity, arc):
                    continue
                _set_lengths(graph, is_open, commodity, length)
                excess = load[arc] - graph.capacity[arc]
                add_load(graph, table, commodity, -1.0, load)
                for other in range(arcs):
                    row = graph.row[other]
                    would_exceed = max(load[row] + graph.demand[commodity] - graph.capacity[row] * ROUNDING, 0.0)
                    length[other] += penalty[row] * (would_exceed if rules.on_every_arc else excess * (row == arc))
                shortest_path(graph, length, commodity, np.inf, search)
                table.hops[commodity] = trace(graph, commodity, search, table.arcs[commodity])
                add_load(graph, table, commodity, 1.0, load)
                tabu_until[commodity] = round_number + rules.tenure * (1 + np.random.random())
        for arc in range(arcs):
            if not rules.on_every_arc or load[arc] > graph.capacity[arc] * ROUNDING:
                penalty[arc] = min(penalty[arc] * rules.growth, 1e100)
    return False
