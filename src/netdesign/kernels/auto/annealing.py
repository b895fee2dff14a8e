"""Simulated annealing by ruin and recreate: take some pieces of the demand out, and put them back by A*."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.auto.pieces import Guide, Pieces, Traffic, cheapest_insertion, copy_pieces, shift, write_piece
from netdesign.kernels.auto.ruin import Ruin, below, choose_ruin
from netdesign.kernels.circulation import rebalance
from netdesign.kernels.dijkstra import Search
from netdesign.kernels.graph import ROUNDING, Floats, Graph, Ints, Mask
from netdesign.kernels.jit import inlined, inner, kernel

PENALTY_PERIOD, PENALTY_RISE, PENALTY_FALL = 40, 1.05, 0.97
"""After this many moves each overloaded arc gets dearer or, if there is none, all get cheaper."""
LARGE_RUIN, DETOUR_KEPT = 25, 0.8
"""A move of this many pieces gives up early, assuming that the pieces still out keep this share of their detours."""


class Fleet(NamedTuple):
    """The balanced variant's open arcs and node potentials, and copies to try a move on. Empty in the others."""

    may_change: Mask
    is_open: Mask
    potential: Floats
    trial_open: Mask
    trial_potential: Floats
    free: Mask
    surplus: Ints


class Bench(NamedTuple):
    """Room for a move: the commodities that wait, the flow and least cost of each, new pieces, and vacant slots."""

    waiting: Ints
    pending: Floats
    floor: Floats
    fresh: Pieces
    vacant: Ints


class Schedule(NamedTuple):
    """Cool from `hot` to `cold` over this much `work`, which is counted in arcs looked at."""

    hot: float
    cold: float
    work: int
    design_share: float
    least_penalty: float
    seed: int


@inner
def _queue(pieces: Pieces, graph: Graph, guide: Guide, ruin: Ruin, count: int, bench: Bench) -> int:
    """List the taken pieces' commodities, at random or roughly the largest first; returns their number."""
    detour_kept = DETOUR_KEPT if count >= LARGE_RUIN and ruin.biased[2] < 0 else 0.0
    waiting = 0
    for piece in ruin.taken[:count]:
        commodity = pieces.commodity[piece]
        if bench.pending[commodity] == 0:
            place = below(waiting + 1)
            bench.waiting[waiting] = bench.waiting[place]
            bench.waiting[place], bench.floor[commodity] = commodity, 0.0
            waiting += 1
        direct = guide.remaining[guide.row[commodity], graph.origin[commodity]]
        bench.pending[commodity] += pieces.flow[piece]
        bench.floor[commodity] += pieces.flow[piece] * (direct + detour_kept * (pieces.unit_cost[piece] - direct))
    for _ in range(min(waiting - 1, 6) if below(2) else 0):
        for place in range(waiting - 1, 0, -1):
            first, second = bench.waiting[place - 1], bench.waiting[place]
            if bench.pending[second] > bench.pending[first]:
                bench.waiting[place - 1], bench.waiting[place] = second, first
    return waiting


@inner
def _recreate(
    graph: Graph, traffic: Traffic, guide: Guide, bench: Bench, waiting: int, budget: float, spare: int, search: Search
) -> tuple[int, float, float, float, int, int]:
    """Put the waiting flow back in at most `spare` pieces, for less than `budget`.

    Returns the pieces laid, the changes as `shift` gives them (the penalty `inf` on failure), and the work.
    """
    floor = 0.0
    for commodity in bench.waiting[:waiting]:
        floor += bench.floor[commodity]
    # The first commodities may see a new arc at a discount, since later ones can share it.
    first_discount = 1.0 if below(2) else np.random.random()
    laid, flow_cost, opening, penalty, overloaded, work = 0, 0.0, 0.0, 0.0, 0, 0
    for place in range(waiting):
        commodity = bench.waiting[place]
        left, bench.pending[commodity] = bench.pending[commodity], 0.0
        floor -= bench.floor[commodity]
        discount = first_discount + (1 - first_discount) * (place + 1) / waiting
        while left > 1e-10 * graph.demand[commodity] and penalty < np.inf:
            limit = budget - flow_cost - opening - penalty - floor
            found, looked_at = cheapest_insertion(graph, traffic, guide, commodity, left, discount, limit, search)
            work += looked_at + 10 + len(search.distance) // 8
            if not (found and laid < spare and write_piece(graph, traffic, commodity, left, search, bench.fresh, laid)):
                penalty = np.inf
                break
            change = shift(graph, bench.fresh, traffic, laid, 1)
            flow_cost, opening, penalty = flow_cost + change[0], opening + change[1], penalty + change[2]
            overloaded += change[3]
            left -= bench.fresh.flow[laid]
            laid += 1
    return laid, flow_cost, opening, penalty, overloaded, work


