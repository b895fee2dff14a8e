"""Subgradient steps with momentum, whose size falls to 0. From a warm start they beat the volume algorithm by far.

The volume algorithm moves only when the whole value improves. After a branching, the gain in one part of the network
is hidden by the noise in all the others, so it hardly moves at all. This rule always moves.
"""

from netdesign.bounds.lagrangian.knapsack import WEIGHT
from netdesign.bounds.lagrangian.parameters import BOUND
from netdesign.bounds.lagrangian.row_ascent import Multipliers, finish_rows, pull_rows, start_rows, step_rows, turn_rows
from netdesign.bounds.lagrangian.subgradient import Data, Workspace, average, evaluate, new_arc_values
from netdesign.kernels.graph import Ints
from netdesign.kernels.jit import inner, kernel
from netdesign.kernels.vectors import WIDTH, Rows, copy_rows, load, spread, store


@inner
def _move(arcs: Data, centre: Rows, work: Workspace, mixing: float, pull: float, length: float) -> None:
    """In one pass: average the direction, try a step from the centre, follow it in part, clear the subgradient."""
    kept, taken, step, part, zero = spread(1 - mixing), spread(mixing), spread(length), spread(pull), spread(0.0)
    floor = spread(1e-15)  # keeps a fading entry out of the subnormal range, where arithmetic is slow
    trial, direction, imbalance, commodity = work.trial, work.direction, work.imbalance, arcs.commodity
    for node in range(centre.shape[0]):
        for column in range(0, centre.shape[1], WIDTH):
            heading = kept * load(direction, node, column) + taken * load(imbalance, node, column) + floor
            move, here = step * load(commodity, WEIGHT, column) * heading, load(centre, node, column)
            store(direction, node, column, heading)
            store(imbalance, node, column, zero)
            store(trial, node, column, here + move)
            store(centre, node, column, here + part * move)


@kernel
def refine(
    arcs: Data,
    status: Ints,
    active: Ints,
    at: Multipliers,
    work: Workspace,
    iterations: int,
    cutoff: float,
    step: float,
) -> None:
    """Move the multipliers in place, and stop early once their `float32` value reaches the cutoff."""
    state, rows = new_arc_values(len(status)), start_rows(arcs, at, status, active)
    _move(arcs, at.potential, work, 1.0, 0.0, 0.0)
    for iteration in range(iterations):
        value = evaluate(arcs, active, status, at, work, rows, state, iteration)
        average(work.y, state.is_open, BOUND.recency / (iteration + BOUND.recency))
        if value >= cutoff:
            copy_rows(work.trial, at.potential)
            _move(arcs, at.potential, work, 1.0, 0.0, 0.0)
            pull_rows(rows, 1.0)
            break
        length = step * (1 - iteration / iterations)
        turn_rows(rows, state.is_open, BOUND.mixing)
        step_rows(rows, length)
        pull_rows(rows, BOUND.pull)
        _move(arcs, at.potential, work, BOUND.mixing, BOUND.pull, length)
    finish_rows(rows, at)
