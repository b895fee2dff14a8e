"""Writes a plan's paths into the kernel's slots, and reads them back."""

import numpy as np

from netdesign.core.choices import ways_taken
from netdesign.core.distances import distances
from netdesign.core.paths import Paths, look_up
from netdesign.core.plan import Plan
from netdesign.core.problem import Problem
from netdesign.core.standby import NO_STANDBY, Standby, joined, keep_limits
from netdesign.heuristics.rerouting.flows import Slots, new_slots
from netdesign.heuristics.rerouting.parameters import REROUTE
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.rules import BACKUP, NORMAL


def _typical_hops(problem: Problem, paths: Paths) -> int:
    """The most arcs of a route so far or, while some have none, of a shortest path."""
    graph, most = problem.graph, int(paths.hops.max(initial=0))
    if problem.rules is None or len(np.unique(paths.commodity)) == problem.commodity_count:
        return most
    origins, origin = np.unique(graph.origin, return_inverse=True)
    fewest = distances(graph, np.ones(problem.arc_count), origins)[origin, graph.destination]
    return max(most, 2 * int(fewest[np.isfinite(fewest)].max(initial=0)))


def slots_for(problem: Problem, paths: Paths, standby: Standby) -> Slots:
    hops, parts = _typical_hops(problem, paths), int(np.bincount(paths.commodity).max(initial=0))
    longest = min(problem.node_count - 1, max(2 * hops + 16, int(standby.paths.hops.max(initial=0))))
    width = 1 if problem.graph.single_path else max(REROUTE.paths, parts)
    if problem.survives:
        failures_a_link = max(len(problem.states.link) / problem.facilities.link_count, 1.0)
        width = 3 + min(
            int(min(longest, hops + 6) * failures_a_link) + 2 * (failures_a_link > 1), len(problem.states.failures)
        )
        width = max(width, 2 + int(np.bincount(_cuts(problem, paths)[0]).max(initial=0)))
    elif problem.rules is not None:
        width = 3 if problem.takes_one_path.all() else width + 1
    return new_slots(problem.commodity_count, width, longest)


def _write(problem: Problem, slots: Slots, paths: Paths, share: Floats, position: Ints) -> None:
    rows = paths.commodity * slots.width + position
    paths.write_to(slots, rows)
    slots.amount[rows] = share * problem.graph.demand[paths.commodity]


def _ranks(group: Ints) -> Ints:
    order, rank = np.argsort(group, kind="stable"), np.zeros(len(group), np.int64)
    rank[order] = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    return rank


def write_slots(problem: Problem, slots: Slots, paths: Paths, share: Floats, standby: Standby) -> Mask:
    """Returns the commodities that are left out, because they lack a path or have more than the slots can hold."""
    count = problem.commodity_count
    if problem.rules is None:
        _write(problem, slots, paths, share, _ranks(paths.commodity))
        return np.zeros(count, bool)
    is_usable = (
        keep_limits(problem, paths) & paths.within(problem.graph.capacity > 0) & np.isfinite(paths.costs(problem))
    )
    if problem.survives:
        is_usable &= keep_limits(problem, paths, as_standby=True)
    served = np.bincount(paths.commodity, share * is_usable, count)
    parts = np.bincount(paths.commodity, minlength=count)
    is_whole, has_standby = np.abs(served - 1) < 1e-8, problem.is_protected | problem.survives
    is_kept = np.where(has_standby | problem.takes_one_path, is_whole & (parts == 1), is_whole | problem.is_optional)
    is_kept = (is_kept | (problem.is_optional & (parts == 0))) & (served < 1 + 1e-8) & (len(paths) > 0)
    is_kept[paths.commodity[~is_usable]] = False
    if problem.has_chosen_way.any():
        is_kept &= ~_clashing(problem, paths)
    position, needed = _standby_positions(problem, paths, standby)
    is_placed = (position > 0) & (np.abs(standby.share - 1) < 1e-8) & standby.paths.within(problem.graph.capacity > 0)
    is_placed &= keep_limits(problem, standby.paths, as_standby=True)
    is_kept &= (np.bincount(standby.paths.commodity, is_placed, count) == needed) | (parts == 0)
    kept = is_kept[paths.commodity]
    _write(problem, slots, paths.select(kept), share[kept], _ranks(paths.commodity[kept]))
    kept = is_placed & (is_kept & (parts > 0))[standby.paths.commodity]
    _write(problem, slots, standby.paths.select(kept), standby.share[kept], position[kept])
    slots.failure[standby.paths.commodity[kept] * slots.width + position[kept]] = standby.state[kept].clip(min=NORMAL)
    slots.amount[slots.width - 1 :: slots.width] = problem.graph.demand * (1 - served) * (is_kept & ~is_whole)
    return np.asarray(~is_kept)


