"""The published methods, and the direct MIP as their baseline."""

from collections.abc import Callable

from netdesign.bounds.whole_mip import solve_whole
from netdesign.core.features import EVERYTHING, TIMES
from netdesign.methods.recipe import Method, Stage
from netdesign.network.variant import Variant
from netdesign.published.branching.guide import load_guide_kernels
from netdesign.published.branching.interleaved import Interleaving, scale_and_branch
from netdesign.published.branching.kept_arcs import SlopeFinish, TwoPhaseFinish, finish_slope_scaling, finish_two_phase
from netdesign.published.branching.local_branching import LocalBranching, local_branching
from netdesign.published.branching.neighbourhood import Neighbourhood, neighbourhood_search
from netdesign.published.branching.restricted import Restriction, restricted_branch_and_bound
from netdesign.published.deletion.greedy import Greedy, greedy_deletion
from netdesign.published.deletion.routing import MipRouting, TabuRouting
from netdesign.published.scaling.arc_cost import ArcCostRule, FewPositive, scale_arc_costs
from netdesign.published.scaling.capacity import CapacityRule, FewFractional, scale_capacities
from netdesign.published.scaling.capped import CappedPricing, scale_large
from netdesign.published.scaling.slope import SlopeScaling, scale_slopes
from netdesign.published.scaling.two_phase import LpCostScaling, scale_lp_costs

_ALL = tuple(Variant)
_SPLITTABLE = (Variant.SPLITTABLE,)


def _scaling(step: Callable[..., object], share: float, *settings: object) -> Stage:
    return Stage("scaling", step, settings, share)


def _branching(step: Callable[..., object], *settings: object, share: float | None = None) -> Stage:
    return Stage("branching", step, settings, share, uses_support=True)


def _search(step: Callable[..., object], *settings: object) -> Stage:
    return Stage("search", step, settings, uses_support=True)


_BRANCHING = _branching(restricted_branch_and_bound, Restriction(), share=0.7)
_FINISH = _BRANCHING, _search(neighbourhood_search, Neighbourhood())
_FEW_TO_BRANCH_ON = FewFractional(max_fractional=32, affordable_size=5000)
_FEW_IN_USE = FewPositive(min_rounds=10, max_positive=500)
_FIXING = Restriction(epsilon=0.01, fix_open=True)
_SCALING_2016 = _scaling(scale_capacities, 0.4, CapacityRule(rate=0.25), FewFractional())

PUBLISHED = (
    Method(
        "capacity-scaling",
        "capacity scaling, restricted branch-and-bound, MIP neighbourhood search",
        "Katayama, Chen and Kubo 2009; Katayama 2020",
        _ALL,
        (_scaling(scale_capacities, 0.5, CapacityRule(), _FEW_TO_BRANCH_ON), *_FINISH),
        warm_up=load_guide_kernels,
    ),
    Method(
        "arc-cost-scaling",
        "arc cost scaling, restricted branch-and-bound, MIP neighbourhood search",
        "Katayama 2025",
        _ALL,
        (_scaling(scale_arc_costs, 0.5, ArcCostRule(), FewPositive()), *_FINISH),
        warm_up=load_guide_kernels,
    ),
    Method(
        "slope-scaling",
        "slope scaling, then the arc MIP on the arcs that carried flow",
        "Crainic, Gendron and Hernu 2004; Gendron, Hanafi and Todosijevic 2018",
        _SPLITTABLE,
        (_scaling(scale_slopes, 0.5, SlopeScaling()), _branching(finish_slope_scaling, SlopeFinish())),
        warm_up=load_guide_kernels,
    ),
    Method(
        "two-phase-lp",
        "cost scaling on the strong LP, then the strong arc MIP on the arcs that were ever positive",
        "Yaghini, Rezaei and Karimi 2024",
        _SPLITTABLE,
        (_scaling(scale_lp_costs, 0.3, LpCostScaling()), _branching(finish_two_phase, TwoPhaseFinish())),
        warm_up=load_guide_kernels,
    ),
    Method(
        "large-scale",
        "capacity scaling with capped pricing, restricted branch-and-bound, MIP neighbourhood search",
        "Katayama 2018",
        _SPLITTABLE,
        (
            _scaling(scale_large, 0.6, CapacityRule(rate=0.25), _FEW_IN_USE, CappedPricing()),
            _BRANCHING,
            _search(neighbourhood_search, Neighbourhood(max_closed=5, search_seconds=750.0)),
        ),
        warm_up=load_guide_kernels,
    ),
    Method(
        "local-branching",
        "capacity scaling with repeated restricted branch-and-bound, then local branching",
        "Katayama 2012",
        (Variant.SPLITTABLE, Variant.BALANCED),
        (
            _scaling(scale_and_branch, 0.8, CapacityRule(rate=0.1), Interleaving(), _FIXING),
            _search(local_branching, LocalBranching()),
        ),
        warm_up=load_guide_kernels,
        with_own_tree={"scaling_share": 0.4},
    ),
    Method(
        "restricted-bb",
        "capacity scaling, then restricted branch-and-bound with the arcs at 1 fixed open",
        "Katayama 2016",
        _ALL,
        (_SCALING_2016, _branching(restricted_branch_and_bound, Restriction(fix_open=True, branching_seconds=60.0))),
        warm_up=load_guide_kernels,
    ),
    Method(
        "greedy-mip",
        "capacity scaling, then greedy deletion of arcs that routes by MIP",
        "Katayama 2016",
        (Variant.UNSPLITTABLE,),
        (_SCALING_2016, _search(greedy_deletion, Greedy(), MipRouting())),
    ),
    Method(
        "greedy-tabu",
        "capacity scaling, then greedy deletion of arcs that routes by tabu search",
        "Katayama 2016",
        (Variant.UNSPLITTABLE,),
        (_SCALING_2016, _search(greedy_deletion, Greedy(), TabuRouting())),
        warm_up=lambda context: TabuRouting().router(context).route(context.problem.may_open),
    ),
    Method(
        "mip",
        "the arc model, handed whole to the solver",
        "the baseline",
        _ALL,
        (Stage("search", solve_whole),),
        features=EVERYTHING | {TIMES},
        is_baseline=True,
    ),
)
