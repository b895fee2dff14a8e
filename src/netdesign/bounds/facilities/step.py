"""The tree on the facilities as a step of `auto`."""

import heapq
import math
from collections.abc import Callable

from netdesign.bounds.facilities.relaxation import DualPoint, FacilityRelaxation
from netdesign.bounds.facilities.tree import FacilityTree
from netdesign.bounds.tree.granularity import cost_granularity, just_below, round_up
from netdesign.bounds.whole_mip import gap_of
from netdesign.mip.design_mip import DesignMip
from netdesign.search.state import SearchState
from netdesign.search.step import Turns

LEAF_SECONDS, GROWTH = 1.0, 4
"""The time of a leaf's first MIP, and its factor from one attempt to the next."""


def bound_by_mip(state: SearchState, model: DesignMip, point: DualPoint, seconds: float) -> float:
    """The bound of a model that holds all designs of the point below the cutoff. Its designs are reported."""
    context, cutoff = state.context, state.context.incumbent.proof_cutoff
    options = gap_of(context.incumbent) | {"node_limit": None if context.iterations is None else int(200 * seconds)}
    options["on_solution"] = lambda values: state.report(model.to_plan(values))
    solution = context.for_seconds(seconds).solve_mip(model.mip, cutoff=cutoff, light=True, **options)
    state.report(model.to_plan(solution.values) if solution.found else None)
    return max(point.bound, solution.bound_under(cutoff))


def branch_on_facilities(
    state: SearchState,
    relaxation: FacilityRelaxation,
    root: DualPoint,
    nodes_a_turn: int,
    look_at: Callable[[DualPoint], object],
    settle: Callable[[DualPoint, float], float | None],
    is_small: Callable[[DualPoint], bool] = lambda point: False,
) -> Turns:
    """Each leaf is looked at for designs at once. MIPs `settle` the leaves last, when the best is likely known."""
    context, incumbent, unit = state.context, state.context.incumbent, cost_granularity(state.context.problem)

    def cutoff() -> float:
        return min(incumbent.proof_cutoff, just_below(incumbent.cost, unit))

    tree = FacilityTree(relaxation, root, cutoff, context.rng, is_small=is_small)
    leaves, settled = list[tuple[float, int, float, DualPoint]](), math.inf
    while not tree.is_done or leaves:
        for _ in range(nodes_a_turn):
            if not tree.is_done and not tree.leaves:
                tree.advance()
        while tree.leaves:
            look_at(leaf := tree.leaves.pop())
            heapq.heappush(leaves, (leaf.bound, context.new_seed(), LEAF_SECONDS, leaf))
        if leaves and tree.is_done:
            bound, _, seconds, leaf = heapq.heappop(leaves)
            if bound < cutoff():
                bound = max(bound, settle(leaf, seconds) or bound)
            if bound < cutoff():
                heapq.heappush(leaves, (bound, context.new_seed(), seconds * GROWTH, leaf))
            else:
                settled = min(settled, bound)
            if tree.is_done and seconds > LEAF_SECONDS * GROWTH**6:
                return
        least = min(tree.bound, settled, incumbent.cost, *(entry[0] for entry in leaves[:1]))
        incumbent.raise_bound(round_up(least, unit))
        yield None