def _clashing(problem: Problem, paths: Paths) -> Mask:
    """The commodities that take another way than the first one taken for their destination."""
    commodity = paths.commodity[paths.owner]
    ways = ways_taken(problem, commodity, paths.arcs)
    return np.isin(np.arange(problem.commodity_count), commodity[ways.use[_ranks(ways.choice)[ways.way] > 0]])


def _cuts(problem: Problem, paths: Paths) -> tuple[Ints, Ints]:
    """Each pair of a commodity and a failure that cuts one of these paths of it, once."""
    hop, failure = problem.states.cuts(problem.facilities.link[paths.arcs])
    return np.divmod(np.unique((paths.commodity[paths.owner[hop]] << 32) + failure), 2**32)


def _standby_positions(problem: Problem, paths: Paths, standby: Standby) -> tuple[Ints, Ints]:
    """Each standby path's slot among its commodity's, or 0 if it has none; and how many each commodity needs."""
    owner, failure = _cuts(problem, paths)
    place, is_cut = look_up((owner << 32) + failure, (standby.paths.commodity << 32) + standby.state)
    position, is_protected = np.append(1 + _ranks(owner), 0)[place] * is_cut, problem.is_protected
    position = np.where(is_protected[standby.paths.commodity], standby.state == BACKUP, position)
    return position, np.where(is_protected, 1, np.bincount(owner, minlength=problem.commodity_count))


def fits_slots(problem: Problem, plan: Plan) -> bool:
    """Whether each failure moves just the commodities that it cuts, each to one path."""
    if not problem.survives:
        return True
    return bool((plan.standby.state >= 0).sum() == len(_cuts(problem, plan.paths)[0]) and (plan.share == 1).all())


def read_slots(problem: Problem, slots: Slots) -> tuple[Paths, Floats, Standby]:
    """The normal paths, their shares, and the standby paths."""
    paths, rows = Paths.from_table(slots, np.arange(len(slots.hops)) // slots.width), np.flatnonzero(slots.hops)
    share, position = slots.amount[rows] / problem.graph.demand[paths.commodity], rows % slots.width
    if problem.rules is None:
        return paths, share, NO_STANDBY
    state = np.where(problem.is_protected[paths.commodity], BACKUP, slots.failure[rows])
    found = Standby(paths, share, np.where(position > 0, state, NORMAL))
    normal, standby = found.select(found.state == NORMAL), found.select(found.state != NORMAL)
    if problem.survives:
        standby = joined(
            [standby, _switched_to_backups(problem, normal.paths, standby.select(standby.state == BACKUP).paths)]
        )
    return normal.paths, normal.share, standby


def _switched_to_backups(problem: Problem, routes: Paths, backups: Paths) -> Standby:
    backup_of = dict(zip(backups.commodity.tolist(), backups.to_lists(), strict=True))
    owner, failure = _cuts(problem, routes.select(problem.is_protected[routes.commodity]))
    paths = Paths.from_lists(owner.tolist(), [backup_of[commodity] for commodity in owner.tolist()])
    return Standby(paths, np.ones(len(owner)), failure)
