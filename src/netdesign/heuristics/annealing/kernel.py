"""Simulated annealing by ruin and recreate: take some routes out, and put them back by A*."""

from typing import NamedTuple

import numpy as np

from netdesign.heuristics.annealing.parameters import ANNEAL
from netdesign.heuristics.annealing.routes import (
    ArcState,
    Estimates,
    RouteTable,
    cheapest_insertion,
    copy_routes,
    shift,
    write_route,
)
from netdesign.heuristics.annealing.ruin import Ruin, choose_ruin
from netdesign.kernels.acceptance import Cooling, below, temperature_after, threshold
from netdesign.kernels.circulation import rebalance
from netdesign.kernels.dijkstra import Search
from netdesign.kernels.graph import Floats, Graph, Ints, Mask
from netdesign.kernels.jit import inlined, inner, kernel
from netdesign.kernels.tolerances import ROUNDING


class Balance(NamedTuple):
    """The balanced variant's open arcs and node potentials, and copies to try a move on. Empty in the others."""

    may_change: Mask
    is_open: Mask
    potential: Floats
    trial_open: Mask
    trial_potential: Floats
    free: Mask
    surplus: Ints


class MoveBuffer(NamedTuple):
    """Workspace for a move: the waiting commodities, the flow and least cost of each, new routes, and vacant slots."""

    waiting: Ints
    pending: Floats
    floor: Floats
    fresh: RouteTable
    vacant: Ints


@inner
def _queue(routes: RouteTable, graph: Graph, estimates: Estimates, ruin: Ruin, count: int, buffer: MoveBuffer) -> int:
    """List the taken routes' commodities, at random or roughly the largest first; returns their number."""
    # A large move that frees no arc gives up early: it assumes that its routes will keep 80% of their detours.
    detour_kept = 0.8 if count >= 25 and ruin.biased[2] < 0 else 0.0
    waiting = 0
    for route in ruin.taken[:count]:
        commodity = routes.commodity[route]
        if buffer.pending[commodity] == 0:
            place = below(waiting + 1)
            buffer.waiting[waiting] = buffer.waiting[place]
            buffer.waiting[place], buffer.floor[commodity] = commodity, 0.0
            waiting += 1
        direct = estimates.remaining[estimates.row[commodity], graph.origin[commodity]]
        buffer.pending[commodity] += routes.flow[route]
        buffer.floor[commodity] += routes.flow[route] * (direct + detour_kept * (routes.unit_cost[route] - direct))
    for _ in range(min(waiting - 1, 6) if below(2) else 0):
        for place in range(waiting - 1, 0, -1):
            first, second = buffer.waiting[place - 1], buffer.waiting[place]
            if buffer.pending[second] > buffer.pending[first]:
                buffer.waiting[place - 1], buffer.waiting[place] = second, first
    return waiting


@inner
def _recreate(
    graph: Graph,
    arc_state: ArcState,
    estimates: Estimates,
    buffer: MoveBuffer,
    waiting: int,
    budget: float,
    spare: int,
    search: Search,
) -> tuple[int, float, float, float, int, int]:
    """Put the waiting flow back in at most `spare` routes, for less than `budget`.

    Returns the routes inserted, the changes as `shift` gives them (the penalty `inf` on failure), and the work.
    """
    floor = 0.0
    for commodity in buffer.waiting[:waiting]:
        floor += buffer.floor[commodity]
    # The first commodities may see a new arc at a discount, since later ones can share it.
    first_discount = 1.0 if below(2) else np.random.random()
    split_cost = arc_state.split_cost * max(np.random.random() - ANNEAL.free_split_share, 0.0)
    inserted, flow_cost, opening, penalty, overloaded, work = 0, 0.0, 0.0, 0.0, 0, 0
    for place in range(waiting):
        commodity = buffer.waiting[place]
        left, buffer.pending[commodity] = buffer.pending[commodity], 0.0
        floor -= buffer.floor[commodity]
        discount = first_discount + (1 - first_discount) * (place + 1) / waiting
        while left > 1e-10 * graph.demand[commodity] and penalty < np.inf:
            limit = budget - flow_cost - opening - penalty - floor
            found, looked_at = cheapest_insertion(
                graph, arc_state, estimates, commodity, left, discount, split_cost, limit, search
            )
            work += looked_at + 10 + len(search.distance) // 8
            if not (
                found
                and inserted < spare
                and write_route(graph, arc_state, commodity, left, search, buffer.fresh, inserted)
            ):
                penalty = np.inf
                break
            change = shift(graph, buffer.fresh, arc_state, inserted, 1)
            flow_cost, opening, penalty = flow_cost + change[0], opening + change[1], penalty + change[2]
            overloaded += change[3]
            left -= buffer.fresh.flow[inserted]
            inserted += 1
    return inserted, flow_cost, opening, penalty, overloaded, work


