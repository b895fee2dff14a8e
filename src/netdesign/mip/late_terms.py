"""Adds the ties, the floors and the tariffs to a model of the design and the flow."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.core.plan import Plan
from netdesign.core.problem import Problem
from netdesign.core.tariffs import Tariffs
from netdesign.kernels.graph import Floats, Ints
from netdesign.mip.design_mip import DesignMip
from netdesign.solvers.protocol import Mip


class Uses(NamedTuple):
    """A 1 in `column[i]` puts `amount[i]` on `arc[i]` in the normal state of `scenario[i]`."""

    column: Ints
    arc: Ints
    scenario: Ints
    amount: Floats


def _loads(problem: Problem, uses: Uses, arcs: Ints, width: int) -> sparse.csr_array:
    """A row for each scenario and each of these arcs, which are sorted."""
    kept, scenarios = np.isin(uses.arc, arcs), len(problem.states.scenarios)
    row = uses.scenario[kept] * len(arcs) + np.searchsorted(arcs, uses.arc[kept])
    return sparse.csr_array((uses.amount[kept], (row, uses.column[kept])), (scenarios * len(arcs), width))


def _with_floors(problem: Problem, mip: Mip, design: Ints, uses: Uses, floor: Floats) -> Mip:
    arcs = np.intersect1d(np.flatnonzero(floor), design)
    loads, each = _loads(problem, uses, arcs, len(mip.cost)), np.tile(arcs, len(problem.states.scenarios))
    opened = sparse.csr_array((np.ones(len(each)), (np.arange(len(each)), np.searchsorted(design, each))), loads.shape)
    return mip.with_rows(sparse.diags_array(1 / floor[each]) @ loads - opened, 0.0, np.inf)


def _most_at_each_rate(problem: Problem, tariffs: Tariffs) -> Floats:
    """Beyond this load, a rate is no cheaper than another of its arc, or the arc is full."""
    graph, count = problem.graph, len(tariffs.arc)
    is_last = np.bincount(graph.tail, graph.capacity > 0, problem.node_count)[graph.head] == 0
    wanted = np.bincount(graph.destination, graph.demand, problem.node_count)[graph.head]
    most = np.minimum(graph.capacity, np.where(is_last, wanted, np.inf))[tariffs.arc]
    for shift in range(1, int(np.bincount(tariffs.arc).max(initial=0))):
        one, other = np.arange(count - shift), np.arange(shift, count)  # the rates of an arc ascend
        one, other = (
            own[(tariffs.arc[one] == tariffs.arc[other]) & (tariffs.unit_cost[other] > 0)] for own in (one, other)
        )
        most[other] = np.minimum(most[other], tariffs.unit_cost[one] * tariffs.least[one] / tariffs.unit_cost[other])
    return np.asarray(most)


def _with_tariffs(problem: Problem, mip: Mip, uses: Uses, tariffs: Tariffs) -> Mip:
    """Each rate in each scenario gets a choice, and the load within and beyond its least quantity."""
    (arcs, arc), scenarios = np.unique(tariffs.arc, return_inverse=True), len(tariffs.weight)
    loads, weight = _loads(problem, uses, arcs, len(mip.cost)), np.repeat(tariffs.weight, len(arc))
    least, unit_cost, paid, most = (
        np.tile(own, scenarios) for own in (*tariffs[1:4], _most_at_each_rate(problem, tariffs))
    )
    mip = mip.with_columns(weight * unit_cost * least, 1.0, True).with_columns(-weight * paid, np.inf, False)
    mip = mip.with_columns(weight * (unit_cost - paid), np.inf, False)
    row = (np.arange(scenarios)[:, None] * len(arcs) + arc).ravel()
    by_arc, each = sparse.csr_array((np.ones(len(row)), (row, np.arange(len(row))))), sparse.eye_array(len(row))
    within, beyond = (-sparse.diags_array(own) for own in (np.minimum(least, most), (most - least).clip(min=0)))
    blocks = [
        [-loads, None, by_arc, by_arc],
        [None, by_arc, None, None],
        [None, within, each, None],
        [None, beyond, None, each],
    ]
    sides = np.repeat(
        [[0.0, -np.inf, -np.inf], [0.0, 1.0, 0.0]], [loads.shape[0], loads.shape[0], 2 * len(row)], axis=1
    )
    return mip.with_rows(sparse.block_array(blocks, format="csr"), *sides)


def _tariff_values(tariffs: Tariffs, load: Floats) -> Floats:
    is_chosen, carried = np.zeros((len(load), len(tariffs.arc))), load[:, tariffs.arc]
    np.put_along_axis(is_chosen, tariffs.chosen(load), 1.0, axis=1)
    parts = carried > 0, np.minimum(carried, tariffs.least), (carried - tariffs.least).clip(min=0)
    return np.concatenate([(is_chosen * own).ravel() for own in parts])


def with_late_terms(problem: Problem, model: DesignMip, design: Ints, uses: Uses) -> DesignMip:
    """The model starts with the `design` columns."""
    mip, ties, tariffs, width = model.mip, problem.ties, problem.tariffs, len(model.mip.cost)
    arc = np.full(width, -1)
    arc[: len(design)], arc[uses.column] = (
        np.append(np.arange(problem.arc_count), problem.facilities.owner)[design],
        uses.arc,
    )
    if problem.floor is not None:
        mip = _with_floors(problem, mip, design, uses, problem.floor)
    if tariffs is not None:
        mip, arc = (
            _with_tariffs(problem, mip, uses, tariffs),
            np.append(arc, np.tile(tariffs.arc, 3 * len(tariffs.weight))),
        )
    if ties is not None:
        mip = ties.added_to(mip, design)

    def from_plan(plan: Plan) -> Floats | None:
        if (values := model.from_plan(plan)) is None:
            return None
        if tariffs is not None:
            values = np.append(values, _tariff_values(tariffs, plan.paths.carried(problem, plan.share)))
        return values if ties is None else np.append(values, ties.changes(np.append(plan.is_open, plan.counts)))

    arc = np.pad(arc, (0, len(mip.cost) - len(arc)), constant_values=-1)
    decides = mip.integer & (arc >= 0)
    decides[uses.column] = False
    return DesignMip(mip, lambda values: model.to_plan(values[:width]), from_plan, arc, decides)
