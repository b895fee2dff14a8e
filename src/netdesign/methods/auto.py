"""`auto`: dives on a Lagrangian kernel, two kinds of annealing and small MIPs, which take turns and share a pool."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netdesign.kernels.auto.flips import Layout
from netdesign.methods.recipe import Method, Stage
from netdesign.models.context import Context
from netdesign.models.settings import About, setting
from netdesign.problem.variant import Variant
from netdesign.search.auto.annealer import Annealer
from netdesign.search.auto.board import Board
from netdesign.search.auto.bound import exact_bound, lagrangian_bound
from netdesign.search.auto.cycles import long_cycles, short_cycles, single_paths
from netdesign.search.auto.dives import Diving
from netdesign.search.auto.diving import dives
from netdesign.search.auto.flipper import Flipper, flips_apply
from netdesign.search.auto.flipping import flips
from netdesign.search.auto.proof import first_proof, proof
from netdesign.search.auto.schedule import Step, take_turns
from netdesign.search.auto.small_mips import recombination, regions

LONG_PATHS = 4.0
"""From this mean number of arcs a path, the relaxation is a poor guide and annealing a good one."""
CROWDED = 4
"""From this many commodities an open arc, moving their paths one by one is too slow."""


@dataclass(frozen=True)
class Parts:
    """Factors on the time that each part gets."""

    dives: float = setting(1.0, About("time for ruin and dive, as a factor; 0 switches it off", most=100))
    annealing: float = setting(1.0, About("the same for annealing", most=100))
    recombination: float = setting(1.0, About("the same for the path MIPs over the best designs", most=100))
    regions: float = setting(1.0, About("the same for the arc MIPs over one region", most=100))
    proof: float = setting(1.0, About("the same for the whole MIP on small instances", most=100))
    flips: float = setting(1.0, About("the same for cycles of arc flips; 0 also drops those after a dive", most=100))


class Shares(NamedTuple):
    """The steps' weights on one kind of network."""

    bound: float
    dives: float
    flips: float
    annealing: float
    recombination: float
    regions: float


SPLIT = Shares(bound=3.0, dives=1.0, flips=0.05, annealing=0.03, recombination=0.45, regions=0.03)
SINGLE = Shares(bound=3.0, dives=0.7, flips=0.05, annealing=0.6, recombination=0.15, regions=0.1)
SPARSE = Shares(bound=1.0, dives=0.25, flips=0.25, annealing=1.0, recombination=0.2, regions=0.1)
MAP = Shares(bound=0.7, dives=0.1, flips=1.5, annealing=0.03, recombination=0.15, regions=0.02)


def _shares(board: Board, flipping: bool) -> Shares:
    problem, first = board.context.problem, board.best
    if first.paths.hops.mean() < LONG_PATHS:
        return SINGLE if problem.variant.single_path else SPLIT
    return MAP if flipping and problem.commodity_count >= CROWDED * first.is_open.sum() else SPARSE


def search(context: Context, parts: Parts, diving: Diving) -> None:
    if context.incumbent.plan is None:
        return
    board = Board(context)
    flipping = parts.flips > 0 and flips_apply(context.problem)
    shares = _shares(board, flipping)
    steps = [
        Step("proof", first_proof(board), parts.proof),
        Step("annealing", long_cycles(board), parts.annealing * shares.annealing),
        Step("bound", lagrangian_bound(board), shares.bound),
        Step("flips", flips(board), parts.flips * shares.flips * flipping),
        Step("dives", dives(board, diving, polish=flipping), parts.dives * shares.dives),
        Step("single paths", single_paths(board), 0.5),
        Step("reheating", short_cycles(board), parts.annealing * shares.annealing * 0.7, debt=0.5),
        Step("recombination", recombination(board), parts.recombination * shares.recombination, debt=0.5),
        Step("regions", regions(board), parts.regions * shares.regions, debt=1.0),
        Step("proof", proof(board), parts.proof * (3.0 if context.workers > 1 else 0.7), debt=0.3),
        Step("bound", exact_bound(board), 1.0, debt=4.0),
    ]
    take_turns(board, steps)


def _warm_up(context: Context) -> None:
    board = Board(context)
    relaxation = board.relaxation
    relaxation.ascend(relaxation.all_free, relaxation.first_multipliers(), 1, 1.0, 1.0, 0.1, 0.1)
    Annealer(context.problem, board.guide, board.best.paths, board.best.share, board.promising).run(1.0, 1.0, 1, 0.5, 0)
    flipper, layout = Flipper(context, board.best), Layout(board.best.is_open.copy(), np.zeros(len(board.promising)))
    flipper.cool(layout, board.promising, 1.0, 1.0, 1)
    flipper.appraise(layout)


AUTO = Method(
    "auto",
    "dives on a Lagrangian kernel, annealing and small MIPs, with the time going to whichever pays",
    "netdesign",
    tuple(Variant),
    (Stage("search", search, (Parts(), Diving())),),
    parallel=True,
    warm_up=_warm_up,
)
