"""The published methods, and the direct MIP as their baseline."""

import math

from netdesign.methods.recipe import Method, Stage
from netdesign.problem.variant import Variant
from netdesign.scaling.arc_cost import ArcCostRule, FewPositive, scale_arc_costs
from netdesign.scaling.capacity import CapacityRule, FewFractional, scale_capacities
from netdesign.scaling.capped import CappedPricing, scale_large
from netdesign.scaling.slope import SlopeScaling, scale_slopes
from netdesign.scaling.two_phase import LpCostScaling, scale_lp_costs
from netdesign.search.greedy import Greedy, greedy_deletion
from netdesign.search.interleaved import Interleaving, scale_and_branch
from netdesign.search.kept_arcs import SlopeFinish, TwoPhaseFinish, finish_slope_scaling, finish_two_phase
from netdesign.search.local_branching import LocalBranching, local_branching
from netdesign.search.neighbourhood import Neighbourhood, neighbourhood_search
from netdesign.search.restricted import Restriction, restricted_branch_and_bound
from netdesign.search.single_routing import MipRouting, TabuRouting
from netdesign.search.whole_mip import solve_whole

_ALL = tuple(Variant)
_SPLITTABLE = (Variant.SPLITTABLE,)

_BRANCHING = Stage("branching", restricted_branch_and_bound, (Restriction(),), share=0.7, uses_support=True)
_SEARCH = Stage("search", neighbourhood_search, (Neighbourhood(),), uses_support=True)
_SCALING_2016 = Stage("scaling", scale_capacities, (CapacityRule(rate=0.25), FewFractional()), share=0.4)

PUBLISHED = (
    Method(
        "capacity-scaling",
        "capacity scaling, restricted branch-and-bound, MIP neighbourhood search",
        "Katayama, Chen and Kubo 2009; Katayama 2020",
        _ALL,
        (
            Stage(
                "scaling",
                scale_capacities,
                (CapacityRule(), FewFractional(max_fractional=32, affordable_size=5000)),
                share=0.5,
            ),
            _BRANCHING,
            _SEARCH,
        ),
    ),
    Method(
        "arc-cost-scaling",
        "arc cost scaling, restricted branch-and-bound, MIP neighbourhood search",
        "Katayama 2025",
        _ALL,
        (Stage("scaling", scale_arc_costs, (ArcCostRule(), FewPositive()), share=0.5), _BRANCHING, _SEARCH),
    ),
    Method(
        "slope-scaling",
        "slope scaling, then the weak arc MIP on the arcs that carried flow",
        "Crainic, Gendron and Hernu 2004; Gendron, Hanafi and Todosijevic 2018",
        _SPLITTABLE,
        (
            Stage("scaling", scale_slopes, (SlopeScaling(),), share=0.5),
            Stage("branching", finish_slope_scaling, (SlopeFinish(),), uses_support=True),
        ),
    ),
    Method(
        "two-phase-lp",
        "cost scaling on the strong LP, then the strong arc MIP on the arcs that were ever positive",
        "Yaghini, Rezaei and Karimi 2024",
        _SPLITTABLE,
        (
            Stage("scaling", scale_lp_costs, (LpCostScaling(),), share=0.35),
            Stage("branching", finish_two_phase, (TwoPhaseFinish(),), uses_support=True),
        ),
    ),
    Method(
        "large-scale",
        "capacity scaling with capped pricing, restricted branch-and-bound, MIP neighbourhood search",
        "Katayama 2018",
        _SPLITTABLE,
        (
            Stage(
                "scaling",
                scale_large,
                (CapacityRule(rate=0.25), FewPositive(min_rounds=10, max_positive=500), CappedPricing()),
                share=0.6,
            ),
            _BRANCHING,
            Stage(
                "search", neighbourhood_search, (Neighbourhood(max_closed=5, search_seconds=750.0),), uses_support=True
            ),
        ),
    ),
    Method(
        "local-branching",
        "capacity scaling with repeated restricted branch-and-bound, then local branching",
        "Katayama 2012",
        (Variant.SPLITTABLE, Variant.BALANCED),
        (
            Stage(
                "scaling",
                scale_and_branch,
                (CapacityRule(rate=0.1), Interleaving(), Restriction(epsilon=0.01, fix_open=True)),
                share=0.8,
            ),
            Stage("search", local_branching, (LocalBranching(),)),
        ),
    ),
    Method(
        "restricted-bb",
        "capacity scaling, then restricted branch-and-bound with the arcs at 1 fixed open",
        "Katayama 2016",
        _ALL,
        (
            _SCALING_2016,
            Stage(
                "branching",
                restricted_branch_and_bound,
                (Restriction(fix_open=True, branching_seconds=60.0),),
                uses_support=True,
            ),
        ),
    ),
    Method(
        "greedy-mip",
        "capacity scaling, then greedy deletion of arcs that routes by MIP",
        "Katayama 2016",
        (Variant.UNSPLITTABLE,),
        (_SCALING_2016, Stage("search", greedy_deletion, (Greedy(), MipRouting()), uses_support=True)),
    ),
    Method(
        "greedy-tabu",
        "capacity scaling, then greedy deletion of arcs that routes by tabu search",
        "Katayama 2016",
        (Variant.UNSPLITTABLE,),
        (_SCALING_2016, Stage("search", greedy_deletion, (Greedy(), TabuRouting()), uses_support=True)),
        warm_up=lambda context: TabuRouting().router(context)(context.problem.may_open, math.inf),
    ),
    Method(
        "mip", "the strong arc model, handed whole to the solver", "the baseline", _ALL, (Stage("search", solve_whole),)
    ),
)
