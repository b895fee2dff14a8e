"""What the path MIP and the arc MIP share: the design columns, and the rows that tie flow to them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netdesign.core.paths import look_up
from netdesign.core.plan import Plan
from netdesign.core.problem import Problem
from netdesign.core.purchases import capacity_matrix, design_columns
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.solvers.protocol import Mip


@dataclass(frozen=True)
class DesignMip:
    """`mip` starts with the arcs' `y` and the modules' counts. `to_plan` reads the design from a solution.

    `from_plan` gives the solution for a design, if the model has the columns for it.
    A model with ties, floors or tariffs has the `arc` of each column, or -1, and whether it `decides`.
    """

    mip: Mip
    to_plan: Callable[[Floats], Plan | None]
    from_plan: Callable[[Plan], Floats | None]
    arc: Ints | None = None
    decides: Mask | None = None


class Flows(NamedTuple):
    """The flow columns: their costs, and each use of an arc by a column and its commodity."""

    cost: Floats
    column: Ints
    commodity: Ints
    arc: Ints


class Shipments(NamedTuple):
    """Each shipment goes from one place to another. A place is a node as one flow sees it."""

    position: Ints
    start: Ints
    end: Ints
    amount: Floats


def with_flows(mip: Mip, plan: Plan, flow_keys: NDArray[Any], keys: NDArray[Any], shares: Floats) -> Floats | None:
    """The solution that buys what the plan does, and adds each share to the flow column with its key."""
    order = np.argsort(flow_keys)
    place, is_there = look_up(flow_keys[order], keys)
    if not is_there.all():
        return None
    flows = np.bincount(order[place], shares, len(order))
    return np.asarray(np.maximum(np.concatenate([plan.is_open, plan.counts, flows]), mip.lower))


def link_flows_to_arcs(
    problem: Problem, flows: Flows, fixed_open: Mask, allowed: Mask, *, forcing: bool | Mask, state: Ints | None = None
) -> Mip:
    """A MIP with capacity, forcing and variant rows. `forcing` may choose rows, by commodity and arc.

    Only the commodities of one `state` add up in a capacity row.
    """
    graph, facilities, arcs = problem.graph, problem.facilities, problem.arc_count
    design = design_columns(problem, fixed_open, allowed)
    mip = design.with_columns(flows.cost, 1.0, problem.variant.single_path)
    width, column = len(mip.cost), len(design.cost) + flows.column
    pairs, pair_of_use = np.unique(flows.commodity * arcs + flows.arc, return_inverse=True)
    pair_commodity, pair_arc = np.divmod(pairs, arcs)
    state = np.zeros(problem.commodity_count, np.int64) if state is None else state
    pair_row, states = state[pair_commodity] * arcs + graph.row[pair_arc], int(state.max(initial=0)) + 1

    # Where all the demand that could come fits, the forcing rows imply the capacity row.
    could_come = np.bincount(pair_row, graph.demand[pair_commodity], states * arcs)
    is_forced = np.broadcast_to(forcing, (problem.commodity_count, arcs))[pair_commodity, pair_arc]
    all_forced = np.bincount(pair_row, ~is_forced, states * arcs) == 0
    limited = np.flatnonzero(could_come > np.tile(facilities.base[facilities.link], states) * all_forced)
    # A row is in units of the link's smallest size, so that a solver's tolerance cannot hide a whole module.
    unit = graph.capacity.copy()
    np.minimum.at(unit, facilities.owner, facilities.size)
    per_unit = np.divide(1.0, unit[facilities.link], out=np.zeros(arcs), where=unit[facilities.link] > 0)
    filling = graph.demand[flows.commodity] * per_unit[flows.arc]
    loads = sparse.csr_array((filling, (pair_row[pair_of_use], flows.column)), (states * arcs, len(flows.cost)))
    provided = (-sparse.diags_array(per_unit) @ capacity_matrix(problem)).tocsr()
    capacity_rows = sparse.hstack([provided[limited % arcs], loads[limited]], format="csr")
    mip = mip.with_rows(capacity_rows.sorted_indices(), -np.inf, 0.0)
    if is_forced.any():
        forcing_rows = _rows(np.ones(len(flows.arc)), pair_of_use, column, -np.ones(len(pairs)), pair_arc, width)
        mip = mip.with_rows(forcing_rows[np.flatnonzero(is_forced & (design.lower[pair_arc] == 0))], -np.inf, 0.0)
    return mip.with_rows(*problem.design_rows)


def _rows(values: Floats, row: Ints, column: Ints, y_values: Floats, y_column: Ints, width: int) -> sparse.csr_array:
    """Rows with these flow entries and one entry for a `y` each."""
    place = np.concatenate([row, np.arange(len(y_column))]), np.concatenate([column, y_column])
    return sparse.csr_array((np.concatenate([values, y_values]), place), (len(y_column), width))


def with_conservation(mip: Mip, columns: Shipments, supplies: Shipments) -> Mip:
    """A row for each place: the `columns`, by their positions, ship from one to another what the `supplies` ask for."""
    count, places = len(columns.start), [columns.start, columns.end, supplies.start, supplies.end]
    distinct, row = np.unique(np.concatenate(places), return_inverse=True)
    entries = np.append(columns.amount, -columns.amount), (row[: 2 * count], np.tile(columns.position, 2))
    supply = np.bincount(row[2 * count :], np.append(supplies.amount, -supplies.amount), len(distinct))
    return mip.with_rows(sparse.csr_array(entries, (len(distinct), len(mip.cost))), supply, supply)
