"""What the path MIP and the arc MIP share: the design columns, and the rows that tie flow to them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.models.plan import Plan
from netdesign.models.problem import Problem
from netdesign.models.purchases import capacity_matrix, design_columns
from netdesign.solvers.protocol import Mip


@dataclass(frozen=True)
class DesignMip:
    """`mip` starts with the arcs' `y` and the modules' counts. `to_plan` reads the design from a solution.

    With `carrying`, the other arcs may open only empty.
    """

    mip: Mip
    to_plan: Callable[[Floats], Plan | None]
    carrying: Mask | None = None


class Flows(NamedTuple):
    """The flow columns: their costs, and each use of an arc by a column and its commodity."""

    cost: Floats
    column: Ints
    commodity: Ints
    arc: Ints


def link_flows_to_arcs(problem: Problem, flows: Flows, fixed_open: Mask, allowed: Mask, *, forcing: bool) -> Mip:
    """A MIP with capacity, forcing and variant rows."""
    graph, facilities, arcs = problem.graph, problem.facilities, problem.arc_count
    design = design_columns(problem, fixed_open, allowed)
    mip = design.with_columns(flows.cost, 1.0, problem.variant.single_path)
    width, column = len(mip.cost), len(design.cost) + flows.column
    pairs, pair_of_use = np.unique(flows.commodity * arcs + flows.arc, return_inverse=True)
    pair_commodity, pair_arc = np.divmod(pairs, arcs)

    # Where all the demand that could come fits, the forcing rows imply the capacity row.
    could_come = np.bincount(graph.row[pair_arc], graph.demand[pair_commodity], arcs)
    limited = np.flatnonzero(could_come > facilities.base[facilities.link] * forcing)
    # A row is in units of the link's smallest size, so that a solver's tolerance cannot hide a whole module.
    unit = graph.capacity.copy()
    np.minimum.at(unit, facilities.owner, facilities.size)
    per_unit = np.divide(1.0, unit[facilities.link], out=np.zeros(arcs), where=unit[facilities.link] > 0)
    filling = graph.demand[flows.commodity] * per_unit[flows.arc]
    loads = sparse.csr_array((filling, (graph.row[flows.arc], flows.column)), (arcs, len(flows.cost)))
    capacity_rows = sparse.hstack([-sparse.diags_array(per_unit) @ capacity_matrix(problem), loads], format="csr")
    mip = mip.with_rows(capacity_rows[limited].sorted_indices(), -np.inf, 0.0)
    if forcing:
        forcing_rows = _rows(np.ones(len(flows.arc)), pair_of_use, column, -np.ones(len(pairs)), pair_arc, width)
        mip = mip.with_rows(forcing_rows[np.flatnonzero(design.lower[pair_arc] == 0)], -np.inf, 0.0)
    return mip.with_rows(problem.design_rows, 0.0, 0.0)


def _rows(values: Floats, row: Ints, column: Ints, y_values: Floats, y_column: Ints, width: int) -> sparse.csr_array:
    """Rows with these flow entries and one entry for a `y` each."""
    place = np.concatenate([row, np.arange(len(y_column))]), np.concatenate([column, y_column])
    return sparse.csr_array((np.concatenate([values, y_values]), place), (len(y_column), width))
