"""The steps of `auto` on a last mile: the tree on the facilities, moves of sites, and small MIPs on a core."""

import math
import time
from dataclasses import dataclass
from functools import partial

import numpy as np

from netdesign.bounds.facilities.relaxation import DualPoint, Effort
from netdesign.bounds.facilities.step import bound_by_mip, branch_on_facilities
from netdesign.bounds.facilities.tree import LEAF, FacilityTree
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.bounds.proof import ProofOptions
from netdesign.core.last_mile import FEATURES, last_mile
from netdesign.core.problem import Problem
from netdesign.core.settings import time_factor
from netdesign.heuristics.sites.serving import QUICK_MOVES, Server, best_pairs, server_of
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.mip.last_mile_mip import shares_of
from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Haste, Pause, Step, Turns, all_but_first, first_worker

ROOT = (Effort(300, 15, 0.1), Effort(500, 20, 0.05))
TURN_WORK = 3e7
"""A turn looks at about so many pairs of a site and a customer."""


@dataclass(frozen=True)
class SiteTreeOptions:
    site_tree: float = time_factor("on a location problem: time for the tree on the sites, as a factor")


@dataclass(frozen=True)
class SiteMoveOptions:
    site_moves: float = time_factor("on a location problem: time for opening, closing and swapping sites, as a factor")

    nodes, noise = 40, 0.1  # of the small tree of one move
    kept_gap = 0.5  # new sites must have a bound below the best cost, by this share of the best design's own gap


@dataclass(frozen=True)
class CoreOptions:
    cores: float = time_factor("on a location problem: time for the small MIPs on likely sites, as a factor")

    target_seconds, most_seconds = 0.5, 2.0
    most_pairs = 20_000  # a proof is tried with so many pairs left after fixing
    proof_seconds = 2.0


def _root(state: SearchState) -> Turns:
    """The first step that gets here raises the root; the others find it raised."""
    server, efforts = server_of(state.context.problem), state.shared(_efforts)
    while efforts:
        state.context.incumbent.raise_bound(server.root(state.best.cost, efforts.pop(0)).bound)
        yield None


def _efforts(problem: Problem) -> list[Effort]:
    return list(ROOT)


def _looked_at(problem: Problem) -> dict[bytes, float]:
    """Each choice of facilities that has been served, with its estimated cost."""
    return {}


def _look_at(state: SearchState, server: Server, leaf: DualPoint) -> None:
    """Serves a new choice of facilities. An assignment that is near the best gets ever longer coolings."""
    context, known = state.context.for_seconds(CoreOptions.most_seconds), state.shared(_looked_at)
    if (key := ((leaf.status == OPEN) * (1 + leaf.window.sum(axis=0))).astype(np.int32).tobytes()) in known:
        return
    known[key] = math.inf
    if not server.can_assign:
        state.report(server.route(context, leaf, state.best.cost))
        return
    for moves, margin in ((QUICK_MOVES, 0.6), (8 * QUICK_MOVES, 0.2), (40 * QUICK_MOVES, 0.0)):
        assigned = server.assign(context, leaf, min(moves, TURN_WORK / len(server.mile.weight)))
        known[key] = min(known[key], assigned.cost)
        state.report(server.complete(context, leaf, assigned, state.best.cost * (1 - 1e-9)))
        if known[key] - margin * (known[key] - leaf.bound) >= state.best.cost * (1 + 1e-9) or known[key] == math.inf:
            break


def _settle(
    state: SearchState, server: Server, point: DualPoint, seconds: float, most_pairs: float = math.inf
) -> float | None:
    """The bound of the MIP on what the point's reduced costs leave; None if that has too many pairs."""
    cutoff, bounds = state.context.incumbent.proof_cutoff, server.relaxation.reduced_costs(point)[1]
    pairs = np.isfinite(bounds) & ~(server.mile.is_whole & (bounds >= cutoff))
    point = server.relaxation.fixed(point, cutoff)[0]
    if not pairs.any(axis=0).all():
        return cutoff
    if pairs[point.status[server.relaxation.gate] != CLOSED].sum() > most_pairs:
        return None
    return bound_by_mip(state, server.model(point, pairs), point, seconds)


