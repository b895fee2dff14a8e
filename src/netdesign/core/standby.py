"""The paths that only hold capacity, for a backup or for a failure, and the loads over all states."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.core.paths import NO_PATHS, Paths
from netdesign.core.problem import Problem
from netdesign.core.subproblems import rules_of
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.rules import BACKUP, BY_NODES
from netdesign.kernels.tolerances import NEGLIGIBLE_SHARE


class Standby(NamedTuple):
    """Path `p` is a BACKUP, or is for the failure `state[p]`. A commodity with none for a failure keeps its routes."""

    paths: Paths
    share: Floats
    state: Ints

    def select(self, chosen: Mask) -> "Standby":
        return Standby(self.paths.select(chosen), self.share[chosen], self.state[chosen])


NO_STANDBY = Standby(NO_PATHS, np.zeros(0), np.zeros(0, np.int64))


def joined(parts: Iterable[Standby]) -> Standby:
    paths, share, state = zip(NO_STANDBY, *parts, strict=True)
    return Standby(Paths.join(paths), np.concatenate(share), np.concatenate(state))


def keep_limits(problem: Problem, paths: Paths, as_standby: bool = False) -> Mask:
    """For each path, whether it keeps to its commodity's limits on hops and time."""
    rules = rules_of(problem)
    most = rules.standby_most if as_standby else rules.most
    used = np.column_stack([np.bincount(paths.owner, use[paths.arcs], len(paths)) for use in rules.use.T])
    return np.asarray((used <= most[paths.commodity] * (1 + 1e-12)).all(axis=1))


def _exposure(problem: Problem, paths: Paths) -> Ints:
    """A number for each pair of a commodity and a hazard on its paths that a backup must avoid."""
    if not problem.is_protected.any():
        return np.zeros(0, np.int64)
    hop, hazard = problem.hazards.of(problem.facilities.link[paths.arcs])
    commodity = paths.commodity[paths.owner[hop]]
    counts = (hazard < problem.hazards.first_node) | (rules_of(problem).terms[commodity, BY_NODES] > 0)
    return np.asarray(((commodity << 32) + hazard)[counts])


def failures_cutting(problem: Problem, paths: Paths) -> Ints:
    return problem.states.failures_of(problem.facilities.link[paths.arcs])


def _too_long_after_failure(problem: Problem, paths: Paths) -> Ints:
    """The commodities whose normal paths break the limits that hold after a failure, where those are tighter."""
    if not problem.states.failures or not problem.has_standby_limits.any():
        return np.zeros(0, np.int64)
    return np.unique(paths.commodity[~keep_limits(problem, paths, as_standby=True)])


def settled(problem: Problem, paths: Paths, share: Floats, standby: Standby) -> Standby | None:
    """The standby paths that these normal ones need, scaled to what is served; None if one is missing."""
    states, count = problem.states, problem.commodity_count
    width = len(states.failures) - BACKUP  # of a commodity's keys
    served, (hop, failure) = (
        np.bincount(paths.commodity, share, count),
        states.cuts(problem.facilities.link[paths.arcs]),
    )
    owner, is_backup = standby.paths.commodity, standby.state == BACKUP
    late = _too_long_after_failure(problem, paths)
    is_needed = np.where(is_backup, problem.is_protected[owner], np.isin(standby.state, failure) | (len(late) > 0))
    standby = standby.select(is_needed & (served[owner] > 0) & (standby.share > NEGLIGIBLE_SHARE))
    owner, is_backup = standby.paths.commodity, standby.state == BACKUP
    pairs, pair, parts = np.unique(owner * width + standby.state - BACKUP, return_inverse=True, return_counts=True)
    cut = paths.commodity[paths.owner[hop]] * width + failure - BACKUP
    needed = np.append(np.flatnonzero(problem.is_protected & (served > 0)) * width, cut)
    if len(late):  # they move after each failure that matters, and after one at least
        failing = np.union1d(failures_cutting(problem, Paths.join([paths, standby.paths])), standby.state[~is_backup])
        needed = np.append(needed, late[:, None] * width + (failing if len(failing) else 0) - BACKUP)
    if problem.has_standby_limits.any() and not keep_limits(problem, standby.paths, as_standby=True).all():
        return None
    overlaps = np.isin(_exposure(problem, standby.paths.select(is_backup)), _exposure(problem, paths))
    is_down = states.is_down(standby.state[standby.paths.owner], problem.facilities.link[standby.paths.arcs])
    is_split = (parts[pair] > 1) & (is_backup | problem.never_splits[owner])
    if not np.isin(needed, pairs).all() or overlaps.any() or is_down.any() or is_split.any():
        return None
    standby = standby._replace(share=standby.share * served[owner] / np.bincount(pair, standby.share)[pair])
    # A commodity that stays as it is needs no paths for that failure. A sum of hashes times shares shows it.
    normal = np.bincount(paths.commodity, paths.keys / 2.0**64 * share, count)
    differs = np.abs(np.bincount(pair, standby.paths.keys / 2.0**64 * standby.share)[pair] - normal[owner]) > 1e-13
    return standby.select(differs | np.isin(pairs, needed)[pair])


def _loads_by(problem: Problem, paths: Paths, share: Floats, group: Ints, groups: int) -> sparse.csr_array:
    """The load on each capacity row from each group of paths."""
    amount = (share * problem.graph.demand[paths.commodity])[paths.owner]
    return sparse.csr_array((amount, (group[paths.owner], problem.graph.row[paths.arcs])), (groups, problem.arc_count))


def peak_loads(problem: Problem, paths: Paths, share: Floats, standby: Standby) -> Floats:
    """The most that each capacity row must hold: in any scenario, with the backups or after any failure."""
    scenario, scenarios, count = rules_of(problem).scenario, len(problem.states.scenarios), problem.commodity_count
    backups, failures = (standby.select((standby.state == BACKUP) == kind) for kind in (True, False))
    normal, reserve = (
        _loads_by(problem, own, part, scenario[own.commodity], scenarios).toarray()
        for own, part in ((paths, share), backups[:2])
    )
    if len(owner := failures.paths.commodity):
        states, state = np.unique(failures.state * scenarios + scenario[owner], return_inverse=True)
        moved = sparse.csr_array((np.ones(len(owner)), (state, owner)), (len(states), count)).sign()
        gone = moved @ _loads_by(problem, paths, share, paths.commodity, count)
        change = (_loads_by(problem, failures.paths, failures.share, state, len(states)) - gone).tocoo()
        np.maximum.at(reserve, (states[change.row] % scenarios, change.col), change.data)
    return np.asarray((normal + reserve).max(axis=0))
