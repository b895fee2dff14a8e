"""Finds the cuts and the partitions whose rounded rows a fractional design violates."""

import math
from typing import Any, NamedTuple

import numpy as np

from netdesign.kernels.acceptance import below
from netdesign.kernels.graph import Floats, Graph, Ints, Mask
from netdesign.kernels.jit import anywhere, inner, kernel
from netdesign.kernels.tolerances import DEMAND_KEPT

OUT, IN, BOTH = range(3)
"""A cut's mode tells whether the demand and capacity that leave it are added up, those that enter it, or both."""
CONTINUOUS, CONSTANT, OPEN = -3, -2, -1


class Point(NamedTuple):
    """A fractional design. `amount[e, c]` is the number of whole units of the size `sizes[c]` on link `e`.

    Its last three columns are the continuous capacity, the capacity that all designs have, and how open the link is.
    `weight[mode, side, e]` counts the link's capacity rows across a cut; `side` is 0 if its tail is inside.
    """

    demand: Floats
    link: Ints
    weight: Floats
    modes: Ints
    sizes: Floats
    divisors: Floats
    amount: Floats


class Found(NamedTuple):
    """For each start, the best labels of the nodes that it met, with their violation, mode and divisor."""

    label: Ints
    violation: Floats
    mode: Ints
    divisor: Floats


@anywhere
def rounding(demand: float, divisor: float) -> tuple[float, float]:
    """The units of this size that a demand needs, and what the last one carries."""
    units = np.ceil(demand / divisor)
    return units, demand - (units - 1) * divisor


@anywhere
def rounded(size: Any, divisor: float, rest: float) -> Any:
    """The coefficient of a module in mixed-integer rounding."""
    whole = np.floor(size / divisor)
    return whole + np.minimum((size - whole * divisor) / rest, 1.0)


@inner
def _flip(graph: Graph, point: Point, inside: Mask, node: int, across: Floats, crossing: Floats) -> None:
    """Move the node to the other side, and update the amounts `across` the cut and the demand `crossing` it."""
    sign = -1.0 if inside[node] else 1.0
    for other in range(len(inside)):
        if other != node:
            leaving, entering = point.demand[node, other], point.demand[other, node]
            crossing[OUT] += sign * (-entering if inside[other] else leaving)
            crossing[IN] += sign * (-leaving if inside[other] else entering)
    crossing[BOTH] = crossing[OUT] + crossing[IN]
    for first, arcs in ((graph.first_out, graph.out_arcs), (graph.first_in, graph.in_arcs)):
        for link in arcs[first[node] : first[node + 1]]:
            tail, head = graph.tail[link], graph.head[link]
            if link < len(point.amount) and tail != head and point.amount[link, OPEN] > 0:
                was_cut = inside[tail] != inside[head]
                side = int(inside[tail] == (not was_cut and tail == node))
                for mode in point.modes:
                    weight = point.weight[mode, side, link] * (-1.0 if was_cut else 1.0)
                    for column in range(across.shape[1]):
                        across[mode, column] += weight * point.amount[link, column]
    inside[node] = not inside[node]


@inner
def _is_on_border(graph: Graph, point: Point, inside: Mask, node: int) -> bool:
    for first, arcs in ((graph.first_out, graph.out_arcs), (graph.first_in, graph.in_arcs)):
        for position in range(first[node], first[node + 1]):
            arc = arcs[position]
            if inside[graph.tail[arc]] != inside[graph.head[arc]] and point.amount[point.link[arc], OPEN] > 0:
                return True
    return False


@inner
def _violation(point: Point, across: Floats, crossing: Floats, least: float) -> tuple[float, int, float]:
    """The largest violation of a row of this cut, with its mode and divisor."""
    best, best_mode, best_divisor = -1e9, 0, 1.0
    for mode in point.modes:
        demand = crossing[mode] * DEMAND_KEPT - across[mode, CONSTANT]
        if demand <= least:
            continue
        if 1 - across[mode, OPEN] > best:
            best, best_mode, best_divisor = 1 - across[mode, OPEN], mode, point.divisors[-1]
        for divisor in point.divisors:
            units, rest = rounding(demand, divisor)
            violation = units - across[mode, CONTINUOUS] / rest
            for column in range(len(point.sizes)):
                if across[mode, column] > 1e-9:
                    violation -= across[mode, column] * min(rounded(point.sizes[column], divisor, rest), units)
            if violation > best:
                best, best_mode, best_divisor = violation, mode, divisor
    return best, best_mode, best_divisor


