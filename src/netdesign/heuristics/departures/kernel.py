"""Ruin and recreate on departures, accepted as in simulated annealing."""

from typing import NamedTuple

import numpy as np

from netdesign.heuristics.departures.empty_runs import rebalance
from netdesign.heuristics.departures.routing import (
    LEGS,
    NEW_VEHICLE,
    PARENT,
    RUN,
    TIME,
    VIA,
    Outlook,
    RouteLabels,
    find_route,
    room_along,
)
from netdesign.heuristics.departures.ruin import choose
from netdesign.heuristics.departures.state import (
    ARC,
    BEST,
    COST_LEFT,
    DEMAND,
    DURATION,
    EMPTIES,
    FREE,
    IS_VEHICLE,
    ORIGIN,
    PENALTY,
    PIECES,
    REPRICED,
    TARGET,
    TOTAL,
    TOUCHED,
    TRAIL,
    Freight,
    Lanes,
    Pieces,
    Timetable,
    book,
    commit,
    new_run,
)
from netdesign.heuristics.departures.windows import restore_windows, retime
from netdesign.kernels.acceptance import Cooling, below, temperature_after, threshold
from netdesign.kernels.dijkstra import Search
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inlined, inner, kernel

WHOLE, MOST_HOPE, BY_SIZE = 0.6, 0.8, 0.3
"""The share of split demands that first try to go as one, the most that hope takes off a vehicle's cost, and the share
of moves that put the largest demands back first."""
MOVE_WORK = 300


class MoveSpace(NamedTuple):
    """`removed` has the pieces of the `taken` demands as they were. `balance` has three rows before a move.

    `empties` counts each arc's empty runs, and `stranded` is the penalty for a vehicle that cannot come back.
    """

    labels: RouteLabels
    search: Search
    sites: Ints
    taken: Ints
    removed: Pieces
    best: Pieces
    empties: Floats
    balance: Floats
    stranded: float


@inlined
def _copy(source: Pieces, at: int, target: Pieces, to: int) -> None:
    target.amount[to], target.hops[to] = source.amount[at], source.hops[at]
    for leg in range(source.hops[at]):
        target.legs[to, leg] = source.legs[at, leg]


@inner
def _place(lanes: Lanes, freight: Freight, state: Timetable, labels: RouteLabels, label: int, piece: int) -> bool:
    """Puts the piece on the label's way, unless that makes some window empty."""
    chain, first, mark = labels.chain, state.counts[TOUCHED], state.counts[TRAIL]
    if state.counts[FREE] < chain[label, LEGS]:
        return False
    state.pieces.hops[piece] = chain[label, LEGS]
    while label > 0:
        arc, run = chain[label, VIA], chain[label, RUN]
        if run < 0:
            run = new_run(state, arc, run == NEW_VEHICLE, labels.value[label, TIME] - lanes.terms[arc, DURATION])
        state.pieces.legs[piece, chain[label, LEGS] - 1], label = run, chain[label, PARENT]
    book(lanes, freight, state, piece, 1)
    if retime(lanes, freight, state, first):
        return True
    restore_windows(state, mark)
    book(lanes, freight, state, piece, -1)
    state.pieces.hops[piece] = 0
    return False


@inner
def _insert(
    lanes: Lanes, freight: Freight, state: Timetable, labels: RouteLabels, k: int, hope: float, trust: float
) -> None:
    """A piece of a split demand takes the best way for a random part, and then fills the room on that way."""
    piece, end, may_board = k * freight.width, k * freight.width + freight.table[k, PIECES], True
    is_whole = np.random.random() < WHOLE
    for _ in range(2 * freight.table[k, PIECES]):
        while piece < end and state.pieces.hops[piece]:
            piece += 1
        left = state.lacking[k]
        if piece == end or left == 0:
            return
        amount = left if is_whole or piece == end - 1 else left * (0.02 + 0.7 * np.random.random() ** 2)
        label = find_route(lanes, freight, state, labels, k, amount, Outlook(hope, trust, may_board))
        if label < 0 and freight.table[k, PIECES] == 1:
            return
        if label >= 0:
            room = left if amount == left else room_along(lanes, state, labels, label, amount)
            state.pieces.amount[piece] = left if room > left * (1 - 1e-9) else room
            may_board = _place(lanes, freight, state, labels, label, piece)
        is_whole = label >= 0 and np.random.random() < WHOLE


@inner
def _take_out(lanes: Lanes, freight: Freight, state: Timetable, k: int) -> None:
    for piece in range(k * freight.width, (k + 1) * freight.width):
        if state.pieces.hops[piece]:
            book(lanes, freight, state, piece, -1)
            state.pieces.hops[piece] = 0


