"""One evaluation of the relaxation in `float32`: its value and its subgradient. Both step rules rest on it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.bounds.lagrangian.knapsack import DEMAND, FLOW, Arcs, Knapsacks, fill, probe, ship_all, ship_filled
from netdesign.bounds.lagrangian.link_knapsacks import (
    Bench,
    Links,
    add_supplies,
    allowed_sizes,
    best_size,
    clip_limit_prices,
    price_items,
    rung_values,
    ship,
)
from netdesign.bounds.lagrangian.parameters import BOUND
from netdesign.bounds.lagrangian.row_ascent import Multipliers, RowAscent, price_rows
from netdesign.bounds.lagrangian.rows import CLOSED, FREE
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import by_type, inner, kernel
from netdesign.kernels.vectors import Rows


class Workspace(NamedTuple):
    """`y` and `reduced_cost` are results: the averaged solution, and each arc's value."""

    trial: Rows
    imbalance: Rows
    direction: Rows
    knapsacks: Knapsacks
    bench: Bench
    y: Floats
    reduced_cost: Floats


class ArcValues(NamedTuple):
    """For each arc in one iteration: its fixed cost with the rows' prices, its reduced cost, and whether it opens.

    A free arc stays closed if its knapsack's value reaches `enough`, and is then left out until the iteration `due`.
    """

    fixed_cost: Floats
    enough: Floats
    value: Floats
    is_open: Floats
    due: Floats
    listed: NDArray[np.uint64]
    roomy: NDArray[np.uint64]
    filled: NDArray[np.uint64]


@kernel
def new_arc_values(arcs: int) -> ArcValues:
    floats, lists = np.zeros((5, arcs)), np.zeros((3, arcs + 1), np.uint64)
    return ArcValues(floats[0], floats[1], floats[2], floats[3], floats[4], lists[0], lists[1], lists[2])


@inner
def _start_imbalance(arcs: Arcs, trial: Rows, imbalance: Rows) -> float:
    """The supplies' part of the subgradient, and of the value."""
    value = 0.0
    for column in range(len(arcs.origin)):
        origin, destination = np.uint64(arcs.origin[column]), np.uint64(arcs.destination[column])
        demand = arcs.commodity[DEMAND, column]
        value += np.float64(demand) * (trial[destination, column] - trial[origin, column])
        imbalance[destination, column] += demand
        imbalance[origin, column] -= demand
    return value


@inner
def _solve_arcs(
    arcs: Arcs, active: Ints, status: Ints, multiplier: Floats, work: Workspace, state: ArcValues, iteration: int
) -> tuple[float, float]:
    """Solve the knapsacks that are due and ship the open arcs' flow. Returns their and the supplies' values."""
    sacks, result, supplies = work.knapsacks, 0.0, _start_imbalance(arcs, work.trial, work.imbalance)
    listed = roomy = filled = np.uint64(0)
    for place in range(len(active)):
        state.listed[listed] = arc = np.uint64(active[place])
        listed += np.uint64(state.due[arc] <= iteration)
    for place in range(listed):
        arc = state.listed[place]
        sacks.best[arc] = probe(arcs, arc, work.trial, multiplier[arc], sacks)
    for place in range(listed):
        arc = state.listed[place]
        state.enough[arc] = -state.fixed_cost[arc] if status[arc] == FREE else np.inf
        opens = sacks.best[arc] < state.enough[arc]
        binds = (multiplier[arc] > 0) | (sacks.probe[arc, FLOW] > arcs.capacity[arc])
        state.roomy[roomy] = state.filled[filled] = sacks.pending[filled] = arc
        roomy, filled = roomy + np.uint64(opens & ~binds), filled + np.uint64(opens & binds)
    fill(arcs, len(state.filled[:filled]), work.trial, multiplier, state.enough, sacks)
    for place in range(listed):
        arc = state.listed[place]
        state.value[arc] = value = state.fixed_cost[arc] + sacks.best[arc]
        state.is_open[arc] = is_open = np.float64(sacks.best[arc] < state.enough[arc])
        result += is_open * value
        skipped = min(value / arcs.skip_cost[arc], BOUND.most_skipped)
        state.due[arc] = iteration + (1 - is_open) * skipped
    for place in range(roomy):
        ship_all(arcs, state.roomy[place], work.trial, work.imbalance)
    for place in range(filled):
        if state.is_open[state.filled[place]]:
            ship_filled(arcs, state.filled[place], work.trial, sacks, work.imbalance)
    return result, supplies


@inner
def _solve_links(
    links: Links, active: Ints, status: Ints, multiplier: Floats, work: Workspace, state: ArcValues, iteration: int
) -> tuple[float, float]:
    """Solves the links with sizes and rules. Here `state` is by rung, and a link is due with its first rung."""
    bench, result = work.bench, 0.0
    clip_limit_prices(links, work.trial)
    for link in range(len(links.tolerance)):
        first = links.first_rung[link]
        if status[first] == CLOSED or state.due[first] > iteration:
            continue
        (least, most), gain, cost = allowed_sizes(links, status, link), price_items(links, bench, link, work.trial), 0.0
        for size in range(most):
            cost += state.fixed_cost[first + size]
            bench.cost[size], bench.bound[size] = cost, cost + gain
        chosen, value, bank = best_size(links, bench, link, least, most, multiplier, work.knapsacks)
        rung_values(bench.bound, least, most, first, state.value)
        for size in range(most):
            state.is_open[first + size] = size <= chosen
        if chosen < 0:
            state.due[first] = iteration + min(state.value[first] / links.skip_cost[link], BOUND.most_skipped)
        else:
            ship(links, bench, link, chosen, work.knapsacks, bank, work.imbalance)
            result += value
    return result, add_supplies(links, work.trial, work.imbalance)


_solve: Callable[..., tuple[float, float]] = by_type({Arcs: _solve_arcs, Links: _solve_links})
Data = Arcs | Links


@inner
def evaluate(
    arcs: Data,
    active: Ints,
    status: Ints,
    at: Multipliers,
    work: Workspace,
    rows: RowAscent,
    state: ArcValues,
    iteration: int,
) -> float:
    """The value at the multipliers on trial. It leaves out skipped arcs, so it steers the search but is no bound."""
    copy_to(arcs.fixed_cost, state.fixed_cost)
    priced = price_rows(rows, state.fixed_cost)
    opened, supplies = _solve(arcs, active, status, at.capacity, work, state, iteration)
    return supplies + priced + opened


@inner
def copy_to(source: Floats, target: Floats) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@inner
def average(y: Floats, is_open: Floats, mixing: float) -> None:
    for arc in range(len(y)):
        y[arc] += mixing * (is_open[arc] + 1e-30 - y[arc])
