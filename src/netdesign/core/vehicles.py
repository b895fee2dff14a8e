"""The vehicles that a timetable's departures need."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.core.paths import Paths
from netdesign.core.problem import Problem
from netdesign.core.purchases import capacity_matrix, cheapest_purchase, design_columns, small_optimum
from netdesign.core.side_rows import SideRows
from netdesign.kernels.clock import next_departure
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.tolerances import FITS
from netdesign.network.modules import ModuleChoice
from netdesign.solvers.protocol import Mip


class Vehicles(NamedTuple):
    """`count[i]` of the module `module[i]` leave on the arc `arc[i]` at `time[i]`."""

    arc: Ints
    time: Floats
    module: Ints
    count: Floats  # type: ignore[assignment]


def lexical(major: Ints, minor: Floats) -> np.ndarray:
    """Keys that sort by the first and then by the second."""
    keys = np.empty(len(major), complex)
    keys.real, keys.imag = major, minor
    return keys


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """The numbers of all these ranges in a row: which range each is from, and the number."""
    which = np.repeat(np.arange(len(count)), count)
    return which, np.arange(len(which)) + (first - np.cumsum(count) + count)[which]


def kinds_of(problem: Problem, arc: Ints) -> tuple[Ints, Ints]:
    """Each pair of a departure on these arcs and a module on offer there."""
    first = np.searchsorted(problem.facilities.owner, np.arange(problem.facilities.link_count + 1))
    link = problem.facilities.link[arc]
    return ranges(first[link], np.diff(first)[link])


def riding(problem: Problem, paths: Paths) -> Mask:
    """For each arc of these paths, whether a vehicle may leave at its time. Elsewhere it needs own capacity."""
    assert problem.clock is not None and paths.times is not None
    schedule, may_ride = problem.clock.schedule, problem.has_vehicles[paths.arcs]
    has_choice = (np.diff(schedule.first) > 0) & (problem.facilities.base[problem.facilities.link] > 0)
    for at in np.flatnonzero(may_ride & has_choice[paths.arcs]).tolist():
        may_ride[at] = next_departure(schedule, paths.arcs[at], paths.times[at]) == paths.times[at]
    return np.asarray(may_ride)


def with_vehicles(problem: Problem, mip: Mip, arc: Ints, load: sparse.csr_array, own_load: sparse.csr_array) -> Mip:
    """Adds a column for each of `kinds_of` these departures, and then those for what overflows into own capacity.

    `load` has a row for each departure, and `own_load` one for each arc, with what needs no vehicle there.
    """
    facilities, arcs, row = problem.facilities, problem.arc_count, problem.graph.row
    (departure, module), first = kinds_of(problem, arc), len(mip.cost)
    overflows = np.flatnonzero(facilities.base[facilities.link[arc]] > 0)
    mip = mip.with_columns(np.zeros(len(module)), np.inf, True).with_columns(np.zeros(len(overflows)), np.inf, False)
    vehicle, overflow, width = (
        first + np.arange(len(module)),
        len(mip.cost) - 1 - np.arange(len(overflows)),
        len(mip.cost),
    )
    could_come = np.asarray(load.sum(axis=1))[departure]
    is_whole = facilities.is_whole[module]
    size = np.where(is_whole, np.minimum(facilities.size[module], could_come), facilities.size[module])
    mip.integer[vehicle], mip.upper[vehicle] = is_whole, np.minimum(np.ceil(could_come / size), facilities.most[module])

    def rows(values: Floats, at: Ints, column: Ints, count: int) -> sparse.csr_array:
        return sparse.csr_array((values, (at, column)), (count, width))

    def wide(matrix: sparse.csr_array) -> sparse.csr_array:
        return sparse.hstack([matrix, sparse.csr_array((matrix.shape[0], width - matrix.shape[1]))], format="csr")

    held = rows(size, departure, vehicle, len(arc)) + rows(np.ones(len(overflows)), overflows, overflow, len(arc))
    keys, kind = np.unique(module * arcs + arc[departure], return_inverse=True)
    used = rows(np.ones(len(kind)), kind, vehicle, len(keys))
    bought = rows(np.ones(len(keys)), np.arange(len(keys)), arcs + keys // arcs, len(keys))
    is_own = np.append(np.ones(arcs), ~problem.has_vehicles[facilities.owner])
    provided = wide((capacity_matrix(problem) @ sparse.diags_array(is_own)).tocsr())
    by_row = sparse.csr_array((np.ones(arcs), (row, np.arange(arcs))), (arcs, arcs))
    own = (by_row @ wide(own_load) + rows(np.ones(len(overflows)), row[arc[overflows]], overflow, arcs)).tocsr()
    limited = np.flatnonzero(np.diff(own.indptr))
    return mip.with_rows(sparse.vstack([wide(load) - held, used - bought, (own - provided)[limited]]), -np.inf, 0.0)


def _ladders_suffice(problem: Problem) -> bool:
    """Whether the cheapest vehicles for each departure by itself are the cheapest for all."""
    facilities, links = problem.facilities, problem.facilities.link_count
    has_vehicles, has_kinds = problem.has_vehicles[:links], np.bincount(facilities.owner, minlength=links) > 1
    is_coupled = facilities.two_way | (problem.side_rows is not None)
    return not (has_vehicles & ((facilities.base > 0) | (has_kinds & is_coupled))).any()


def _by_mip(
    problem: Problem, arc: Ints, load: Floats, own_load: Floats, rows: SideRows
) -> tuple[Floats, Floats] | None:
    """The purchase, and the count of each of `kinds_of` the departures."""
    is_used = (own_load > 0) | np.isin(np.arange(problem.arc_count), arc)
    mip = design_columns(problem, is_used, problem.may_open).with_rows(*rows).with_columns(np.zeros(1), 1.0, False)
    mip.lower[-1], first = 1.0, len(mip.cost)
    loads = (
        sparse.hstack([sparse.csr_array((len(own), first - 1)), own[:, None]], format="csr") for own in (load, own_load)
    )
    if (values := small_optimum(with_vehicles(problem, mip, arc, *loads), 200, 1e-7)) is None:
        return None
    module = kinds_of(problem, arc)[1]
    count = values[first : first + len(module)]
    return values[: problem.width], np.where(problem.facilities.is_whole[module], count.round(), count.clip(min=0))


def buy_vehicles(
    problem: Problem, paths: Paths, share: Floats, load: Floats, rows: SideRows
) -> tuple[Mask, Floats, Vehicles] | None:
    """The open arcs, the modules' counts and the vehicles' departures, at least cost for these paths and times."""
    if paths.times is None:
        return None
    facilities, arcs = problem.facilities, problem.arc_count
    amount, may_ride = (share * problem.graph.demand[paths.commodity])[paths.owner], riding(problem, paths)
    keys, ride = np.unique(lexical(paths.arcs, paths.times)[may_ride], return_inverse=True)
    arc, aboard = keys.real.astype(np.int64), np.bincount(ride, amount[may_ride]).astype(float)
    departure, module = kinds_of(problem, arc)

    def purchase(known: Floats | None, count: Floats) -> tuple[Mask, Floats, Vehicles] | None:
        each_way = np.zeros((2, facilities.module_count))
        np.add.at(each_way, (1 * (arc[departure] >= facilities.link_count), module), count)
        needed, is_one = each_way.max(axis=0), facilities.choice == ModuleChoice.ONE
        if (needed > facilities.most * FITS).any() or (facilities.by_link @ needed > 1)[is_one].any():
            return None
        found = cheapest_purchase(problem, load, known, rows, problem.may_open, needed)
        vehicles = Vehicles(arc[departure], keys.imag[departure], module, count)
        return found and (*found, Vehicles._make(column[count > 0] for column in vehicles))

    chosen = problem.vehicle_sizes.counts_for(facilities.link[arc], aboard) if _ladders_suffice(problem) else None
    column = module - np.searchsorted(facilities.owner, facilities.owner[module])
    if chosen is not None and (found := purchase(None, chosen[departure, column])) is not None:
        return found
    if chosen is not None and chosen.shape[1] <= 1:  # no other vehicles are on offer
        return None
    own_load = np.bincount(paths.arcs[~may_ride], amount[~may_ride], arcs).astype(float)
    optimum = _by_mip(problem, arc, aboard, own_load, rows)
    return optimum and purchase(*optimum)
