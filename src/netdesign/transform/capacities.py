"""The capacities and the modules on offer, cut to what the demand can use and widened by the verifier's tolerance."""

from dataclasses import replace

import numpy as np

from netdesign.core.facilities import Facilities
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.tolerances import REACH
from netdesign.problem.modules import ModuleChoice
from netdesign.problem.network import ArcStatus, Network

SMALLEST_MODULE, LARGEST_MODULE = 1e-5, 10.0
"""A fractional module is counted in batches if its size is outside these shares of the total demand."""
MOST_ENUMERATED = 16
"""Up to this many commodities, every subset's total is considered."""


def effective_capacity(capacity: Floats, demand: Floats, ends: list[Ints], single_path: bool) -> Floats:
    """Raise each capacity that falls short of a total of demands by less than the tolerance, to that total.

    Split flow would use up any slack, so it gets none beyond such a total. `ends` has the origins and destinations.
    """
    reach = capacity * REACH
    if len(demand) <= MOST_ENUMERATED:
        totals = np.zeros(1)
        for amount in demand:
            totals = np.append(totals, totals + amount)
    elif single_path:
        return np.maximum(capacity, np.floor(reach) if (demand == np.floor(demand)).all() else reach)
    else:
        totals = np.concatenate([[0.0, demand.sum()], demand, *(np.bincount(end, demand) for end in ends)])
    totals.sort()
    return np.maximum(capacity, totals[np.searchsorted(totals, reach, "right") - 1])


def _with_modules(network: Network, problem: Problem, batches: bool) -> Facilities:
    """With `batches`, a fractional module that is far from the size of the demand is counted in batches of that size.

    Its count would otherwise vanish in a solver's tolerance.
    """
    rows, choice = [], problem.facilities.choice.copy()
    total_demand, balanced = problem.most_load, problem.variant.balanced
    for arc, kinds in network.kinds.items():
        if network.status[arc] == ArcStatus.CLOSED or network.tail[arc] == network.head[arc]:
            continue
        offered = [(arc, position, *kind[1:4]) for position, kind in enumerate(kinds) if kind.max_count > 0]
        if not offered and balanced and not network.two_way[arc]:
            # Without any module the link itself would count as a vehicle, so it keeps one that cannot be bought.
            offered, choice[arc] = [(arc, 0, *kinds[0][1:4])], ModuleChoice.ANY
        rows += offered
    owner, position, size, cost, most = np.reshape(rows, (-1, 5)).T
    owner = owner.astype(np.int64)
    whole = choice[owner] != ModuleChoice.FRACTIONAL
    size = np.minimum(size, np.where(whole, total_demand or 1.0, np.inf))
    is_far = (size > LARGEST_MODULE * total_demand) | (size < SMALLEST_MODULE * total_demand)
    is_batched = is_far & ~whole & ~(balanced & (network.two_way[owner] == 0)) & batches & (total_demand > 0)
    batch = np.where(is_batched, total_demand / size, 1.0)
    size, cost, most = size * batch, cost * batch, most / batch
    needed = np.where(whole, np.ceil(total_demand / size), total_demand / size)
    if balanced:  # a link may have to take back, empty, the vehicles of all other one-way links
        one_way = network.two_way[owner] == 0
        needed = np.where(
            one_way, np.ceil(needed[one_way].sum()) + (network.two_way == 0).sum() + len(network.hubs), needed
        )
    most = np.minimum(most, np.where(choice[owner] == ModuleChoice.ONE, 1.0, needed))
    link, other, base = problem.facilities.link, problem.facilities.other, problem.facilities.base
    return Facilities(link, other, base, choice, owner, position.astype(np.int64), size, cost, most, batch)


def capacities(network: Network, problem: Problem, batches: bool = True) -> Problem:
    """No link needs more than the total demand. A larger size would weaken every LP, and let `y = 1e-7` carry flow."""
    graph, facilities = problem.graph, _with_modules(network, problem, batches)
    held = np.repeat(graph.demand, 1 + problem.is_protected)  # with the backups
    ends = [np.repeat(end, 1 + problem.is_protected) for end in (graph.origin, graph.destination)]

    def usable(capacity: Floats) -> Floats:
        return np.minimum(effective_capacity(capacity, held, ends, graph.single_path), problem.most_load)

    facilities = replace(facilities, base=usable(facilities.base))
    largest = np.where(facilities.is_modular, usable(facilities.largest), facilities.base)
    return replace(problem, graph=graph._replace(capacity=largest[facilities.link]), facilities=facilities)
