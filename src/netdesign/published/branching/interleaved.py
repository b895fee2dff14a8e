"""Capacity scaling with a restricted branch-and-bound whenever few arcs are fractional (Katayama 2012)."""

from dataclasses import dataclass

from netdesign.core.context import Context
from netdesign.core.settings import About, setting
from netdesign.core.support import Support
from netdesign.published.branching.restricted import (
    Restriction,
    branch_on_paths,
    restricted_branch_and_bound,
    restricted_scope,
)
from netdesign.published.scaling.capacity import CapacityRule
from netdesign.published.scaling.loop import round_up, scaling_rounds


@dataclass(frozen=True)
class Interleaving:
    max_rounds: int = setting(1000, About("most scaling rounds", least=1))
    threshold: float = setting(50.0, About("branch when at most this many arcs are fractional", "psi", "50"))
    threshold_decay: float = setting(0.75, About("factor on that number after each branching", most=1))


def scale_and_branch(context: Context, rule: CapacityRule, settings: Interleaving, restriction: Restriction) -> Support:
    incumbent = context.incumbent
    support = Support.around(context.problem, incumbent.plan)
    threshold = settings.threshold
    for support, _ in scaling_rounds(context.for_share(0.7), rule, settings.max_rounds):
        fractional = support.fractional(restriction.epsilon)
        if fractional <= threshold:
            incumbent.enter("restricted branch-and-bound")
            limited = context.for_share(0.5).for_seconds(restriction.branching_seconds)
            branch_on_paths(limited, restricted_scope(support, restriction), support.paths, incumbent.cutoff)
            threshold *= settings.threshold_decay
            if fractional == 0 and incumbent.plan is not None:
                break
    if incumbent.plan is None:
        incumbent.note("no restricted MIP gave a design during scaling; branched on the last LP")
        round_up(context, support)
        restricted_branch_and_bound(context, support, restriction)
    return support
