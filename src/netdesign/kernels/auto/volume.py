"""The volume algorithm (Barahona and Anbil 2000) on the relaxation of flow conservation and of the balance rows."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.auto.knapsack import DEMAND, WEIGHT, Arcs, fill, first_probe, ship
from netdesign.kernels.auto.lanes import WIDTH, Rows, load, spread, store, total
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inner, kernel

CLOSED, OPEN, FREE = 0, 1, 2
PATIENCE, SHRINK, GROWTH = 8, 0.66, 1.1
"""The step shrinks after this many iterations without a better value, and grows with each well-aimed success."""
NAP_SHARE, LONGEST_NAP = 0.06, 8
"""A free arc is left out for one iteration per this share of its fixed cost that its reduced cost is above 0."""


class Multipliers(NamedTuple):
    """A potential per node and commodity, one per node for the balance, and a toll per arc."""

    potential: Rows
    balance: Floats
    toll: Floats


class Workspace(NamedTuple):
    """`y` and `reduced_cost` are results: the averaged solution, and each arc's value at the best multipliers."""

    trial: Rows
    imbalance: Rows
    direction: Rows
    reduced: Rows
    y: Floats
    reduced_cost: Floats


class Pace(NamedTuple):
    """Stop at the value `cutoff`, and aim steps at `target`.

    `smoothing` is the most weight that a new subgradient gets. `balance_weight` is 0 without balance rows.
    """

    iterations: int
    cutoff: float
    target: float
    step: float
    smoothing: float
    balance_weight: float


@inner
def _start_imbalance(arcs: Arcs, trial: Rows, imbalance: Rows) -> float:
    """The supplies' part of the subgradient, and of the value."""
    value = 0.0
    for column in range(len(arcs.origin)):
        demand, origin, destination = arcs.commodity[DEMAND, column], arcs.origin[column], arcs.destination[column]
        value += np.float64(demand) * (trial[destination, column] - trial[origin, column])
        imbalance[destination, column] += demand
        imbalance[origin, column] -= demand
    return value


@inner
def _solve_arcs(
    arcs: Arcs, active: Ints, state: Ints, balance: Floats, toll: Floats, work: Workspace, nap: Ints, values: Floats
) -> float:
    """Solve these arcs' knapsacks, note each reduced cost in `values`, and return their part of the value.

    `nap` gets the number of iterations for which an arc may be left out.
    """
    result = 0.0
    for arc in active:
        if nap[arc] > 0:
            nap[arc] -= 1
            continue
        fixed_cost = arcs.fixed_cost[arc] + balance[arcs.tail[arc]] - balance[arcs.head[arc]]
        capacity, is_free = arcs.capacity[arc], state[arc] == FREE
        gain, flow = first_probe(arcs, arc, work.trial, work.reduced, toll[arc])
        value = fixed_cost + gain + toll[arc] * (flow - capacity)
        low = high = share = 0.0
        if (value < 0 or not is_free) and (toll[arc] > 0 or flow > capacity):
            gain, toll[arc], low, high, share = fill(
                arcs.commodity, work.reduced, arcs.width[arc], capacity, arcs.tolerance[arc], toll[arc], gain, flow
            )
            value = fixed_cost + gain
        values[arc] = value
        if value < 0 or not is_free:
            result += value
            ship(arcs, arc, work.reduced, low, high, share, work.imbalance)
        else:
            nap[arc] = int(min(value / (NAP_SHARE * arcs.fixed_cost[arc] + 1e-9), LONGEST_NAP))
    return result


@inner
def _products(arcs: Arcs, work: Workspace) -> tuple[float, float, float]:
    """The weighted products of direction and subgradient: d.d, d.g and g.g."""
    old = mixed = new = spread(0.0)
    for node in range(work.trial.shape[0]):
        for column in range(0, work.trial.shape[1], WIDTH):
            weight = load(arcs.commodity, WEIGHT, column)
            direction, imbalance = load(work.direction, node, column), load(work.imbalance, node, column)
            weighted = weight * direction
            old, mixed = old + weighted * direction, mixed + weighted * imbalance
            new = new + weight * imbalance * imbalance
    return total(old), total(mixed), total(new)


