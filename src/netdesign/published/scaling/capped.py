"""Capacity scaling for large networks (Katayama 2018): capped pricing and, as an option, arc deletion."""

from dataclasses import dataclass

import numpy as np

from netdesign.core.context import Context
from netdesign.core.settings import About, setting
from netdesign.core.support import POSITIVE, Support
from netdesign.published.scaling.arc_cost import FewPositive
from netdesign.published.scaling.capacity import CapacityRule
from netdesign.published.scaling.loop import scale_until
from netdesign.routing.path_lp import LpPoint, PathLp


@dataclass(frozen=True)
class CappedPricing:
    delete_arcs: bool = setting(False, About("delete the arcs at 0, with their paths and rows, after each LP"))
    pricing_rounds: int = setting(
        0, About("most pricing rounds per LP; 0 takes the published number", published="100, or 50 with deletion")
    )

    @property
    def cap(self) -> int:
        return self.pricing_rounds or (50 if self.delete_arcs else 100)


def delete_unused_arcs(lp: PathLp, point: LpPoint) -> None:
    load = point.paths.loads(lp.problem, point.share)
    lp.set_arc_bounds(lp.lower, np.where((point.y > POSITIVE) | (load > 0), lp.upper, 0.0))
    lp.drop_closed_paths()


def scale_large(context: Context, rule: CapacityRule, stop: FewPositive, pricing: CappedPricing) -> Support:
    def rescale(lp: PathLp, point: LpPoint) -> None:
        rule(lp, point)
        if pricing.delete_arcs and point.serves_all:
            delete_unused_arcs(lp, point)

    return scale_until(context, rescale, stop.max_rounds, stop, pricing_rounds=pricing.cap)
