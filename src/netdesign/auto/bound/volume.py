"""The volume algorithm (Barahona and Anbil 2000) on the relaxation of flow conservation and of the balance rows."""

from typing import NamedTuple

import numpy as np

from netdesign.auto.bound.knapsack import DEMAND, WEIGHT, Arcs, fill, first_probe, ship
from netdesign.auto.bound.parameters import BOUND
from netdesign.auto.shared.lanes import WIDTH, Rows, load, spread, store, total
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inner, kernel

CLOSED, OPEN, FREE = 0, 1, 2


class Multipliers(NamedTuple):
    """A potential per node and commodity, one per node for the balance, and one per arc for its capacity."""

    potential: Rows
    balance: Floats
    capacity: Floats


class Workspace(NamedTuple):
    """`y` and `reduced_cost` are results: the averaged solution, and each arc's value at the best multipliers."""

    trial: Rows
    imbalance: Rows
    direction: Rows
    reduced: Rows
    y: Floats
    reduced_cost: Floats


class AscentSettings(NamedTuple):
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
    arcs: Arcs,
    active: Ints,
    status: Ints,
    balance: Floats,
    multiplier: Floats,
    work: Workspace,
    skip: Ints,
    values: Floats,
) -> float:
    """Solve these arcs' knapsacks, note each reduced cost in `values`, and return their part of the value.

    `skip` gets the number of iterations for which an arc may be left out.
    """
    result = 0.0
    for arc in active:
        if skip[arc] > 0:
            skip[arc] -= 1
            continue
        fixed_cost = arcs.fixed_cost[arc] + balance[arcs.tail[arc]] - balance[arcs.head[arc]]
        capacity, is_free = arcs.capacity[arc], status[arc] == FREE
        gain, flow = first_probe(arcs, arc, work.trial, work.reduced, multiplier[arc])
        value = fixed_cost + gain + multiplier[arc] * (flow - capacity)
        low = high = share = 0.0
        if (value < 0 or not is_free) and (multiplier[arc] > 0 or flow > capacity):
            gain, multiplier[arc], low, high, share = fill(arcs, arc, work.reduced, multiplier[arc], gain, flow)
            value = fixed_cost + gain
        values[arc] = value
        if value < 0 or not is_free:
            result += value
            ship(arcs, arc, work.reduced, low, high, share, work.imbalance)
        else:
            skip[arc] = int(min(value / (BOUND.skip_share * arcs.fixed_cost[arc] + 1e-9), BOUND.most_skipped))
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
    kept, taken, step, zero = spread(1 - mixing), spread(mixing), spread(length), spread(0.0)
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
            store(work.trial, node, column, centre + step * load(arcs.commodity, WEIGHT, column) * direction)


@kernel
def ascend(
    arcs: Arcs, status: Ints, active: Ints, best: Multipliers, work: Workspace, settings: AscentSettings
) -> tuple[float, float]:
    """Improve `best` in place, with each arc CLOSED, OPEN or FREE; `active` lists those that are not closed.

    Returns the best value and the last step size. The value is in `float32` and leaves out skipped arcs,
    so it steers the search but is no bound to report.
    """
    nodes = len(best.balance)
    balance, balance_direction, excess = best.balance.copy(), np.zeros(nodes), np.zeros(nodes)
    skip, values = np.zeros(len(status), np.int64), np.zeros(len(status))
    _advance(arcs, best.potential, work, False, 1.0, 0.0)
    best_value, step, failures = -1e300, settings.step, 0
    for iteration in range(settings.iterations):
        value = _start_imbalance(arcs, work.trial, work.imbalance)
        value += _solve_arcs(arcs, active, status, balance, best.capacity, work, skip, values)
        old, mixed, new = _products(arcs, work)
        distance = old - 2 * mixed + new
        mixing = min(max((old - mixed) / distance, settings.smoothing / 5), settings.smoothing) if distance > 0 else 1.0
        if iteration == 0:
            mixing = 1.0
        improved = value > best_value
        failures = 0 if improved else failures + 1
        if improved:
            best_value = value
            step = min(step * BOUND.growth, 2.0) if mixed >= 0 else step
        elif failures % BOUND.patience == 0:
            step = max(step * BOUND.shrink, 1e-5)

        averaging = max(mixing, 1 / (iteration + 1))
        for arc in active:
            is_open = values[arc] < 0 or status[arc] == OPEN
            work.y[arc] += averaging * (is_open + 1e-30 - work.y[arc])
            if improved:
                work.reduced_cost[arc] = values[arc]
            if is_open and settings.balance_weight > 0:
                excess[arcs.tail[arc]] += 1
                excess[arcs.head[arc]] -= 1
        norm = (1 - mixing) ** 2 * old + 2 * mixing * (1 - mixing) * mixed + mixing**2 * new
        for node in range(nodes):
            balance_direction[node] += mixing * (excess[node] - balance_direction[node])
            excess[node] = 0.0
            norm += settings.balance_weight * balance_direction[node] ** 2
        done = best_value >= settings.cutoff or not norm > 1e-9
        length = 0.0 if done else step * max(settings.target - best_value, 1e-3 * abs(best_value)) / norm
        _advance(arcs, best.potential, work, improved, mixing, length)
        for node in range(nodes):
            if improved:
                best.balance[node] = balance[node]
            balance[node] = best.balance[node] + length * settings.balance_weight * balance_direction[node]
        if done:
            break
    return best_value, step