@inner
def _try_balance(graph: Graph, traffic: Traffic, fleet: Fleet, search: Search) -> float:
    """Balance the arcs in use on the trial copy; returns the change in fixed cost."""
    for arc in range(len(fleet.is_open)):
        fleet.free[arc] = fleet.may_change[arc] and traffic.users[arc] == 0
        fleet.trial_open[arc] = fleet.is_open[arc] or traffic.users[arc] > 0
    for node in range(len(fleet.potential)):
        fleet.trial_potential[node] = fleet.potential[node]
    if not rebalance(
        graph, graph.fixed_cost, fleet.free, fleet.trial_open, fleet.trial_potential, fleet.surplus, search
    ):
        return np.inf
    change = 0.0
    for arc in range(len(fleet.is_open)):
        change += graph.fixed_cost[arc] * (int(fleet.trial_open[arc]) - int(fleet.is_open[arc]))
    return change


@inner
def _keep_balance(graph: Graph, traffic: Traffic, fleet: Fleet) -> None:
    """Adopt the trial. Opening at reduced costs never overrates a move, so most are refused without balancing."""
    for node in range(len(fleet.potential)):
        fleet.potential[node] = fleet.trial_potential[node]
    for arc in range(len(fleet.is_open)):
        fleet.is_open[arc] = fleet.trial_open[arc]
        reduced = graph.fixed_cost[arc] + fleet.potential[graph.tail[arc]] - fleet.potential[graph.head[arc]]
        traffic.opening[arc] = max(reduced, 0.0) if fleet.may_change[arc] else 0.0


@inlined
def _adapt_penalties(graph: Graph, traffic: Traffic, overloaded: int, least: float) -> None:
    for arc in range(len(traffic.load)):
        if overloaded == 0:
            traffic.penalty[arc] = max(traffic.penalty[arc] * PENALTY_FALL, least)
        elif traffic.load[arc] > graph.capacity[arc] * ROUNDING:
            traffic.penalty[arc] = min(traffic.penalty[arc] * PENALTY_RISE, 1e9 * least)


@inner
def _commit(
    pieces: Pieces, slots: int, vacant: int, ruin: Ruin, count: int, bench: Bench, laid: int
) -> tuple[int, int]:
    """Replace the taken pieces by the fresh ones; returns the numbers of slots ever used and now vacant."""
    for piece in ruin.taken[:count]:
        pieces.hops[piece], bench.vacant[vacant] = 0, piece
        vacant += 1
    fresh = bench.fresh
    for piece in range(laid):
        slot = bench.vacant[vacant - 1] if vacant > 0 else slots
        slots, vacant = max(slots, slot + 1), max(vacant - 1, 0)
        pieces.commodity[slot], pieces.flow[slot] = fresh.commodity[piece], fresh.flow[piece]
        pieces.unit_cost[slot], pieces.hops[slot] = fresh.unit_cost[piece], fresh.hops[piece]
        for hop in range(fresh.hops[piece]):
            pieces.arcs[slot, hop] = fresh.arcs[piece, hop]
    return slots, vacant


