"""`auto`: dives on a Lagrangian kernel, annealing and small MIPs, which take turns and share a pool of designs."""

from dataclasses import dataclass

from netdesign.methods.recipe import Method, Stage
from netdesign.models.context import Context
from netdesign.models.settings import About, setting
from netdesign.problem.variant import Variant
from netdesign.search.auto.annealer import Annealer
from netdesign.search.auto.board import Board
from netdesign.search.auto.bound import lagrangian_bound
from netdesign.search.auto.cycles import long_cycles, short_cycles, single_paths
from netdesign.search.auto.dives import Diving, dives
from netdesign.search.auto.proof import proof
from netdesign.search.auto.schedule import Step, take_turns
from netdesign.search.auto.small_mips import recombination, regions

LONG_PATHS = 4.0
"""From this mean number of arcs a path, the relaxation is a poor guide and annealing a good one."""


@dataclass(frozen=True)
class Parts:
    """Factors on the time that each part gets."""

    dives: float = setting(1.0, About("time for ruin and dive, as a factor; 0 switches it off", most=100))
    annealing: float = setting(1.0, About("the same for annealing", most=100))
    recombination: float = setting(1.0, About("the same for the path MIPs over the best designs", most=100))
    regions: float = setting(1.0, About("the same for the arc MIPs over one region", most=100))
    proof: float = setting(1.0, About("the same for the whole MIP on small instances", most=100))


def search(context: Context, parts: Parts, diving: Diving) -> None:
    if context.incumbent.plan is None:
        return
    board = Board(context)
    single = context.problem.variant.single_path
    sparse = board.best.paths.hops.mean() >= LONG_PATHS
    annealing = parts.annealing * (1.0 if sparse else 0.6 if single else 0.04)
    steps = [
        Step("annealing", long_cycles(board), annealing),
        Step("bound", lagrangian_bound(board), 1.0 if sparse else 3.0),
        Step("dives", dives(board, diving), parts.dives * (0.3 if sparse else 0.6 if single else 1.0)),
        Step("single paths", single_paths(board), parts.dives * 0.5),
        Step("reheating", short_cycles(board), annealing, debt=0.3),
        Step("recombination", recombination(board), parts.recombination * (0.15 if single else 0.3), debt=0.5),
        Step("regions", regions(board), parts.regions * 0.1, debt=1.0),
        Step("proof", proof(board), parts.proof * (3.0 if context.workers > 1 else 0.7), debt=0.3),
    ]
    take_turns(board, steps)


def _warm_up(context: Context) -> None:
    board = Board(context)
    relaxation = board.relaxation
    relaxation.ascend(relaxation.all_free, relaxation.first_multipliers(), 1, 1.0, 1.0, 0.1, 0.1)
    Annealer(context.problem, board.guide, board.best.paths, board.best.share, board.promising).run(1.0, 1.0, 1, 0.5, 0)


AUTO = Method(
    "auto",
    "dives on a Lagrangian kernel, annealing and small MIPs, with the time going to whichever pays",
    "netdesign",
    tuple(Variant),
    (Stage("search", search, (Parts(), Diving())),),
    parallel=True,
    warm_up=_warm_up,
)
