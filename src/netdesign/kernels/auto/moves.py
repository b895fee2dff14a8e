"""Which arcs a move of the flip walk opens or closes."""

from typing import NamedTuple

import numpy as np

from netdesign.kernels.auto.ruin import below
from netdesign.kernels.graph import Ints, Mask
from netdesign.kernels.jit import inlined, inner

LONGEST_CYCLE = 7
MOST_FLIPS = 4 * LONGEST_CYCLE
CYCLE_SHARE, MIRROR_SHARE = 0.3, 0.4
"""How often a move keeps the balance where it need not, and how often it also flips the reverse arcs."""


class Choices(NamedTuple):
    """The arcs that may flip: those at node `v` are `touching[first[v]:first[v + 1]]`. `reverse` is -1 if none may."""

    tail: Ints
    head: Ints
    first: Ints
    touching: Ints
    reverse: Ints
    balanced: bool


@inlined
def _any_at(choices: Choices, node: int) -> int:
    return int(choices.touching[choices.first[node] + below(choices.first[node + 1] - choices.first[node])])


@inlined
def _is_new(arc: int, flips: Ints, count: int) -> bool:
    new = True
    for position in range(count):
        new &= flips[position] != arc
    return new


@inner
def _pick(choices: Choices, is_open: Mask, node: int, wanted: bool) -> int:
    """An arc at the node, or anywhere if that is -1; with luck one whose state is `wanted`."""
    arc = 0
    for _ in range(8):
        arc = _any_at(choices, node) if node >= 0 else choices.touching[below(len(choices.touching))]
        if is_open[arc] == wanted:
            break
    return arc


@inner
def _add_cycle(choices: Choices, is_open: Mask, arc: int, flips: Ints, count: int) -> int:
    """Add flips that keep the balance: a closed walk that opens arcs forwards and closes arcs backwards; or fail."""
    home = choices.head[arc] if is_open[arc] else choices.tail[arc]
    for _ in range(LONGEST_CYCLE):
        if arc < 0 or not _is_new(arc, flips, count):
            break
        flips[count], count = arc, count + 1
        node = choices.tail[arc] if is_open[arc] else choices.head[arc]
        if node == home:
            return count
        arc, seen, homewards = -1, 0, below(3) > 0
        for other in choices.touching[choices.first[node] : choices.first[node + 1]]:
            if (choices.head[other] if is_open[other] else choices.tail[other]) == node and _is_new(
                other, flips, count
            ):
                if homewards and choices.tail[other] + choices.head[other] - node == home:
                    arc = other
                    break
                seen += 1
                arc = other if below(seen) == 0 else arc
    return 0


@inner
def _mirror(choices: Choices, is_open: Mask, flips: Ints, count: int) -> int:
    """Flip the reverse arcs too. That keeps a cycle's balance if all its links are one-way, or none."""
    added = one_way = 0
    for arc in flips[:count]:
        other = choices.reverse[arc]
        if other >= 0 and _is_new(other, flips, count + added):
            flips[count + added], added = other, added + 1
            one_way += is_open[arc] != is_open[other]
    return count if choices.balanced and (added < count or 0 < one_way < count) else count + added


@inner
def choose_flips(choices: Choices, is_open: Mask, flips: Ints) -> int:
    """A few distinct arcs near each other; returns their number, which may be 0."""
    cycles = choices.balanced or np.random.random() < CYCLE_SHARE
    count, node, wanted = 0, -1, below(3) > 0
    for _ in range(1 + below(2) + (not cycles and below(4) == 0)):
        arc = _pick(choices, is_open, node, wanted)
        if cycles:
            count = _add_cycle(choices, is_open, arc, flips, count)
        elif _is_new(arc, flips, count):
            flips[count], count = arc, count + 1
        if count == 0:
            return 0
        node, wanted = choices.tail[arc] if below(2) else choices.head[arc], not wanted
    return _mirror(choices, is_open, flips, count) if np.random.random() < MIRROR_SHARE else count
