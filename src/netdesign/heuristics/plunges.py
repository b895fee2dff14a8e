"""Dives by small steps, for networks in which few arcs can be full.

There the strong LP's optimum is whole or nearly so, and the root only mixes designs that cost the same. The long steps
of an ordinary dive lose that point. The relaxation's own step is no guide either, since it is tuned by closing an arc,
which here gains nothing.
"""

import itertools
from dataclasses import replace

import numpy as np

from netdesign.bounds.lagrangian.dive import NEAR_ONE, NEAR_ZERO
from netdesign.bounds.lagrangian.relaxation import relaxation_of
from netdesign.bounds.lagrangian.root import first_step
from netdesign.bounds.lagrangian.rows import FREE, OPEN
from netdesign.bounds.tree.granularity import cost_granularity, round_up
from netdesign.heuristics.dives import DiveOptions
from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Step, Turns, by_tightness

ROOT_ITERATIONS, ROOT_STEPS = 3000, (1.0, 0.3, 0.1)
"""Each plunge first goes on at the root, with the next of these multiples of the first step."""
ITERATIONS, STEP, BATCH, NOISE = 500, 0.15, 0.1, 0.05
"""A round opens a share of the fractional arcs, the likeliest by `y` with noise, and goes on with a smaller step."""
MOST_GAP, MOST_ITERATION_WORK = 0.02, 2e5
"""With a wider gap, the LP is likely far from whole."""


def plunges(state: SearchState) -> Turns:
    context, relaxation = state.context, state.shared(relaxation_of)
    if relaxation.iteration_work > MOST_ITERATION_WORK:
        return
    while state.root is None or state.root.bound < (1 - MOST_GAP) * state.best_split.cost:
        yield IDLE
    at_root, unit = relaxation.copy(relaxation.at_root), cost_granularity(context.problem)
    first = first_step(relaxation, state.root.y, state.root.bound)
    for factor in itertools.cycle(ROOT_STEPS):
        status = relaxation.all_free.copy()
        y = relaxation.refine(status, at_root, ROOT_ITERATIONS, step=factor * first / relaxation.step)
        bound, reduced_cost = relaxation.exact(at_root)
        if bound > state.root.bound:
            state.root = replace(state.root, bound=bound, reduced_cost=reduced_cost)
            context.incumbent.raise_bound(round_up(bound, unit))
        multipliers = relaxation.copy(at_root)
        while len(unclear := np.flatnonzero((status == FREE) & (y > NEAR_ZERO) & (y < NEAR_ONE))):
            likeliest = unclear[np.argsort(-y[unclear] - context.rng.normal(0, NOISE, len(unclear)))]
            status[likeliest[: max(int(BATCH * len(unclear)), 1)]] = OPEN
            y = relaxation.refine(status, multipliers, ITERATIONS, step=STEP * factor * first / relaxation.step)
            yield None
        if (plan := state.router.route_or_widen((status == OPEN) | (y > 0.5), state.promising)) is not None:
            state.report_split(plan)
        yield by_tightness(state.best_split.cost, state.root.bound)


def _applies(state: SearchState) -> bool:
    problem = state.context.problem
    return bool(problem.can_be_full.mean() <= 0.25) and not problem.variant.balanced


PLUNGES = Step("plunges", plunges, DiveOptions, applies=_applies, bounds=True)
