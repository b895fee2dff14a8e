"""The knapsacks of a location problem: a site's customers, the sites that hold all demand, and their count."""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.rows import FREE, OPEN
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inner

MOST_NODES = 1500


@inner
def fill(gain: Floats, weight: Floats, items: Ints, count: int, room: float) -> tuple[float, int, float, float]:
    """The continuous knapsack of the first `count` items, by selection. `gain` is for each unit of weight.

    It moves the items that are taken to the front. Returns the total gain, their number, the share that is taken of
    the next, and the gain of one more unit of room.
    """
    low, high, total = 0, count, 0.0
    while low < high:
        middle = (low + high) >> 1
        items[middle], items[high - 1] = items[high - 1], items[middle]
        pivot, end, held, gained = items[high - 1], low, 0.0, 0.0
        for position in range(low, high - 1):
            item = items[position]
            if gain[item] > gain[pivot] or (gain[item] == gain[pivot] and position & 1):
                items[position], items[end] = items[end], item
                end, held, gained = end + 1, held + weight[item], gained + gain[item] * weight[item]
        items[high - 1], items[end] = items[end], pivot
        if held > room:
            high = end
        elif held + weight[pivot] > room:
            return total + gained + gain[pivot] * (room - held), end, (room - held) / weight[pivot], gain[pivot]
        else:
            low, room, total = end + 1, room - held - weight[pivot], total + gained + gain[pivot] * weight[pivot]
    return total, low, 0.0, 0.0


class Count(NamedTuple):
    """At most `most` of the facilities with a 1 in `counted` are open. `gain` and `items` are room to work in."""

    counted: Floats
    most: float
    gain: Floats
    items: Ints


@inner
def keep_count(count: Count, status: Ints, value: Floats) -> float:
    """Adds the best multiplier for the count to the free facilities' values. Returns what it adds to the bound."""
    room, wanted = count.most, 0
    for facility in range(len(count.counted)):
        room -= count.counted[facility] * (status[facility] == OPEN)
        if count.counted[facility] and status[facility] == FREE and value[facility] < 0:
            count.items[wanted], count.gain[facility], wanted = facility, -value[facility], wanted + 1
    if room < 0:
        return 1e30
    _, taken, _, multiplier = fill(count.gain, count.counted, count.items, wanted, room)
    for facility in range(len(count.counted)):
        if count.counted[facility] and status[facility] == FREE:
            value[facility] = value[facility] + multiplier if room else 1e30
    for facility in count.items[:taken]:  # of those that tie with the last, these are open
        value[facility] = min(value[facility], -1e-300)
    return -multiplier * room


@inner
def cover(cost: Floats, size: Floats, items: Ints, count: int, need: float, chosen: Floats, path: Ints) -> float:
    """A lower bound on the cost of items whose sizes add up to the need; `chosen` gets the best choice that was met.

    The bound is exact unless the search runs out of nodes. No cost may be negative.
    """
    smallest, largest = np.inf, 0.0
    for position in range(count):  # the order is that of the last call, so few items move
        item, hole = items[position], position
        while hole > 0 and cost[items[hole - 1]] * size[item] > cost[item] * size[items[hole - 1]]:
            items[hole], hole = items[hole - 1], hole - 1
        items[hole], smallest, largest = item, min(smallest, size[item]), max(largest, size[item])
    if smallest == largest:
        need = (np.ceil(need / largest) - 1e-9) * largest
    best, first_bound, depth, position, paid = np.inf, -1.0, 0, 0, 0.0
    for _ in range(MOST_NODES):
        end, left, bound = position, need, paid
        while end < count and size[items[end]] < left:
            left, bound, end = left - size[items[end]], bound + cost[items[end]], end + 1
        relaxed = bound + cost[items[end]] * left / size[items[end]] if end < count else np.inf
        first_bound = relaxed if first_bound < 0 else first_bound
        if relaxed < best * (1 - 1e-8):
            for taken in range(position, end):
                path[depth], depth = taken, depth + 1
            need, paid, position = left, bound, end + 1
            if bound + cost[items[end]] < best:
                best = bound + cost[items[end]]
                for other in range(count):
                    chosen[items[other]] = other == end
                for level in range(depth):
                    chosen[items[path[level]]] = 1.0
        elif depth == 0:
            return best * (1 - 1e-8)
        else:
            depth -= 1
            position, need, paid = path[depth] + 1, need + size[items[path[depth]]], paid - cost[items[path[depth]]]
    return first_bound
