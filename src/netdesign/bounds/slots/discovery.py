"""The proof of a timetable: solve the MIP on slots, and cut the slots where its solution is too quick."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from netdesign.core.context import Context
from netdesign.core.incumbent import InfeasibleError
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.slots import even_cuts, slot_graph
from netdesign.core.timing import timed
from netdesign.core.vehicles import lexical
from netdesign.infeasibility.time_witness import no_timetable
from netdesign.kernels.graph import Floats
from netdesign.mip.slot_mip import SlotModel
from netdesign.solvers.protocol import Status

MOST_EDGES = 2_000_000


def _keys(times: Iterable[tuple[int, float]]) -> np.ndarray:
    return lexical(*np.reshape(list(times), (-1, 2)).T)


class Discovery:
    """At first only the purchase is whole, which is much quicker and nearly as tight. Once that finds no new cut, the
    vehicles and the paths are whole too. It `is_stuck` if that finds none either.
    """

    def __init__(self, context: Context, report: Callable[[Plan | None], object]) -> None:
        self._cuts, self._report, self._is_exact = even_cuts(context.problem), report, False
        self.is_stuck, self.edge_count = False, 0

    def _learn(self, context: Context, model: SlotModel, values: Floats) -> None:
        problem, (paths, share, departure) = context.problem, model.routes(values)
        assert problem.clock is not None
        if isinstance(found := timed(problem.clock, paths, departure), Paths):
            self._report(make_plan(problem, found, share))
            return
        starts = ((k, time) for k, time in found.starts if time > problem.clock.ready[k])
        self._cuts = self._cuts.refined(_keys(found.arcs), _keys(starts))

    def round(self, context: Context, most_edges: float = MOST_EDGES, **options: object) -> bool | None:
        """Solves one MIP. Returns whether the solver has finished it, or None if it is too large."""
        problem, incumbent, before = context.problem, context.incumbent, sum(map(len, self._cuts))
        if (edges := slot_graph(problem, self._cuts, most_edges)) is None:
            return None
        self.edge_count = len(edges.arc)
        model, cutoff = SlotModel(problem, edges, self._is_exact), incumbent.proof_cutoff
        solution = context.solve_mip(
            model.mip, cutoff=cutoff, on_solution=lambda own: self._learn(context, model, own), **options
        )
        if solution.found:
            self._learn(context, model, solution.values)
        if solution.status is Status.INFEASIBLE and cutoff == math.inf:
            raise InfeasibleError(no_timetable(context))
        incumbent.raise_bound(solution.bound_under(cutoff))
        is_idle = solution.status.is_complete and sum(map(len, self._cuts)) == before
        self.is_stuck, self._is_exact = is_idle and self._is_exact, is_idle or self._is_exact
        return solution.status.is_complete


def discover(context: Context, *, wants_proof: bool = True) -> None:
    """Rounds until the proof, or only until there is a design."""
    incumbent, discovery = context.incumbent, Discovery(context, context.incumbent.offer)
    while not (incumbent.is_optimal if wants_proof else incumbent.plan) and not discovery.is_stuck:
        if (is_finished := discovery.round(context)) is None:
            incumbent.note("the model on slots is too large; skipped the whole MIP")
        if not is_finished:
            return
