"""The steps of `auto` that bound a timetable."""

import math
from dataclasses import dataclass

import numpy as np

from netdesign.bounds.proof import ProofOptions
from netdesign.bounds.slots.discovery import Discovery
from netdesign.bounds.slots.relaxation import SlotRelaxation
from netdesign.core.features import TIMETABLES
from netdesign.core.settings import time_factor
from netdesign.core.slots import coarsest_cuts, even_cuts, slot_graph
from netdesign.kernels.tolerances import FITS
from netdesign.search.state import SearchState
from netdesign.search.step import Haste, Step, Turns, first_worker, last_worker

TURN_WORK, MOST_EDGES = 3e7, 2.5e6
"""A turn looks at about so many edges. Slots are cut no finer once there are that many."""
RIPE, LAST_STEP = 0.006, 1e-4
"""The slots are cut once the ascent's step has fallen to the first. With the last slots it goes on to the second."""
LAST_ROUNDS, LEAST_GAIN = 6, 0.01
"""The slots are the last if so many rounds of cuts have closed less than this share of the gap."""
PROOF_EDGES, PROOF_SECONDS, PROOF_NODES, GROWTH = 8_000, 2.0, 200, 3
SMALL = 1500
"""A model with so many edges gets twice the time of other steps, and a larger one less."""


@dataclass(frozen=True)
class SlotOptions:
    slots: float = time_factor("for a timetable: time for the bound on slots, as a factor")


def _first_relaxation(state: SearchState) -> SlotRelaxation | None:
    problem = state.context.problem
    for cuts in (even_cuts(problem), coarsest_cuts(problem)):
        if (edges := slot_graph(problem, cuts, MOST_EDGES)) is not None:
            return SlotRelaxation(problem, cuts, edges)
    return None


def slot_bound(state: SearchState) -> Turns:
    """It starts with each commodity's cheapest path if all vehicles were full, which needs no slots."""
    incumbent, problem = state.context.incumbent, state.context.problem
    facilities = problem.facilities
    rate = np.where(facilities.base > 0, 0.0, facilities.unit_price / (1 + facilities.two_way))[facilities.link]
    incumbent.raise_bound(float(np.minimum(problem.least_costs(rate / FITS), problem.unserved_cost).sum()))
    yield None
    relaxation, least_step = _first_relaxation(state), RIPE
    bounds = [-math.inf] * LAST_ROUNDS
    while relaxation is not None:
        relaxation.ascend(incumbent.cost, min(max(int(TURN_WORK / relaxation.edge_count), 5), 500))
        incumbent.raise_bound(min(relaxation.bound, incumbent.cost))
        if relaxation.step < least_step == LAST_STEP:
            return
        if relaxation.step < least_step:
            bounds.append(relaxation.bound)
            pays = bounds[-1] - bounds[-1 - LAST_ROUNDS] > LEAST_GAIN * (incumbent.cost - bounds[-1])
            finer = relaxation.refined(MOST_EDGES) if pays else None
            relaxation, least_step = finer or relaxation, RIPE if finer else LAST_STEP
        yield None


def slot_proof(state: SearchState) -> Turns:
    """A round that runs out of time gets more the next time. With `--iterations` no clock ends it, so it is small."""
    context, discovery, effort = state.context, Discovery(state.context, state.report), 1
    most_edges = PROOF_EDGES if context.iterations is None else SMALL
    while not discovery.is_stuck:
        nodes = None if context.iterations is None else PROOF_NODES * effort
        limited = context.for_seconds(PROOF_SECONDS * effort)
        if (is_finished := discovery.round(limited, most_edges, light=True, node_limit=nodes)) is None:
            return
        if not is_finished:
            effort = effort * GROWTH if context.iterations is None else effort + 1
        yield Haste(2 * SMALL / max(discovery.edge_count, SMALL / 2))


def _warm_up(state: SearchState) -> None:
    if (relaxation := _first_relaxation(state)) is not None:
        relaxation.ascend(1.0, 1)


SLOT_STEPS = (
    Step("slots", slot_bound, SlotOptions, features=TIMETABLES, warm_up=_warm_up, workers=last_worker, bounds=True),
    Step("proof", slot_proof, ProofOptions, 0.1, TIMETABLES, workers=first_worker, bounds=True),
)
