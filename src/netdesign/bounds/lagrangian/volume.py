"""The volume algorithm (Barahona and Anbil 2000). It finds its own step size, so it serves cold starts and dives."""

from typing import NamedTuple

from netdesign.bounds.lagrangian.knapsack import WEIGHT
from netdesign.bounds.lagrangian.parameters import BOUND
from netdesign.bounds.lagrangian.row_ascent import Multipliers, finish_rows, pull_rows, start_rows, step_rows, turn_rows
from netdesign.bounds.lagrangian.subgradient import Data, Workspace, average, copy_to, evaluate, new_arc_values
from netdesign.kernels.graph import Ints
from netdesign.kernels.jit import inner, kernel
from netdesign.kernels.vectors import WIDTH, Rows, load, spread, store, total


class AscentSettings(NamedTuple):
    """Stop at the value `cutoff`, and aim steps at `target`. `smoothing` is the most weight of a new subgradient."""

    iterations: int
    cutoff: float
    target: float
    step: float
    smoothing: float


@inner
def _products(arcs: Data, work: Workspace) -> tuple[float, float, float]:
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
def _advance(arcs: Data, best: Rows, work: Workspace, improved: bool, mixing: float, length: float) -> None:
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
    arcs: Data, status: Ints, active: Ints, best: Multipliers, work: Workspace, settings: AscentSettings
) -> tuple[float, float]:
    """Improve `best` in place, with each arc CLOSED, OPEN or FREE; `active` lists those that are not closed.

    Returns the best `float32` value and the last step size.
    """
    state, rows = new_arc_values(len(status)), start_rows(arcs, best, status, active)
    _advance(arcs, best.potential, work, False, 1.0, 0.0)
    best_value, step, failures = -1e300, settings.step, 0
    for iteration in range(settings.iterations):
        value = evaluate(arcs, active, status, best, work, rows, state, iteration)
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
            copy_to(state.value, work.reduced_cost)
            pull_rows(rows, 1.0)
        elif failures % BOUND.patience == 0:
            step = max(step * BOUND.shrink, 1e-5)
        average(work.y, state.is_open, max(mixing, 1 / (iteration + 1)))
        norm = (1 - mixing) ** 2 * old + 2 * mixing * (1 - mixing) * mixed + mixing**2 * new
        norm += turn_rows(rows, state.is_open, mixing)
        done = best_value >= settings.cutoff or not norm > 1e-9
        length = 0.0 if done else step * max(settings.target - best_value, 1e-3 * abs(best_value)) / norm
        _advance(arcs, best.potential, work, improved, mixing, length)
        step_rows(rows, length)
        if done:
            break
    finish_rows(rows, best)
    return best_value, step
