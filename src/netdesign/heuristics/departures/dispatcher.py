"""Lays a problem out for the search on departures, and turns that one's best state into a plan."""

import numpy as np

from netdesign.core.distances import distances
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan
from netdesign.core.problem import Problem
from netdesign.core.subproblems import rules_of
from netdesign.core.timing import ALONE, timed
from netdesign.core.vehicles import lexical, ranges, riding
from netdesign.heuristics.departures import state as columns
from netdesign.heuristics.departures.kernel import MoveSpace, anneal, start
from netdesign.heuristics.departures.routing import RouteLabels
from netdesign.heuristics.departures.ruin import MOST_TAKEN
from netdesign.heuristics.departures.state import Freight, Lanes, Pieces, Timetable
from netdesign.kernels.acceptance import Cooling
from netdesign.kernels.clock import MOST_STRIDES
from netdesign.kernels.dijkstra import Search, new_search
from netdesign.kernels.graph import Floats, adjacency
from netdesign.kernels.rules import GROUP, HOPS, SOURCED
from netdesign.kernels.tolerances import FITS
from netdesign.network.modules import ModuleChoice

MOST_PIECES = 4
"""A split demand takes at most so many paths."""


def lanes_of(problem: Problem) -> Lanes:
    graph, facilities, link, rules = problem.graph, problem.facilities, problem.facilities.link, rules_of(problem)
    assert problem.clock is not None
    rides, start, end = problem.has_vehicles & problem.may_open, problem.site[graph.tail], problem.site[graph.head]
    own = np.where(problem.has_vehicles, facilities.base[link], graph.capacity) * problem.may_open
    is_free = facilities.base[link] >= problem.most_load
    counted = problem.variant.balanced * problem.is_vehicle[link] * np.where(rides, columns.BY_VEHICLE, columns.BY_LINK)
    room = np.select([own == 0, is_free], [columns.NO_ROOM, columns.UNLIMITED], columns.LIMITED)
    table = (
        graph.head,
        start,
        end,
        link,
        facilities.other,
        graph.row,
        rules.use[:, HOPS],
        rules.stop,
        rides,
        room,
        counted,
    )
    fixed, cheapest = np.where(problem.must_open, 0.0, problem.link_cost[link]), np.full(facilities.link_count, np.inf)
    np.minimum.at(cheapest, facilities.owner[facilities.most > 0], facilities.cost[facilities.most > 0])
    empty = np.where((counted > 0) & problem.may_open, fixed + np.where(rides, cheapest[link], 0.0), np.inf)
    most = np.where(facilities.choice == ModuleChoice.ONE, 1.0, facilities.by_link @ facilities.most)[link]
    terms = problem.clock.duration, fixed, (facilities.largest - facilities.base)[link] * FITS, most * FITS, empty
    links = np.flatnonzero(problem.is_link & (start != end))
    first_near, near = adjacency(problem.node_count, np.append(start[links], end[links]))
    arrays = np.column_stack(table).astype(np.int64), np.column_stack(terms), np.ascontiguousarray(graph.unit_cost)
    near_arcs = np.tile(links, 2)[near]
    return Lanes(
        graph.first_out,
        graph.out_arcs,
        first_near,
        near_arcs,
        *arrays,
        problem.vehicle_sizes.ladders,
        problem.clock.schedule,
    )


def freight_of(problem: Problem) -> Freight:
    graph, clock, rules = problem.graph, problem.clock, rules_of(problem)
    assert clock is not None
    ends, target = np.unique(graph.destination, return_inverse=True)
    lengths = clock.duration, graph.unit_cost.min(axis=0), rules.use[:, HOPS].copy()
    left = np.stack([distances(graph, own, ends, towards=True) for own in lengths], axis=2)
    pieces, most_hops = np.where(problem.never_splits, 1, MOST_PIECES), np.nan_to_num(rules.most[:, HOPS], posinf=-1)
    table = graph.origin, graph.destination, target, most_hops, rules.terms[:, GROUP], rules.terms[:, SOURCED], pieces
    rate = (
        np.nan_to_num(graph.unit_cost, posinf=0.0).max(axis=0) + problem.facilities.unit_price[problem.facilities.link]
    )
    dearest = np.sort(rate)[-problem.node_count :].sum() + _stranded(problem) / graph.demand
    spare = MOST_STRIDES * clock.stride
    terms = graph.demand, clock.ready.clip(min=-spare), clock.due.clip(max=clock.end + spare), clock.longest
    penalty = np.where(problem.is_optional, rules.penalty, 3 * dearest)
    return Freight(np.column_stack(table).astype(np.int64), np.column_stack([*terms, penalty]), left, int(pieces.max()))


def _stranded(problem: Problem) -> float:
    """More than the vehicles and the links of any one path cost."""
    cost = problem.link_cost + problem.facilities.by_link @ problem.facilities.cost
    return float(np.sort(cost)[-problem.node_count :].sum()) + 1.0


def _pieces(count: int, legs: int) -> Pieces:
    return Pieces(np.zeros(count), np.zeros(count, np.int64), np.zeros((count, legs), np.int64))