@inner
def _advance(arcs: Arcs, best: Rows, work: Workspace, improved: bool, mixing: float, length: float) -> None:
    """In one pass: keep the trial if it improved, average the direction, take the step, clear the subgradient."""
    kept, taken, stride, zero = spread(1 - mixing), spread(mixing), spread(length), spread(0.0)
    floor = spread(1e-15)  # keeps a fading entry out of the subnormal range, where arithmetic is slow
    source = work.trial if improved else best
    for node in range(best.shape[0]):
        for column in range(0, best.shape[1], WIDTH):
            direction = kept * load(work.direction, node, column) + taken * load(work.imbalance, node, column)
            direction = direction + floor
            centre = load(source, node, column)
            store(work.direction, node, column, direction)
            store(work.imbalance, node, column, zero)
            store(best, node, column, centre)
            store(work.trial, node, column, centre + stride * load(arcs.commodity, WEIGHT, column) * direction)


@kernel
def ascend(
    arcs: Arcs, state: Ints, active: Ints, best: Multipliers, work: Workspace, pace: Pace
) -> tuple[float, float]:
    """Improve `best` in place, with each arc CLOSED, OPEN or FREE; `active` lists those that are not closed.

    Returns the best value and the last step size. The value is in `float32` and leaves out napping arcs,
    so it steers the search but is no bound to report.
    """
    nodes = len(best.balance)
    balance, drift, excess = best.balance.copy(), np.zeros(nodes), np.zeros(nodes)
    nap, values = np.zeros(len(state), np.int64), np.zeros(len(state))
    _advance(arcs, best.potential, work, False, 1.0, 0.0)
    record, step, failures = -1e300, pace.step, 0
    for iteration in range(pace.iterations):
        value = _start_imbalance(arcs, work.trial, work.imbalance)
        value += _solve_arcs(arcs, active, state, balance, best.toll, work, nap, values)
        old, mixed, new = _products(arcs, work)
        spread_out = old - 2 * mixed + new
        mixing = min(max((old - mixed) / spread_out, pace.smoothing / 5), pace.smoothing) if spread_out > 0 else 1.0
        if iteration == 0:
            mixing = 1.0
        improved = value > record
        failures = 0 if improved else failures + 1
        if improved:
            record = value
            step = min(step * GROWTH, 2.0) if mixed >= 0 else step
        elif failures % PATIENCE == 0:
            step = max(step * SHRINK, 1e-5)

        averaging = max(mixing, 1 / (iteration + 1))
        for arc in active:
            is_open = values[arc] < 0 or state[arc] == OPEN
            work.y[arc] += averaging * (is_open + 1e-30 - work.y[arc])
            if improved:
                work.reduced_cost[arc] = values[arc]
            if is_open and pace.balance_weight > 0:
                excess[arcs.tail[arc]] += 1
                excess[arcs.head[arc]] -= 1
        norm = (1 - mixing) ** 2 * old + 2 * mixing * (1 - mixing) * mixed + mixing**2 * new
        for node in range(nodes):
            drift[node] += mixing * (excess[node] - drift[node])
            excess[node] = 0.0
            norm += pace.balance_weight * drift[node] ** 2
        done = record >= pace.cutoff or not norm > 1e-9
        length = 0.0 if done else step * max(pace.target - record, 1e-3 * abs(record)) / norm
        _advance(arcs, best.potential, work, improved, mixing, length)
        for node in range(nodes):
            if improved:
                best.balance[node] = balance[node]
            balance[node] = best.balance[node] + length * pace.balance_weight * drift[node]
        if done:
            break
    return record, step
