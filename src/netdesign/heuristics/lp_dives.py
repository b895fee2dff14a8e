"""Dives in the LP with cut-set rows. They round the modules' counts a few at a time, and let all flow move."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from netdesign.bounds.cut_sets.root import CutModel, linear_program
from netdesign.core.features import MODULES, PATH_RULES, REAL_LINKS
from netdesign.core.settings import time_factor
from netdesign.kernels import acceptance
from netdesign.kernels.graph import Floats
from netdesign.mip.regions import nearness
from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Step, Turns, all_but_last, is_not_classic
from netdesign.solvers.protocol import Mip, Solution

WHOLE = 1e-5
"""A count so near to a whole number needs no rounding."""


@dataclass(frozen=True)
class LpDiveOptions:
    lp_dives: float = time_factor("with modules: time for the dives in the LP with cut-set rows, as a factor")

    most_columns = 16_000
    fixing, noise = 0.1, 0.05  # the share of the fractional counts that a round fixes, and the noise on their fractions
    middle = 0.05, 0.5  # a count is rounded up above a fraction that each dive draws from this range
    free_share = 0.25, 0.8  # of the links, in a dive from a design
    from_root = 0.15  # the share of the later dives that free all links
    retreats = 3  # how often a dive may reverse a rounding that has led past its threshold
    first_retreats = 30  # the same until a dive has found a design
    temperature = 0.02  # as a share of the gap between the best design and the LP
    turn_solves = 8


class _LpDiver:
    """Holds one LP, whose basis each solve takes over from the last."""

    def __init__(self, state: SearchState, mip: Mip) -> None:
        self._context, self._options, self._mip = state.split, state.options(LpDiveOptions), mip
        self._lp, self._solves = linear_program(state.context, mip), 0
        self._columns = np.arange(self._context.problem.width)

    def all_free(self) -> tuple[Floats, Floats]:
        return self._mip.lower[self._columns], self._mip.upper[self._columns]

    def around(self, design: Floats) -> tuple[Floats, Floats]:
        """The bounds that keep this design outside a random region."""
        facilities, rng = self._context.problem.facilities, self._context.rng
        distance = nearness(self._context.problem, rng) + rng.random(facilities.link_count)
        is_far = distance > np.quantile(distance, rng.uniform(*self._options.free_share))
        is_kept = is_far[np.append(facilities.link, facilities.owner)] & self._mip.integer[self._columns]
        lower, upper = self.all_free()
        kept = np.clip(design, lower, upper)
        return np.where(is_kept, kept, lower), np.where(is_kept, kept, upper)

    def dive(self, lower: Floats, upper: Floats, threshold: float) -> Generator[None, None, Solution | None]:
        """Returns a solution with whole counts that costs less than the threshold, if it finds one."""
        context, options, columns = self._context, self._options, self._columns
        middle, other_ways = context.rng.uniform(*options.middle), list[tuple[Floats, Floats]]()
        retreats = options.retreats if np.isfinite(threshold) else options.first_retreats
        while not context.deadline.passed:
            self._solves += 1
            if self._solves % options.turn_solves == 0:
                yield None
            self._lp.set_bounds(columns, lower, upper)
            if not (solution := self._lp.solve(context.deadline.left)).objective < threshold:
                if not other_ways or not retreats:
                    break
                (lower, upper), retreats = other_ways.pop(), retreats - 1
                continue
            whole = np.floor(solution.values[columns] + WHOLE)
            fraction = np.where(self._mip.integer[columns], solution.values[columns] - whole, 0.0)
            if not len(fractional := np.flatnonzero(fraction > WHOLE)):
                return solution
            # The dear modules go first, so that the cheap ones can make up for their rounding.
            leaning = fraction[fractional] - middle + context.rng.normal(0, options.noise, len(fractional))
            clarity = np.maximum(leaning / (1 - middle), -leaning / middle) * self._mip.cost[fractional]
            chosen = np.argsort(-clarity, kind="stable")[: max(1, int(options.fixing * len(fractional)))]
            up = np.isin(columns, fractional[chosen[leaning[chosen] > 0]])
            down, last = np.isin(columns, fractional[chosen]) & ~up, columns == fractional[chosen[-1]]
            other_ways.append((np.where(last & down, whole + 1, lower), np.where(last & up, whole, upper)))
            lower, upper = np.where(up, whole + 1, lower), np.where(down, whole, upper)
        return None


def lp_dives(state: SearchState) -> Turns:
    """A chain of dives, each from the root or from the last accepted design, until another step finds a better one."""
    options, rng = state.options(LpDiveOptions), state.context.rng
    while state.lp is None or state.lp.rows is None:
        yield IDLE
    model = state.shared(CutModel).arc_model()
    diver = _LpDiver(state, model.mip.with_rows(*state.lp.rows, np.inf))
    design: Floats | None = None
    cost, best = np.inf, state.best_split
    while True:
        if state.best_split is not best and (best := state.best_split).cost < cost and design is not None:
            design, cost = np.append(best.is_open, best.counts), best.cost
        if design is None or rng.random() < options.from_root:
            bounds, threshold = diver.all_free(), cost + (best.cost - state.lp.bound)
        else:
            temperature = options.temperature * (best.cost - state.lp.bound)
            bounds, threshold = diver.around(design), acceptance.threshold(cost, temperature, rng.exponential())
        solution = yield from diver.dive(*bounds, threshold)
        if solution is not None and (plan := model.to_plan(solution.values)) is not None:
            state.report_split(plan)
            if plan.cost < acceptance.threshold(cost, options.temperature * (best.cost - state.lp.bound), 3.0):
                design, cost = np.append(plan.is_open, plan.counts), plan.cost
        yield None


def _suits(state: SearchState) -> bool:
    problem = state.context.problem
    has_counts = is_not_classic(state) and MODULES in problem.features and problem.facilities.is_whole.any()
    return bool(has_counts and state.shared(CutModel).is_exact_within(LpDiveOptions.most_columns))


LP_DIVES = Step("LP dives", lp_dives, LpDiveOptions, 0.0, REAL_LINKS | PATH_RULES, _suits, workers=all_but_last)
