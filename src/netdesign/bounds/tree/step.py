"""The branch-and-cut as a step. All workers share its tree, and the first one reports its bound."""

import time
from dataclasses import dataclass

import numpy as np

from netdesign.bounds.lagrangian.relaxation import relaxation_of
from netdesign.bounds.lagrangian.step import has_relaxation
from netdesign.bounds.tree.granularity import cost_granularity, just_below, round_up
from netdesign.bounds.tree.leaves import Goal
from netdesign.bounds.tree.nodes import TreeNode
from netdesign.bounds.tree.parameters import TREE as DEFAULTS
from netdesign.bounds.tree.search import Tree, warm_up
from netdesign.bounds.tree.sharing import SharedTree
from netdesign.core.features import PLANNING
from netdesign.core.settings import About, setting, time_factor
from netdesign.search.state import SearchState
from netdesign.search.step import IDLE, Haste, Pause, Step, Turns

WAITING = Pause(0.01)


@dataclass(frozen=True)
class TreeOptions:
    tree: float = time_factor("time for the branch-and-cut, as a factor; 0 switches it off")
    tree_megabytes: float = setting(
        DEFAULTS.megabytes, About("memory of a worker's open nodes; beyond it, depth first")
    )

    turn_seconds, turn_nodes = 0.1, 20  # the second with `--iterations`
    most_iteration_work = 1e6  # above it, one node would take seconds
    least_haste, stalled_haste, near_haste = 0.35, 0.9, 12.0
    single_path_haste = 1.5
    stall_turns = 10  # after so many turns without a better design, the search counts as half stalled
    reach, first_reach = 8.0, 5000  # a proof is half within reach at so many times the nodes done, plus so many
    hopeless = 50.0  # beyond so many times the nodes done, the solver may try a proof too
    least_rise = 0.003  # share of the gap by which the bound must have risen to be reported


def haste(options: TreeOptions, stalled_turns: int, nodes_done: float, nodes_left: float) -> float:
    """The factor on the tree's weight: more as the search stalls, and far more as a proof comes within reach."""
    stall = stalled_turns / (stalled_turns + options.stall_turns)
    nearness = 1 / (1 + (nodes_left / (options.reach * nodes_done + options.first_reach)) ** 2)
    return options.least_haste + stall * (options.stalled_haste + nearness * options.near_haste)


def _plant(state: SearchState, granularity: float) -> SharedTree:
    context, incumbent, relaxation = state.context, state.context.incumbent, state.shared(relaxation_of)

    def cutoff() -> float:
        return min(incumbent.proof_cutoff, just_below(incumbent.cost, granularity))

    megabytes = state.options(TreeOptions).tree_megabytes
    tree = Tree(context, relaxation, Goal(cutoff, state.report, state.report_split), megabytes=megabytes)
    root = None
    if context.worker == 0 and state.root is not None:
        root = TreeNode(state.root.bound, relaxation.all_free.astype(np.int8), relaxation.at_root)
    return SharedTree(tree, context.worker, context.new_seed(), root)


def _work(state: SearchState, tree: Tree) -> None:
    context, options = state.context, state.options(TreeOptions)
    end, last = time.monotonic() + options.turn_seconds, tree.count + options.turn_nodes
    while tree.has_work and not context.deadline.passed:
        tree.advance()
        if time.monotonic() > end if context.iterations is None else tree.count >= last:
            break


def _take_turn(state: SearchState, shared: SharedTree) -> bool:
    """Hear the other workers, work on some nodes, and answer. Returns whether there were nodes to work on."""
    while state.tree_reports:
        shared.receive(state.tree_reports.pop(0))
    if had_work := shared.tree.has_work:
        _work(state, shared.tree)
    if state.context.workers > 1 and (report := shared.report()) is not None:
        state.context.incumbent.share(report)
    return had_work


def _report_bound(state: SearchState, bound: float, is_final: bool) -> None:
    incumbent, least_rise = state.context.incumbent, state.options(TreeOptions).least_rise
    if bound - incumbent.bound > least_rise * (incumbent.cost - incumbent.bound) or is_final:
        incumbent.raise_bound(bound)


def branch_and_cut(state: SearchState) -> Turns:
    context, incumbent, options = state.context, state.context.incumbent, state.options(TreeOptions)
    if state.shared(relaxation_of).iteration_work > options.most_iteration_work:
        return
    state.tree_may_prove = splits = not context.problem.variant.single_path
    while context.worker == 0 and (state.root is None or not state.root.is_final):
        yield IDLE
    granularity = cost_granularity(context.problem) if context.problem.is_classic else 0.0
    shared, cost, stalled = _plant(state, granularity), incumbent.cost, 0
    while True:
        had_work = _take_turn(state, shared)
        bound, left = round_up(shared.bound, granularity), shared.nodes_left()
        _report_bound(state, bound, left == 0)
        if context.worker == 0 and had_work and shared.nodes_done:
            incumbent.estimate_tree(left)
        is_hopeful = shared.nodes_done < options.first_reach or left < options.hopeless * shared.nodes_done
        is_hopeful &= stalled < options.stall_turns or not state.is_near_root
        state.tree_may_prove = splits and is_hopeful and (shared.has_work or not shared.nodes_done)
        cost, stalled = incumbent.cost, stalled + 1 if incumbent.cost == cost else 0
        # On single paths a small tree can still end in leaves that no MIP settles.
        factor = haste(options, stalled, shared.nodes_done, left)
        factor = factor if splits else min(factor, options.single_path_haste)
        yield Haste(factor) if had_work else WAITING


def _warm_up(state: SearchState) -> None:
    warm_up(state.context)


TREE = Step("tree", branch_and_cut, TreeOptions, 0.3, PLANNING, has_relaxation, _warm_up, bounds=True)
