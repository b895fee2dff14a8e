"""The design columns of every MIP, each arc's `y` and then each module's count, and the purchase that loads need."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from netdesign.core.features import FLOORS, MINIMA, SIDE_ROWS, TIES
from netdesign.core.phasing import phased
from netdesign.core.problem import Problem
from netdesign.core.side_rows import SideRows, no_rows
from netdesign.kernels.graph import Floats, Mask
from netdesign.kernels.tolerances import FITS
from netdesign.network.modules import ModuleChoice
from netdesign.solvers.protocol import Mip


def design_columns(problem: Problem, fixed_open: Mask, allowed: Mask) -> Mip:
    """A MIP of the design alone. A modular link that costs nothing to open is open, and a plan drops it if unused."""
    facilities, arcs = problem.facilities, problem.arc_count
    allowed = (allowed | allowed[facilities.other] | fixed_open | problem.must_open) & problem.may_open
    is_free = (facilities.is_modular & (problem.link_cost == 0))[facilities.link] & allowed
    fixed_open = fixed_open | problem.must_open | (is_free & problem.features.isdisjoint({SIDE_ROWS, TIES, FLOORS}))
    cost = np.append(problem.graph.fixed_cost, facilities.cost)
    lower = np.append(fixed_open, np.zeros(facilities.module_count))
    upper = np.append(allowed, facilities.most * allowed[facilities.owner]).astype(float)
    mip = Mip(cost, lower, upper, np.append(np.ones(arcs, bool), facilities.is_whole), *no_rows(problem.width))
    if not facilities.module_count:
        return mip
    # Only an open link has modules, and one with the choice `one` at most one in all.
    is_one = facilities.is_modular & (facilities.choice == ModuleChoice.ONE)
    y = sparse.eye_array(facilities.link_count, arcs, format="csr")
    in_all = sparse.hstack([-y, facilities.by_link], format="csr")[np.flatnonzero(is_one)]
    each = sparse.hstack(
        [-sparse.diags_array(facilities.most) @ y[facilities.owner], sparse.eye_array(facilities.module_count)],
        format="csr",
    )
    needs_row = ~(is_one | fixed_open[: len(is_one)])[facilities.owner]
    at_least_one = sparse.hstack([y, -facilities.by_link], format="csr")[facilities.sized]
    return mip.with_rows(sparse.vstack([in_all, each[np.flatnonzero(needs_row)], at_least_one]), -np.inf, 0.0)


def capacity_matrix(problem: Problem) -> sparse.csr_array:
    """A row for each arc, with the capacity that each design column gives it."""
    facilities = problem.facilities
    modules = (facilities.by_link @ sparse.diags_array(facilities.size)).tocsr()[facilities.link]
    return sparse.hstack([sparse.diags_array(facilities.base[facilities.link]), modules], format="csr")


def cheapest_purchase(
    problem: Problem, load: Floats, known: Floats | None, rows: SideRows, may_open: Mask, vehicles: Floats | None = None
) -> tuple[Mask, Floats] | None:
    """The open arcs and the modules' counts for these loads: from the ladders, or the `known` ones if cheaper.

    For a timetable, the counts of its `vehicles` take the place of the ladders'.
    """
    facilities, arcs, ties = problem.facilities, problem.arc_count, problem.ties
    peak = facilities.peak(load)

    def cost(columns: Floats) -> float:
        if not _suits(problem, rows, columns, peak, may_open):
            return np.inf
        own = problem.graph.fixed_cost @ columns[:arcs] + facilities.cost @ columns[arcs:]
        return float(own + (0.0 if ties is None else ties.cost(columns)))

    found = [] if known is None else [_tidied(problem, known, peak)]
    if (counts := problem.sizes.buy(facilities, peak)) is not None:
        counts = counts if vehicles is None else np.where(problem.has_vehicles[facilities.owner], vehicles, counts)
        needed = _tidied(problem, np.append((peak > 0)[facilities.link] | problem.must_open, counts), peak)
        found.append(needed if ties is None else phased(problem, needed, peak, may_open))
    costs = list(map(cost, found))
    may_be_completed = counts is not None and min(costs) == np.inf and not rows.is_past(found[-1])
    if (
        may_be_completed
        and (completed := _completed(problem, rows, found[-1] if ties is None else needed, may_open)) is not None
    ):
        found.append(_tidied(problem, completed, peak))
        costs.append(cost(found[-1]))
    if min(costs, default=np.inf) == np.inf:
        return None
    best = found[int(np.argmin(costs))]
    return best[:arcs] > 0.5, best[arcs:]


def _tidied(problem: Problem, columns: Floats, peak: Floats) -> Floats:
    """Removes a solver's rounding errors from a purchase, and closes the links that serve nothing."""
    facilities, arcs = problem.facilities, problem.arc_count
    counts = np.where(facilities.is_whole, np.round(columns[arcs:]), columns[arcs:] * (columns[arcs:] > 1e-12))
    may_idle = problem.is_vehicle & ~facilities.is_modular & problem.variant.balanced
    if MINIMA in problem.features:
        may_idle |= ((problem.design_rows.lower > 0) @ problem.design_rows.matrix)[: len(peak)] > 0
    if problem.ties is not None:
        may_idle |= problem.ties.is_tied[: len(peak)]
    is_open = (peak > 0) | (facilities.by_link @ counts > 0) | (may_idle & (columns[: len(peak)] > 0.5))
    return np.append(is_open[facilities.link] | problem.must_open, counts + 0.0)


