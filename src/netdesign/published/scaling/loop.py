"""The loop that all scaling rules share: solve the path LP, let the rule reshape it, and repeat."""

import math
from collections.abc import Callable, Iterator

from netdesign.core.context import Context
from netdesign.core.support import POSITIVE, Support
from netdesign.routing.negotiation import complete_design
from netdesign.routing.path_lp import LpPoint, PathLp

Rule = Callable[[PathLp, LpPoint], None]
"""Changes the LP, given its last solution."""

WORKING_RANGE = 1e4
"""A working cost or capacity stays within this factor of the true one."""
SCALED_LP_GAP = 1e-3
"""A scaled LP only steers, so pricing stops this near its optimum; the next round goes on from there."""
FIRST_LP_SHARE, LP_SHARE = 0.45, 0.06
"""An LP also stops pricing after this share of the scaling's time, so that a short limit still allows some rounds."""
UNCAPPED = 10**9


def scaling_rounds(
    context: Context, rule: Rule, most: int, *, forcing: bool = True, pricing_rounds: int = UNCAPPED
) -> Iterator[tuple[Support, LpPoint]]:
    """Yields after each LP, until `most` rounds are done or the time is up. The caller stops earlier by leaving."""
    problem, incumbent = context.problem, context.incumbent
    lp = PathLp(context, forcing=forcing, design_rows=True)
    if incumbent.plan is not None:  # the user's start
        lp.add_paths(incumbent.plan.paths)
    ever_positive, seconds = problem.must_open, context.deadline.left
    for round_number in context.rounds(most):
        incumbent.enter("scaling" if round_number else "first LP")
        gap = SCALED_LP_GAP if round_number and forcing else -math.inf
        pricing = context.for_seconds((LP_SHARE if round_number else FIRST_LP_SHARE) * seconds)
        point = lp.solve(context.deadline, pricing_rounds, gap=gap, pricing_end=pricing.deadline)
        if point is None:
            return
        if round_number == 0:  # only the first LP is unscaled
            incumbent.raise_bound(point.bound)
        ever_positive = ever_positive | (point.y > POSITIVE)
        yield Support(point.y, ever_positive, lp.live_paths), point
        if context.deadline.passed or incumbent.is_optimal:
            return
        rule(lp, point)


def scale_until(
    context: Context, rule: Rule, most: int, done: Callable[[int, Support], bool], *, pricing_rounds: int = UNCAPPED
) -> Support:
    """Scale until `done(rounds so far, support)`, and give the safety net the design that opens every positive arc."""
    support = Support.around(context.problem, context.incumbent.plan)
    rounds = scaling_rounds(context.for_share(0.9), rule, most, pricing_rounds=pricing_rounds)
    for count, (support, _) in enumerate(rounds, start=1):
        if done(count, support):
            break
    round_up(context, support)
    return support


def round_up(context: Context, support: Support) -> None:
    """Part of the safety net: this leaves a fair design should the MIPs that follow find none in time."""
    if (net := context.for_safety_net()) is not None:
        net.incumbent.enter("rounding")
        net.incumbent.offer(complete_design(net, support.positive, support.paths))