@inner
def _settle_balance(lanes: Lanes, state: Timetable, space: MoveSpace, limit: float) -> bool:
    """Finds the empty runs, and keeps them if the whole then costs less than the limit."""
    saved, sites = space.balance, len(state.surplus)
    for at in range(sites):
        saved[0, at], saved[1, at] = state.surplus[at], state.potential[at]
    for arc in range(len(space.empties)):
        saved[2, arc] = space.empties[arc]
    cost = rebalance(lanes, state, space.empties, space.search, space.stranded)
    space.labels.work[0] += len(space.empties)
    if state.costs[TOTAL] + cost < limit:
        state.costs[EMPTIES] = cost
        return True
    for at in range(sites):
        state.surplus[at], state.potential[at] = saved[0, at], saved[1, at]
    for arc in range(len(space.empties)):
        space.empties[arc] = saved[2, arc]
    return False


@inlined
def _excess(freight: Freight, k: int) -> float:
    """What the penalty of a demand that waits to be put back is above the least that it will cost."""
    least = freight.left[freight.table[k, TARGET], freight.table[k, ORIGIN], COST_LEFT]
    return float(freight.terms[k, DEMAND] * max(freight.terms[k, PENALTY] - least, 0.0))


@inner
def _move(lanes: Lanes, freight: Freight, state: Timetable, space: MoveSpace, limit: float) -> None:
    """Takes some demands out and puts them back. It gives up as soon as the cost passes the limit."""
    taken, costs, width, before = space.taken, state.costs, freight.width, state.costs[TOTAL]
    count, is_by_size = (
        choose(lanes, freight, state, space.sites, space.labels.heap, taken),
        np.random.random() < BY_SIZE,
    )
    for at in range(count):
        other = below(at + 1)
        taken[at], taken[other] = taken[other], taken[at]
    for at in range(count if is_by_size else 0):
        while at > 0 and freight.terms[taken[at], DEMAND] > freight.terms[taken[at - 1], DEMAND]:
            taken[at], taken[at - 1], at = taken[at - 1], taken[at], at - 1
    waiting, costs[REPRICED] = 0.0, 0.0
    for at in range(count):
        for piece in range(width):
            _copy(state.pieces, taken[at] * width + piece, space.removed, at * width + piece)
        _take_out(lanes, freight, state, taken[at])
        waiting += _excess(freight, taken[at])
    retime(lanes, freight, state, 0)
    hope, trust, is_good = MOST_HOPE * np.random.random() ** 2, np.random.random(), True
    for at in range(count):
        _insert(lanes, freight, state, space.labels, taken[at], 1 - hope * (1 - (at + 1) / count), trust)
        waiting -= _excess(freight, taken[at])
        is_good = costs[TOTAL] + costs[EMPTIES] + costs[REPRICED] - waiting < limit
        if not is_good:
            break
    if not is_good or (len(space.empties) > 0 and not _settle_balance(lanes, state, space, limit)):
        for at in range(count):
            _take_out(lanes, freight, state, taken[at])
        for at in range(count * width):
            piece = taken[at // width] * width + at % width
            _copy(space.removed, at, state.pieces, piece)
            if state.pieces.hops[piece]:
                book(lanes, freight, state, piece, 1)
        restore_windows(state, 0)
        costs[TOTAL] = before
    commit(state)


@inner
def _keep_if_best(state: Timetable, best: Pieces) -> None:
    """A departure's row is used again, so each leg is kept as one number for its arc and for the vehicle, if any."""
    cost = state.costs[TOTAL] + state.costs[EMPTIES]
    if cost < state.costs[BEST] * (1 - 1e-9):
        state.costs[BEST] = cost
        for piece in range(len(best.hops)):
            best.amount[piece], best.hops[piece] = state.pieces.amount[piece], state.pieces.hops[piece]
            for leg in range(best.hops[piece]):
                run = state.pieces.legs[piece, leg]
                best.legs[piece, leg] = (run + 1) * state.runs[run, IS_VEHICLE] * len(state.usage) + state.runs[
                    run, ARC
                ]


@kernel
def start(lanes: Lanes, freight: Freight, state: Timetable, space: MoveSpace, order: Ints, seed: int) -> None:
    """Books the pieces that the state lists, and inserts what they lack in this order."""
    np.random.seed(seed)
    for piece in range(len(state.pieces.hops)):
        book(lanes, freight, state, piece, 1)
        if not retime(lanes, freight, state, 0):
            restore_windows(state, 0)
            book(lanes, freight, state, piece, -1)
            state.pieces.hops[piece] = 0
        state.counts[TOUCHED] = state.counts[TRAIL] = 0
    for k in order:
        _insert(lanes, freight, state, space.labels, k, 1.0, 0.0)
        commit(state)
    if len(space.empties):
        _settle_balance(lanes, state, space, np.inf)
    _keep_if_best(state, space.best)


@kernel
def anneal(lanes: Lanes, freight: Freight, state: Timetable, space: MoveSpace, cooling: Cooling) -> None:
    np.random.seed(cooling.seed)
    work = space.labels.work
    work[0] = 0
    while work[0] < cooling.work:
        cost, temperature = state.costs[TOTAL] + state.costs[EMPTIES], temperature_after(cooling, work[0])
        _move(lanes, freight, state, space, threshold(cost, temperature, np.random.exponential()))
        _keep_if_best(state, space.best)
        work[0] += MOVE_WORK