def _suits(problem: Problem, rows: SideRows, columns: Floats, peak: Floats, may_open: Mask) -> bool:
    facilities, arcs = problem.facilities, problem.arc_count
    is_open, counts = columns[:arcs] > 0.5, columns[arcs:]
    too_many = (facilities.by_link @ counts > 1)[facilities.choice == ModuleChoice.ONE]
    if (is_open & ~may_open).any() or too_many.any() or (counts > facilities.most * FITS).any():
        return False
    if (is_open[facilities.sized] & ((facilities.by_link @ counts)[facilities.sized] == 0)).any():
        return False
    return rows.hold(columns) and bool((peak <= facilities.capacity(is_open, counts) * FITS).all())


def _completed(problem: Problem, side_rows: SideRows, columns: Floats, may_open: Mask) -> Floats | None:
    """The cheapest additions that balance a purchase, or bring it up to a minimum. This solves at once."""
    facilities, arcs = problem.facilities, problem.arc_count
    if not len(side_rows.lower) or ((columns[:arcs] > 0.5) & ~may_open).any():
        return None
    mip = design_columns(problem, columns[:arcs] > 0.5, may_open).with_rows(*side_rows)
    lower, upper = np.maximum(mip.lower, columns), mip.upper.copy()
    settled = arcs + np.flatnonzero(facilities.two_way[facilities.owner])
    if problem.ties is not None:
        mip = problem.ties.added_to(replace(mip, lower=lower), np.arange(problem.width))
        lower, upper = mip.lower, mip.upper
    elif MINIMA not in problem.features:
        upper[settled] = lower[settled]
    values = small_optimum(replace(mip, lower=np.minimum(lower, upper), upper=upper), 20, 1e-4)
    return None if values is None else values[: problem.width]


def small_optimum(mip: Mip, nodes: int, gap: float) -> Floats | None:
    """The best solution within so many nodes. It needs no back end, so any plan can be made."""
    from scipy import optimize  # slow to import, and few problems need it

    rows = optimize.LinearConstraint(mip.matrix, mip.row_lower, mip.row_upper)
    options = {"node_limit": nodes, "mip_rel_gap": gap}
    found = optimize.milp(
        mip.cost, integrality=mip.integer, bounds=(mip.lower, mip.upper), constraints=rows, options=options
    )
    return None if found.x is None else np.asarray(found.x)