def site_tree(state: SearchState) -> Turns:
    server = server_of(state.context.problem)
    yield from _root(state)
    nodes = min(math.ceil(TURN_WORK / 20 / server.mile.cost.size), 30)
    at_leaves = partial(_look_at, state, server), partial(_settle, state, server)
    yield from branch_on_facilities(state, server.relaxation, server.root(math.inf), nodes, *at_leaves)


def _region(server: Server, shares: Floats, size: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Sites in use, each the next best for the customers of those before; and how far each site is from them."""
    cost = np.minimum(server.mile.cost, 1e20)
    used, chosen = np.flatnonzero(shares.any(axis=1)), list[int]()
    away = np.where(np.arange(len(cost)) == rng.choice(used), 0.0, np.inf)
    for _ in range(min(size, len(used))):
        is_jump = len(chosen) > 1 and rng.random() < 0.1
        left = np.setdiff1d(used, chosen)
        chosen.append(site := int(rng.choice(left) if is_jump else left[np.argmin(away[left])]))
        own = shares[site] > 0
        extra = np.sort((cost[:, own] - cost[site, own]) / server.mile.weight[own], axis=1)[
            :, : 1 + own.sum() // 2
        ].mean(axis=1)
        away = np.minimum(away, np.argsort(np.argsort(extra, kind="stable")) * rng.uniform(0.5, 1.5, len(cost)))
    return np.array(chosen), away


def _freed(
    state: SearchState, server: Server, status: Ints, shares: Floats, size: int, others: int
) -> tuple[Ints, Mask]:
    """Frees a region's sites, so many closed ones that are near and likely, and some other facilities in doubt."""
    rng, relaxation, root = state.context.rng, server.relaxation, server.root(math.inf)
    bounds, gate, status = state.shared(_root_bounds), relaxation.gate, status.copy()
    region, away = _region(server, shares, size, rng)
    is_open = status == OPEN
    change = np.where(is_open, bounds[0], bounds[1]) - bounds.min()
    doubt = (change / (state.best.cost - root.bound + 1e-9) + 0.05) / (0.05 + np.abs(root.y - is_open))
    doubt = np.where((relaxation.all_free == FREE) & (change + bounds.min() < state.best.cost), doubt, np.inf)
    doubt *= np.exp(0.7 * rng.normal(size=len(doubt)))
    score = np.where(is_open[gate], np.inf, doubt[gate] * (2 + away))
    upstream = np.where(relaxation.data.site < 0, doubt, np.inf)
    for scores, facilities, count in ((score, gate, others), (upstream, np.arange(len(doubt)), others)):
        best = np.argsort(scores, kind="stable")[:count]
        status[facilities[best[np.isfinite(scores[best])]]] = FREE
    status[gate[region]] = relaxation.all_free[gate[region]]
    if relaxation.implications is not None:  # a site is decided anew in all periods
        mates = relaxation.implications.mates
        is_freed = np.isin(mates, mates[status == FREE])
        status[is_freed] = relaxation.all_free[is_freed]
    return status, np.isin(np.arange(len(gate)), region)


def _root_bounds(problem: Problem) -> Floats:
    server = server_of(problem)
    return server.relaxation.probe(server.root(math.inf))


def site_moves(state: SearchState) -> Turns:
    """A small tree decides the sites of a region anew. The best design's own sites also get longer coolings."""
    context, options, server = state.context, SiteMoveOptions, server_of(state.context.problem)
    yield from _root(state)
    plan, moves = None, 0.0
    while True:
        if plan is not state.best:
            plan, moves = state.best, 10.0 * QUICK_MOVES
            shares, own = shares_of(server.mile, plan), server.relaxation.raised(server.point_of(plan), plan.cost, LEAF)
        if server.can_assign and context.rng.random() < 0.1:
            assigned = server.assign(context, own, min(moves := 1.5 * moves, TURN_WORK / len(server.mile.weight)))
            state.report(server.complete(context.for_seconds(2.0), own, assigned, state.best.cost * (1 - 1e-9)))
            yield None
        size = int(context.rng.integers(2, 9))
        status = _freed(state, server, own.status, shares, size, 2 * size + 2)[0]
        cutoff = plan.cost - options.kept_gap * server.has_whole_customers * max(plan.cost - own.bound, 0.0)
        root = server.root(math.inf)
        start = root._replace(status=status, window=np.where(status == FREE, root.window, own.window))
        tree = FacilityTree(server.relaxation, start, partial(min, cutoff, plan.cost), context.rng, options.noise)
        for node in range(options.nodes):
            if not tree.is_done:
                tree.advance()
            if node % 10 == 9:
                yield None
        for leaf in sorted(tree.leaves, key=lambda leaf: leaf.bound)[:2]:
            if leaf.bound < state.best.cost:
                _look_at(state, server, leaf)
                yield None


def cores(state: SearchState) -> Turns:
    """A region's customers and sites are free in a MIP. Where flow may split, so are all other customers."""
    context, options, server, size = state.context, CoreOptions, server_of(state.context.problem), 5.0
    yield from _root(state)
    while True:
        plan, began = state.best, time.monotonic()
        shares, count = shares_of(server.mile, plan), max(2, round(size / 2.5))
        status, is_in_region = _freed(state, server, server.status_of(plan.is_open), shares, count, count + 1)
        point = server.relaxation.raised(server.root(math.inf)._replace(status=status), plan.cost, Effort(150, 8, 0.1))
        if point.bound < context.incumbent.cutoff:
            reduced, bounds = server.relaxation.reduced_costs(point)
            is_free = shares[is_in_region].any(axis=0)
            is_open = (status[server.relaxation.gate] == OPEN)[:, None]
            pairs = best_pairs(np.where(is_open, reduced, np.inf), 1, 0.4) & (is_free | ~server.mile.is_whole)
            pairs |= (
                ~is_open
                & (best_pairs(reduced, 2, 1.0) | (best_pairs(reduced, 5) & is_free))
                & (is_free | ~server.mile.is_whole)
            )
            pairs = (pairs & ~(server.mile.is_whole & (bounds >= plan.cost))) | (shares > 0)
            state.report(state.solve_small(server.model(point, pairs), options.most_seconds, context.incumbent.cutoff))
        size = state.steered(size, began + options.target_seconds, 3 * len(server.mile.sites))
        yield None


def core_proof(state: SearchState) -> Turns:
    """Ever longer attempts at the MIP on all that the root's reduced costs leave."""
    server, seconds = server_of(state.context.problem), CoreOptions.proof_seconds
    yield from _root(state)
    while True:
        before, cost = state.context.incumbent.bound, state.best.cost
        if (bound := _settle(state, server, server.root(math.inf), seconds, CoreOptions.most_pairs)) is None:
            while state.best.cost == cost:
                yield IDLE
            continue
        state.context.incumbent.raise_bound(bound)
        yield Haste(ProofOptions.haste)
        if bound - before < 0.4 * (state.best.cost - before):
            yield Pause(4 * seconds)
        seconds *= 3


def _applies(state: SearchState) -> bool:
    return last_mile(state.context.problem) is not None


def _warm_up(state: SearchState) -> None:
    server = server_of(state.context.problem)
    server.relaxation.probe(server.root(math.inf))
    server.assign(state.context, server.root(math.inf), 1)


SITE_STEPS = (
    Step("tree", site_tree, SiteTreeOptions, 0.0, FEATURES, _applies, _warm_up, first_worker, bounds=True),
    Step("site moves", site_moves, SiteMoveOptions, 0.0, FEATURES, _applies),
    Step("cores", cores, CoreOptions, 0.2, FEATURES, _applies, workers=all_but_first),
    Step("proof", core_proof, ProofOptions, 0.3, FEATURES, _applies, workers=all_but_first, bounds=True),
)
