"""Optima with two-way links and modules, by enumeration of all purchases. It shares no model with the package."""

import itertools
import math
from functools import cache

import numpy as np
from scipy.optimize import linprog

from tests.helpers import tiny_links

FRACTIONAL, ONE, SHARED = 2, 1, 2


def _paths(network, node, end, seen):
    """A step is a link and its direction, 0 or 1."""
    if node == end:
        yield ()
        return
    for link in range(network.arc_count):
        ends = network.tail[link], network.head[link]
        for way in range(1 + bool(network.two_way[link])):
            if ends[way] == node and (there := ends[1 - way]) not in seen:
                yield from (((link, way), *rest) for rest in _paths(network, there, end, seen | {there}))


def _options(network, commodity):
    """Each path's cost, and its load on the two rows of each link."""
    costs = np.broadcast_to(network.unit_cost.T, (network.commodity_count, network.arc_count))[commodity]
    start, demand, found = network.origin[commodity], network.demand[commodity], []
    for path in _paths(network, start, network.destination[commodity], {start}):
        load = np.zeros((network.arc_count, 2))
        for link, way in path:
            load[link, way * (network.two_way[link] != SHARED)] = demand
        found.append((demand * sum(costs[link] for link, _ in path), load))
    return found


def _purchases(network, link, most):
    """Each way to equip a link, as its cost, capacity and vehicles, and whether it is open."""
    kinds = [module for module in network.modules if module.arc == link]
    whole = [] if network.module_choice[link] == FRACTIONAL else kinds
    found = [] if network.status[link] == 1 else [(0, 0, 0, False)]
    for counts in itertools.product(*(range(int(min(kind.max_count, most)) + 1) for kind in whole)):
        if network.status[link] != 2 and sum(counts) <= (1 if network.module_choice[link] == ONE else most):
            cost = network.fixed_cost[link] + np.dot(counts, [kind.cost for kind in whole])
            capacity = network.capacity[link] + np.dot(counts, [kind.capacity for kind in whole])
            found.append((cost, capacity, (sum(counts) if kinds else 1) * (not network.two_way[link]), True))
    return found


def _rest(network, options, capacity, vehicles, is_open, balanced):
    """The least cost of the flow and of the fractional modules."""
    links, nodes = np.arange(network.arc_count), np.arange(network.node_count)[:, None]
    loose = [kind for kind in network.modules if network.module_choice[kind.arc] == FRACTIONAL and is_open[kind.arc]]
    paths = [(k, cost, load) for k, own in enumerate(options) for cost, load in own]
    loads = [load.ravel() for *_, load in paths] + [-kind.capacity * np.repeat(links == kind.arc, 2) for kind in loose]
    equal = [[k == owner for k, *_ in paths] + [0] * len(loose) for owner in range(len(options))]
    sides = [1] * len(options)
    if balanced:
        incidence = ((network.tail == nodes) * 1 - (network.head == nodes)) * (network.two_way == 0)
        equal += [[0] * len(paths) + [row[kind.arc] for kind in loose] for row in incidence]
        sides += list(-incidence @ vehicles)
    costs = [cost for _, cost, _ in paths] + [kind.cost for kind in loose]
    bounds = [(0, 1)] * len(paths) + [(0, kind.max_count) for kind in loose]
    answer = linprog(costs, np.transpose(loads), np.repeat(capacity, 2), equal, sides, bounds)
    return answer.fun if answer.status == 0 else math.inf


def _single_paths(network, options, purchases):
    """Once the paths are chosen, each link is a problem of its own."""
    best = math.inf
    for choice in itertools.product(*options):
        cost, peak = sum(cost for cost, _ in choice), sum(load for _, load in choice).max(axis=1)
        for link, own in enumerate(purchases):
            loose = [kind for kind in network.modules if kind.arc == link and network.module_choice[link] == FRACTIONAL]
            prices = []
            for price, capacity, _, is_open in own:
                for kind in sorted(loose * is_open, key=lambda kind: kind.cost / kind.capacity):
                    count = np.clip((peak[link] - capacity) / kind.capacity, 0, kind.max_count)
                    price, capacity = price + count * kind.cost, capacity + count * kind.capacity
                prices.append(price if capacity >= peak[link] - 1e-9 else math.inf)
            cost += min(prices)
        best = min(best, cost)
    return best


def optimum(network, variant):
    options = [_options(network, commodity) for commodity in range(network.commodity_count)]
    if not all(options):
        return math.inf
    purchases = [_purchases(network, link, 7) for link in range(network.arc_count)]
    if variant == "unsplittable":
        return _single_paths(network, options, purchases)
    balanced, total = variant == "balanced", network.demand.sum()
    for link, own in enumerate(purchases):  # drop what another purchase beats in every respect
        marks = {(-cost, min(size, total), count * balanced, is_open) for cost, size, count, is_open in own}
        beaten = {a for a in marks for b in marks if a != b and a[2:] == b[2:] and a[0] <= b[0] and a[1] <= b[1]}
        purchases[link] = [(-cost, *rest) for cost, *rest in marks - beaten]
    grid = np.meshgrid(*(range(len(own)) for own in purchases))
    cost, capacity, vehicles, is_open = np.stack(
        [np.array(own, float)[at.ravel()].T for own, at in zip(purchases, grid, strict=True)], axis=2
    )

    # Cheap tests that spare most LPs: the balance, and the capacity across every cut.
    loose = np.zeros(network.arc_count)
    for kind in network.modules:
        loose[kind.arc] += (network.module_choice[kind.arc] == FRACTIONAL) * min(kind.capacity * kind.max_count, total)
    possible, two_way = np.ones(len(cost), bool), network.two_way > 0
    for inside in map(np.array, itertools.product([False, True], repeat=network.node_count)):
        leaves, enters = inside[network.tail] & ~inside[network.head], inside[network.head] & ~inside[network.tail]
        need = network.demand[inside[network.origin] & ~inside[network.destination]].sum()
        possible &= (capacity + loose * is_open) @ (leaves | (enters & two_way)) >= need - 1e-9
        if balanced:
            possible &= vehicles @ (leaves * 1 - enters) <= is_open @ (1e3 * (enters & ~two_way & (loose > 0)))
    best, least_flow = math.inf, sum(min(cost for cost, _ in own) for own in options)
    for row in sorted(np.flatnonzero(possible), key=lambda row: cost[row].sum()):
        if cost[row].sum() + least_flow >= best:
            break
        best = min(
            best, cost[row].sum() + _rest(network, options, capacity[row], vehicles[row], is_open[row], balanced)
        )
    return best


@cache
def tiny_optimum(seed, variant):
    return optimum(tiny_links(seed), variant)