class Dispatcher:
    """It starts from a plan, or from nothing. `best_cost` is its own estimate, with a high penalty for what lacks."""

    def __init__(
        self, problem: Problem, lanes: Lanes, freight: Freight, plan: Plan | None, rng: np.random.Generator
    ) -> None:
        self._problem, self._rng, count, arcs, nodes = (
            problem,
            rng,
            problem.commodity_count,
            problem.arc_count,
            problem.node_count,
        )
        hops, rules = freight.left[..., columns.HOPS_LEFT], rules_of(problem)
        legs = min(nodes, int(4 * hops[np.isfinite(hops)].max()) + 10)
        pieces, taken = _pieces(count * freight.width, legs), MOST_TAKEN * freight.width
        size = (2 * count + 4 * taken) * legs
        runs, ints = np.tile([-1, -1, -1, 0, 0], (size, 1)), np.zeros(size + 1, np.int64)
        ways = np.zeros((rules.terms[:, GROUP].max() + 1, rules.stop.max() + 2, 2), np.int64)
        costs = np.array([freight.terms[:, columns.DEMAND] @ freight.terms[:, columns.PENALTY], 0.0, 0.0, np.inf])
        riders: tuple[Pieces, np.ndarray, Floats] = (
            pieces,
            np.zeros(pieces.legs.size, np.int64),
            problem.graph.demand.copy(),
        )
        by_arc: tuple[np.ndarray, Floats] = np.full(arcs, -1), np.zeros((arcs, 5))
        tallies = *np.zeros((2, nodes)), costs, np.array([size, 0, 0, count])
        lists = np.arange(size)[::-1].copy(), np.zeros(8 * taken * legs, np.int64), ints
        trail = np.zeros((10 * count + 5000, 3))
        self._state = Timetable._make([*riders, runs, np.zeros((size, 6)), *by_arc, ways, *tallies, *lists, trail])
        most = 20 * arcs + 4 * count + 1000
        heap = Search(np.zeros(0), np.zeros(nodes, np.int64), np.zeros(most), np.zeros(most, np.int64))
        labels = RouteLabels(np.zeros((most, 7), np.int64), np.zeros((most, 4)), heap, np.zeros(1, np.int64))
        sites = problem.site[np.column_stack([problem.graph.origin, problem.graph.destination])]
        moved = (
            np.zeros(MOST_TAKEN + 1, np.int64),
            _pieces(taken + freight.width, legs),
            _pieces(len(pieces.hops), legs),
        )
        balance: tuple[Floats, Floats] = np.zeros(arcs * problem.variant.balanced), np.zeros((3, max(arcs, nodes)))
        space = MoveSpace(
            labels, new_search(problem.graph), np.ascontiguousarray(sites), *moved, *balance, 3 * _stranded(problem)
        )
        self._terms, self._best = (lanes, freight, self._state, space), space.best
        if plan is not None and len(plan.paths):
            self._load(plan, freight.width)
        start(*self._terms, rng.permutation(count), int(rng.integers(2**31)))

    def _load(self, plan: Plan, width: int) -> None:
        """Lists the plan's largest pieces, with a departure for each time of an arc."""
        state, problem, (pieces, runs) = self._state, self._problem, (self._state.pieces, self._state.runs)
        order = np.lexsort((-plan.share, plan.paths.commodity))
        rank = np.argsort(order) - np.searchsorted(plan.paths.commodity[order], plan.paths.commodity)
        is_kept = (rank < width) & (plan.paths.hops <= pieces.legs.shape[1])
        paths, piece = plan.paths.select(is_kept), (plan.paths.commodity * width + rank)[is_kept]
        assert paths.times is not None and plan.vehicles is not None
        keys = lexical(paths.arcs, paths.times)
        is_vehicle = riding(problem, paths) & np.isin(keys, lexical(plan.vehicles.arc, plan.vehicles.time))
        run = np.unique(np.where(is_vehicle, keys, -1 - np.arange(len(keys))), return_inverse=True)[1]
        pieces.amount[piece], pieces.hops[piece] = (
            plan.share[is_kept] * problem.graph.demand[paths.commodity],
            paths.hops,
        )
        pieces.legs[piece[paths.owner], ranges(0 * paths.hops, paths.hops)[1]] = run
        runs[run, columns.ARC], runs[run, columns.IS_VEHICLE] = paths.arcs, is_vehicle
        state.figures[run, columns.EARLY :] = -np.inf, np.inf
        state.counts[columns.FREE] -= run.max(initial=-1) + 1
        for own in np.unique(run[is_vehicle]).tolist():
            arc = runs[own, columns.ARC]
            runs[own, columns.NEXT], state.first_run[arc] = state.first_run[arc], own

    @property
    def best_cost(self) -> float:
        return float(self._state.costs[columns.BEST])

    def run(self, hot: float, cold: float, work: float) -> None:
        anneal(*self._terms, Cooling(float(hot), float(cold), int(work), int(self._rng.integers(2**31))))

    def best_routes(self) -> tuple[Paths, Floats] | None:
        """The paths with their times, and their shares."""
        problem, best = self._problem, self._best
        assert problem.clock is not None
        piece = np.flatnonzero(best.hops)
        commodity, which, leg = piece // self._terms[1].width, *ranges(0 * piece, best.hops[piece])
        run, arc = np.divmod(best.legs[piece[which], leg], problem.arc_count)
        found = timed(problem.clock, Paths(commodity, best.hops[piece], arc), np.where(run > 0, run, ALONE))
        return (found, best.amount[piece] / problem.graph.demand[commodity]) if isinstance(found, Paths) else None
