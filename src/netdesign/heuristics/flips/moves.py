"""Which arcs a move of the flip walk opens or closes."""

from typing import NamedTuple

import numpy as np

from netdesign.heuristics.flips.parameters import FLIP
from netdesign.kernels.acceptance import below
from netdesign.kernels.graph import Ints, Mask
from netdesign.kernels.jit import inlined, inner


class Moves(NamedTuple):
    """The arcs that may flip: those at node `v` are `touching[first[v]:first[v + 1]]`. `reverse` is -1 if none may."""

    tail: Ints
    head: Ints
    first: Ints
    touching: Ints
    reverse: Ints
    balanced: bool


@inlined
def _any_at(moves: Moves, node: int) -> int:
    return int(moves.touching[moves.first[node] + below(moves.first[node + 1] - moves.first[node])])


@inlined
def _is_new(arc: int, flips: Ints, count: int) -> bool:
    new = True
    for position in range(count):
        new &= flips[position] != arc
    return new


@inner
def _pick(moves: Moves, is_open: Mask, node: int, wanted: bool) -> int:
    """An arc at the node, or anywhere if that is -1; the first of eight whose state is `wanted`, or else the last."""
    arc = 0
    for _ in range(8):
        arc = _any_at(moves, node) if node >= 0 else moves.touching[below(len(moves.touching))]
        if is_open[arc] == wanted:
            break
    return arc


@inner
def _add_cycle(moves: Moves, is_open: Mask, arc: int, flips: Ints, count: int) -> int:
    """Add flips that keep the balance: a closed walk that opens arcs forwards and closes arcs backwards; or fail."""
    start = moves.head[arc] if is_open[arc] else moves.tail[arc]
    for _ in range(FLIP.longest_cycle):
        if arc < 0 or not _is_new(arc, flips, count):
            break
        flips[count], count = arc, count + 1
        node = moves.tail[arc] if is_open[arc] else moves.head[arc]
        if node == start:
            return count
        arc, seen, closing = -1, 0, below(3) > 0
        for other in moves.touching[moves.first[node] : moves.first[node + 1]]:
            if (moves.head[other] if is_open[other] else moves.tail[other]) == node and _is_new(other, flips, count):
                if closing and moves.tail[other] + moves.head[other] - node == start:
                    arc = other
                    break
                seen += 1
                arc = other if below(seen) == 0 else arc
    return 0


@inner
def _mirror(moves: Moves, is_open: Mask, flips: Ints, count: int) -> int:
    """Flip the reverse arcs too. That keeps a cycle's balance if all its links are one-way, or none."""
    added = one_way = 0
    for arc in flips[:count]:
        other = moves.reverse[arc]
        if other >= 0 and _is_new(other, flips, count + added):
            flips[count + added], added = other, added + 1
            one_way += is_open[arc] != is_open[other]
    return count if moves.balanced and (added < count or 0 < one_way < count) else count + added


@inner
def choose_flips(moves: Moves, is_open: Mask, flips: Ints) -> int:
    """A few distinct arcs near each other; returns their number, which may be 0."""
    cycles = moves.balanced or np.random.random() < FLIP.cycle_share
    count, node, wanted = 0, -1, below(3) > 0
    for _ in range(1 + below(2) + (not cycles and below(4) == 0)):
        arc = _pick(moves, is_open, node, wanted)
        if cycles:
            count = _add_cycle(moves, is_open, arc, flips, count)
        elif _is_new(arc, flips, count):
            flips[count], count = arc, count + 1
        if count == 0:
            return 0
        node, wanted = moves.tail[arc] if below(2) else moves.head[arc], not wanted
    return _mirror(moves, is_open, flips, count) if np.random.random() < FLIP.mirror_share else count