@kernel
def climb(graph: Graph, point: Point, found: Found, origins: Ints, singles: int, seed: int) -> None:
    """Move nodes across a cut while its violation rises.

    The starts take the `origins` in turn. The first are `singles`, and the rest connected sets.
    """
    np.random.seed(seed)
    nodes, least = len(point.demand), 1e-9 * point.demand.sum()
    for start in range(len(found.violation)):
        inside, across, crossing = np.zeros(nodes, np.bool_), np.zeros((3, point.amount.shape[1])), np.zeros(3)
        _flip(graph, point, inside, origins[start % len(origins)], across, crossing)
        wanted = 0 if start < singles else int((0.6 * nodes) ** np.random.random())
        for _ in range(50 * len(point.amount)):
            link = below(len(point.amount))
            tail, head = graph.tail[link], graph.head[link]
            if wanted == 0:
                break
            if inside[tail] != inside[head] and np.random.random() < point.amount[link, OPEN]:
                _flip(graph, point, inside, head if inside[tail] else tail, across, crossing)
                wanted -= 1
        best, mode, divisor = _violation(point, across, crossing, least)
        improved = start >= singles or best < 0.01
        while improved:
            improved = False
            for node in np.random.permutation(nodes):
                if not _is_on_border(graph, point, inside, node):
                    continue
                _flip(graph, point, inside, node, across, crossing)
                trial = _violation(point, across, crossing, least)
                if trial[0] > best + 1e-6:
                    (best, mode, divisor), improved = trial, True
                else:
                    _flip(graph, point, inside, node, across, crossing)
        found.violation[start], found.mode[start], found.divisor[start] = best, mode, divisor
        for node in range(nodes):
            found.label[start, node] = inside[node]


@inner
def partition_units(need: Floats, divisor: float) -> float:
    """Each part needs whole units on its border, and each link lies on two borders."""
    total = 0.0
    for demand in need:
        total += max(math.ceil(demand / divisor), 0)
    return float(math.ceil(total / 2))


@kernel
def contract(graph: Graph, point: Point, is_terminal: Mask, found: Found, seed: int) -> None:
    """Join the nodes along the fullest links, in orders with some noise, and check each partition on the way.

    The mode `OPEN` marks a row that only asks for the parts with terminals to be connected.
    """
    np.random.seed(seed)
    nodes, links, least = len(point.demand), len(point.amount), 1e-9 * point.demand.sum()
    units = np.zeros((len(point.divisors), links))
    for row, divisor in enumerate(point.divisors):
        for link in range(links):
            for column, size in enumerate(point.sizes):
                units[row, link] += point.amount[link, column] * math.ceil(size / divisor)
    adds_up = point.modes[-1] == BOTH and point.weight[BOTH].max() <= 1
    for start in range(len(found.violation)):
        fullness = units[below(len(units))] if start % 2 else point.amount[:, OPEN].copy()
        order = np.argsort(-fullness * np.exp(np.random.random() ** 2 * np.random.standard_normal(links)))
        label, demand, has_terminal = np.arange(nodes), point.demand.copy(), is_terminal.copy()
        leaving, entering, need = demand.sum(axis=1), demand.sum(axis=0), np.zeros(nodes)
        found.violation[start] = 0.0
        for position in range(-1, links):
            if position >= 0:
                kept, gone = label[graph.tail[order[position]]], label[graph.head[order[position]]]
                if kept == gone:
                    continue
                between = demand[kept, gone] + demand[gone, kept]
                leaving[kept] = leaving[kept] + leaving[gone] - between
                entering[kept] = entering[kept] + entering[gone] - between
                has_terminal[kept], has_terminal[gone] = has_terminal[kept] or has_terminal[gone], False
                leaving[gone] = entering[gone] = 0.0
                for node in range(nodes):
                    demand[kept, node] += demand[gone, node]
                    demand[node, kept] += demand[node, gone]
                    label[node] = kept if label[node] == gone else label[node]
            for part in range(nodes):
                need[part] = (
                    leaving[part] + entering[part] if adds_up else max(leaving[part], entering[part])
                ) * DEMAND_KEPT - least
            opened, bought = 0.0, np.zeros(len(units))
            for link in order[position + 1 :]:
                tail, head = label[graph.tail[link]], label[graph.head[link]]
                if tail != head:
                    need[tail] = need[tail] - point.amount[link, CONSTANT]
                    need[head] = need[head] - point.amount[link, CONSTANT]
                    opened += point.amount[link, OPEN]
                    for row in range(len(units)):
                        bought[row] += units[row, link]
            for row in range(-1, len(units)):
                needed = has_terminal.sum() - 1.0 if row < 0 else partition_units(need, point.divisors[row])
                violation = needed - (opened if row < 0 else bought[row])
                if violation > found.violation[start] + 1e-6:
                    found.violation[start], found.divisor[start] = violation, point.divisors[row]
                    found.mode[start] = OPEN if row < 0 else BOTH if adds_up else OUT
                    for node in range(nodes):
                        found.label[start, node] = label[node]