@inner
def _take_stock(graph: Graph, pieces: Pieces, traffic: Traffic, bench: Bench) -> tuple[int, int, int]:
    """Lay all pieces on empty arcs; returns the numbers of slots ever used, of vacant ones, and of overloaded arcs."""
    for arc in range(len(traffic.load)):
        traffic.load[arc], traffic.users[arc] = 0.0, 0
    slots = vacant = overloaded = 0
    for piece in range(len(pieces.hops)):
        if pieces.hops[piece] > 0:
            overloaded += shift(graph, pieces, traffic, piece, 1)[3]
            for gap in range(slots, piece):
                bench.vacant[vacant] = gap
                vacant += 1
            slots = piece + 1
    return slots, vacant, overloaded


@kernel
def anneal(
    graph: Graph,
    pieces: Pieces,
    best: Pieces,
    traffic: Traffic,
    guide: Guide,
    fleet: Fleet,
    ruin: Ruin,
    bench: Bench,
    search: Search,
    schedule: Schedule,
) -> tuple[float, float]:
    """Anneal `pieces` in place, and leave the cheapest state without overload in `best`.

    Returns the costs of the last and of that best state, both relative to the first; `inf` if there is no best.
    """
    np.random.seed(schedule.seed)
    slots, vacant, overloaded = _take_stock(graph, pieces, traffic, bench)
    balanced = len(fleet.is_open) > 0
    if balanced and _try_balance(graph, traffic, fleet, search) < np.inf:
        _keep_balance(graph, traffic, fleet)
    cost, least = 0.0, 0.0 if overloaded == 0 else np.inf
    unsaved = overloaded == 0  # the best state is copied only when the search leaves it
    work = moves = 0
    while work < schedule.work:
        moves += 1
        if graph.single_path and moves % PENALTY_PERIOD == 0:
            _adapt_penalties(graph, traffic, overloaded, schedule.least_penalty)
        temperature = schedule.hot * (schedule.cold / schedule.hot) ** (work / schedule.work)
        threshold = -temperature * np.log(1 - np.random.random())
        count = choose_ruin(graph, pieces, slots, traffic, guide, schedule.design_share, overloaded > 0, search, ruin)
        flow_cost, opening, penalty, overloads = 0.0, 0.0, 0.0, overloaded
        for piece in ruin.taken[:count]:
            change = shift(graph, pieces, traffic, piece, -1)
            flow_cost, opening, penalty = flow_cost + change[0], opening + change[1], penalty + change[2]
            overloads += change[3]
            ruin.is_taken[piece] = False
        waiting = _queue(pieces, graph, guide, ruin, count, bench)
        spare = len(pieces.hops) - slots + vacant + count
        budget = threshold - flow_cost - opening - penalty
        back = _recreate(graph, traffic, guide, bench, waiting, budget, spare, search)
        laid, flow_cost, opening, penalty = back[0], flow_cost + back[1], opening + back[2], penalty + back[3]
        overloads += back[4]
        work += back[5] + 50 + 10 * count + slots // 4 + (ruin.biased[2] >= 0) * len(traffic.load)
        for arc in ruin.biased:
            if arc >= 0:
                traffic.bias[arc] = 1.0

        if balanced and flow_cost + opening + penalty <= threshold:
            opening = _try_balance(graph, traffic, fleet, search)
            work += len(traffic.load) // 2
        if flow_cost + opening + penalty <= threshold:
            cost += flow_cost + opening
            improved = overloads == 0 and cost < least + 1e-9
            if unsaved and not improved:
                copy_pieces(pieces, best, slots)
            unsaved, least, overloaded = improved, cost if improved else least, overloads
            slots, vacant = _commit(pieces, slots, vacant, ruin, count, bench, laid)
            if balanced:
                _keep_balance(graph, traffic, fleet)
        else:
            for piece in range(laid):
                shift(graph, bench.fresh, traffic, piece, -1)
            for piece in ruin.taken[:count]:
                shift(graph, pieces, traffic, piece, 1)
    if unsaved:
        copy_pieces(pieces, best, slots)
    return cost, least