@inner
def _try_balance(graph: Graph, arc_state: ArcState, balance: Balance, search: Search) -> float:
    """Balance the arcs in use on the trial copy; returns the change in fixed cost."""
    for arc in range(len(balance.is_open)):
        balance.free[arc] = balance.may_change[arc] and arc_state.users[arc] == 0
        balance.trial_open[arc] = balance.is_open[arc] or arc_state.users[arc] > 0
    for node in range(len(balance.potential)):
        balance.trial_potential[node] = balance.potential[node]
    if not rebalance(
        graph, graph.fixed_cost, balance.free, balance.trial_open, balance.trial_potential, balance.surplus, search
    ):
        return np.inf
    change = 0.0
    for arc in range(len(balance.is_open)):
        change += graph.fixed_cost[arc] * (int(balance.trial_open[arc]) - int(balance.is_open[arc]))
    return change


@inner
def _keep_balance(graph: Graph, arc_state: ArcState, balance: Balance) -> None:
    """Adopt the trial. Reduced costs never overstate opening costs, so they refuse most moves without balancing."""
    for node in range(len(balance.potential)):
        balance.potential[node] = balance.trial_potential[node]
    for arc in range(len(balance.is_open)):
        balance.is_open[arc] = balance.trial_open[arc]
        reduced = graph.fixed_cost[arc] + balance.potential[graph.tail[arc]] - balance.potential[graph.head[arc]]
        arc_state.reduced[arc] = max(reduced, 0.0) if balance.may_change[arc] else 0.0


@inlined
def _adapt_penalties(graph: Graph, arc_state: ArcState, overloaded: int, least: float) -> None:
    for arc in range(len(arc_state.load)):
        if overloaded == 0:
            arc_state.penalty[arc] = max(arc_state.penalty[arc] * ANNEAL.penalty_fall, least)
        elif arc_state.load[arc] > graph.capacity[arc] * ROUNDING:
            arc_state.penalty[arc] = min(arc_state.penalty[arc] * ANNEAL.penalty_rise, 1e9 * least)


@inner
def _commit(
    routes: RouteTable, slots: int, vacant: int, ruin: Ruin, count: int, buffer: MoveBuffer, inserted: int
) -> tuple[int, int]:
    """Replace the taken routes by the fresh ones; returns the numbers of slots ever used and now vacant."""
    for route in ruin.taken[:count]:
        routes.hops[route], buffer.vacant[vacant] = 0, route
        vacant += 1
    fresh = buffer.fresh
    for route in range(inserted):
        slot = buffer.vacant[vacant - 1] if vacant > 0 else slots
        slots, vacant = max(slots, slot + 1), max(vacant - 1, 0)
        routes.commodity[slot], routes.flow[slot] = fresh.commodity[route], fresh.flow[route]
        routes.unit_cost[slot], routes.hops[slot] = fresh.unit_cost[route], fresh.hops[route]
        for hop in range(fresh.hops[route]):
            routes.arcs[slot, hop] = fresh.arcs[route, hop]
    return slots, vacant


