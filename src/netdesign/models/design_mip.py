"""What the path MIP and the arc MIP share: the arcs' `y`, and the rows that tie flow to them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.models.plan import Plan
from netdesign.models.problem import Problem
from netdesign.solvers.protocol import Mip


@dataclass(frozen=True)
class DesignMip:
    """The first columns of `mip` are the arcs' `y`. `to_plan` reads the design from a solution."""

    mip: Mip
    to_plan: Callable[[Floats], Plan | None]


class Flows(NamedTuple):
    """The flow columns: their costs, and each use of an arc by a column and its commodity."""

    cost: Floats
    column: Ints
    commodity: Ints
    arc: Ints


def link_flows_to_arcs(problem: Problem, flows: Flows, fixed_open: Mask, allowed: Mask, *, forcing: bool) -> Mip:
    """A MIP with capacity, forcing and variant rows."""
    graph, arcs = problem.graph, problem.arc_count
    width = arcs + len(flows.cost)
    fixed_open = fixed_open | problem.must_open
    allowed = (allowed | fixed_open) & problem.may_open
    no_rows = sparse.csr_array((0, width))
    mip = Mip(
        np.concatenate([graph.fixed_cost, flows.cost]),
        np.concatenate([fixed_open, np.zeros(len(flows.cost))]),
        np.concatenate([allowed, np.ones(len(flows.cost))]),
        np.repeat([True, problem.variant.single_path], [arcs, len(flows.cost)]),
        no_rows,
        np.zeros(0),
        np.zeros(0),
    )
    pairs, pair_of_use = np.unique(flows.commodity * arcs + flows.arc, return_inverse=True)
    pair_commodity, pair_arc = np.divmod(pairs, arcs)

    # Where all the demand that could come fits, the forcing rows imply the capacity row.
    room = graph.capacity
    could_come = np.bincount(pair_arc, graph.demand[pair_commodity], arcs)
    limited = np.flatnonzero(could_come > room if forcing else could_come > 0)
    filling = graph.demand[flows.commodity] * problem.per_capacity[flows.arc]
    capacity_rows = _rows(filling, flows.arc, arcs + flows.column, -room * problem.per_capacity, np.arange(arcs), width)
    mip = mip.with_rows(capacity_rows[limited], -np.inf, 0.0)
    if forcing:
        ones = np.ones(len(flows.arc))
        forcing_rows = _rows(ones, pair_of_use, arcs + flows.column, -np.ones(len(pairs)), pair_arc, width)
        mip = mip.with_rows(forcing_rows[np.flatnonzero(~fixed_open[pair_arc])], -np.inf, 0.0)
    return mip.with_rows(problem.design_rows, 0.0, 0.0)


def _rows(values: Floats, row: Ints, column: Ints, y_values: Floats, y_column: Ints, width: int) -> sparse.csr_array:
    """Rows with these flow entries and one entry for a `y` each."""
    place = np.concatenate([row, np.arange(len(y_column))]), np.concatenate([column, y_column])
    return sparse.csr_array((np.concatenate([values, y_values]), place), (len(y_column), width))
