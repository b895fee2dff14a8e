"""A feasible design in the solvers' terms."""

from dataclasses import dataclass

import numpy as np

from netdesign.core.choices import keep_choices
from netdesign.core.features import SIDE_ROWS
from netdesign.core.paths import Paths
from netdesign.core.problem import Problem
from netdesign.core.purchases import cheapest_purchase
from netdesign.core.standby import NO_STANDBY, Standby, keep_limits, peak_loads, settled
from netdesign.core.vehicles import Vehicles, buy_vehicles
from netdesign.kernels.circulation import balance
from netdesign.kernels.graph import Floats, Mask
from netdesign.kernels.tolerances import LP_SLACK, NEGLIGIBLE_SHARE


@dataclass(frozen=True, eq=False)
class Plan:
    """Path `p` carries `share[p]` of its commodity's demand. `counts` has the number bought of each module.

    What an optional commodity's shares lack is unserved.
    """

    is_open: Mask
    paths: Paths
    share: Floats
    cost: float
    counts: Floats
    standby: Standby = NO_STANDBY
    vehicles: Vehicles | None = None

    def served(self, problem: Problem) -> Floats:
        """The share of each commodity that is served."""
        return np.bincount(self.paths.commodity, self.share, problem.commodity_count).astype(float)


def make_plan(
    problem: Problem,
    paths: Paths,
    share: Floats | None = None,
    bought: Floats | None = None,
    standby: Standby = NO_STANDBY,
) -> Plan | None:
    """The cheapest design that carries these flows, or None if they break a rule.

    `bought` is a purchase known to suit them, as the arcs' `y` and the modules' counts. It is taken if none is cheaper.
    """
    graph = problem.graph
    paths, share = _carrying(problem, paths, np.ones(len(paths)) if share is None else share)
    shipped = np.bincount(paths.commodity, share, problem.commodity_count)
    is_short = problem.is_optional & (shipped < 1 - 1e-8)
    if (np.abs(shipped - 1)[~is_short] > 10 * LP_SLACK).any():
        return None
    share = share / np.where(is_short, 1.0, shipped)[paths.commodity]
    if problem.rules is None:
        load = paths.loads(problem, share)
    elif not (keep_limits(problem, paths).all() and keep_choices(problem, paths)):
        return None
    elif (needed := settled(problem, paths, share, standby)) is not None:
        standby, load = needed, peak_loads(problem, paths, share, needed)
    else:
        return None
    if (load > graph.capacity * (1 + LP_SLACK)).any():
        return None
    vehicles = None
    if problem.facilities.module_count or problem.rules is not None:
        rows = problem.design_rows
        if (measures := problem.measures) is not None and measures.counts_flow.any():
            rows = rows.joined(measures.rows_beside(paths.measured(problem, share)))
        if problem.clock is not None and len(paths):
            is_open, counts, vehicles = buy_vehicles(problem, paths, share, load, rows) or (None, np.zeros(0), None)
        else:
            may_open = _above_floors(problem, paths, share)
            is_open, counts = cheapest_purchase(problem, load, bought, rows, may_open) or (None, np.zeros(0))
    else:
        is_open, counts = close_design(problem, load > 0), np.zeros(0)
    if is_open is None or (SIDE_ROWS in problem.features and not problem.design_rows.hold(np.append(is_open, counts))):
        return None
    cost = float(graph.fixed_cost[is_open].sum() + problem.facilities.cost @ counts + paths.costs(problem) @ share)
    cost += float(problem.unserved_cost[is_short] @ (1 - shipped[is_short]))
    if problem.ties is not None:
        cost += problem.ties.cost(np.append(is_open, counts))
    if problem.tariffs is not None:
        cost += problem.tariffs.cost(paths.carried(problem, share))
    is_barred = len(standby.paths) and np.isinf(standby.paths.costs(problem)).any()
    return Plan(is_open, paths, share, cost, counts, standby, vehicles) if np.isfinite(cost) and not is_barred else None


def _above_floors(problem: Problem, paths: Paths, share: Floats) -> Mask:
    """The arcs that may be open under these flows."""
    if problem.floor is None:
        return problem.may_open
    is_enough = paths.carried(problem, share).min(axis=0) >= problem.floor * (1 - 5 * LP_SLACK)
    return np.asarray(
        problem.may_open & is_enough & is_enough[problem.facilities.other] & (not paths.come_back(problem))
    )


def _carrying(problem: Problem, paths: Paths, share: Floats) -> tuple[Paths, Floats]:
    """Drops the paths that are a solver's rounding errors, and joins the copies of a split path."""
    is_single = problem.takes_one_path[paths.commodity]
    carrying = share > np.where(is_single, 0.5, NEGLIGIBLE_SHARE)
    paths, share = paths.select(carrying), np.where(is_single, 1.0, share)[carrying]
    if not problem.variant.single_path and not (first := paths.first_copies()).all():
        group = np.unique(paths.keys, return_inverse=True)[1]
        paths, share = paths.select(first), np.bincount(group, share).astype(np.float64)[group[first]]
    return paths, share


def close_design(problem: Problem, needed: Mask, cost: Floats | None = None) -> Mask | None:
    """The cheapest set of open arcs that holds the `needed` ones and keeps the variant's rows. It buys no modules."""
    other = problem.facilities.other
    one_way = other == np.arange(len(other))
    chosen = needed | problem.must_open
    if cost is not None:
        chosen = chosen | (problem.may_open & (cost < 0) & ~(one_way & problem.variant.balanced))
    chosen = chosen | chosen[other]
    if not problem.variant.balanced:
        return chosen
    cost = problem.graph.fixed_cost if cost is None else cost
    free = problem.may_open & ~chosen & one_way
    return chosen if balance(problem.graph, cost, free, chosen, np.zeros(problem.node_count), problem.search) else None