@inner
def _load_arcs(graph: Graph, routes: RouteTable, arc_state: ArcState, buffer: MoveBuffer) -> tuple[int, int, int]:
    """Compute the loads anew; returns the numbers of slots ever used, of vacant ones, and of overloaded arcs."""
    for arc in range(len(arc_state.load)):
        arc_state.load[arc], arc_state.users[arc] = 0.0, 0
    slots = vacant = overloaded = 0
    for route in range(len(routes.hops)):
        if routes.hops[route] > 0:
            overloaded += shift(graph, routes, arc_state, route, 1)[3]
            for gap in range(slots, route):
                buffer.vacant[vacant] = gap
                vacant += 1
            slots = route + 1
    return slots, vacant, overloaded


@kernel
def anneal(
    graph: Graph,
    routes: RouteTable,
    best: RouteTable,
    arc_state: ArcState,
    estimates: Estimates,
    balance: Balance,
    ruin: Ruin,
    buffer: MoveBuffer,
    search: Search,
    cooling: Cooling,
    design_share: float,
    least_penalty: float,
) -> tuple[float, float]:
    """Anneal `routes` in place, and leave the cheapest state without overload in `best`.

    Returns the costs of the last and of that best state, both relative to the first; `inf` if there is no best.
    """
    np.random.seed(cooling.seed)
    slots, vacant, overloaded = _load_arcs(graph, routes, arc_state, buffer)
    balanced = len(balance.is_open) > 0
    if balanced and _try_balance(graph, arc_state, balance, search) < np.inf:
        _keep_balance(graph, arc_state, balance)
    cost, least = 0.0, 0.0 if overloaded == 0 else np.inf
    unsaved = overloaded == 0  # the best state is copied only when the search leaves it
    work = moves = 0
    while work < cooling.work:
        moves += 1
        if graph.single_path and moves % ANNEAL.penalty_period == 0:
            _adapt_penalties(graph, arc_state, overloaded, least_penalty)
        temperature = temperature_after(cooling, work)
        allowed = threshold(0.0, temperature, np.random.exponential())
        count = choose_ruin(graph, routes, slots, arc_state, estimates, design_share, overloaded > 0, search, ruin)
        flow_cost, opening, penalty, overloads = 0.0, 0.0, 0.0, overloaded
        for route in ruin.taken[:count]:
            change = shift(graph, routes, arc_state, route, -1)
            flow_cost, opening, penalty = flow_cost + change[0], opening + change[1], penalty + change[2]
            overloads += change[3]
            ruin.is_taken[route] = False
        waiting = _queue(routes, graph, estimates, ruin, count, buffer)
        spare = len(routes.hops) - slots + vacant + count
        budget = allowed - flow_cost - opening - penalty
        back = _recreate(graph, arc_state, estimates, buffer, waiting, budget, spare, search)
        inserted, flow_cost, opening, penalty = back[0], flow_cost + back[1], opening + back[2], penalty + back[3]
        overloads += back[4]
        work += back[5] + 50 + 10 * count + slots // 4 + (ruin.biased[2] >= 0) * len(arc_state.load)
        for arc in ruin.biased:
            if arc >= 0:
                arc_state.bias[arc] = 1.0

        if balanced and flow_cost + opening + penalty <= allowed:
            opening = _try_balance(graph, arc_state, balance, search)
            work += len(arc_state.load) // 2
        if flow_cost + opening + penalty <= allowed:
            cost += flow_cost + opening
            improved = overloads == 0 and cost < least + 1e-9
            if unsaved and not improved:
                copy_routes(routes, best, slots)
            unsaved, least, overloaded = improved, cost if improved else least, overloads
            slots, vacant = _commit(routes, slots, vacant, ruin, count, buffer, inserted)
            if balanced:
                _keep_balance(graph, arc_state, balance)
        else:
            for route in range(inserted):
                shift(graph, buffer.fresh, arc_state, route, -1)
            for route in ruin.taken[:count]:
                shift(graph, routes, arc_state, route, 1)
    if unsaved:
        copy_routes(routes, best, slots)
    return cost, least
