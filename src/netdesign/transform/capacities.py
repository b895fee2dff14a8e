"""The capacities and the modules on offer, cut to what the demand can use and widened by the verifier's tolerance."""

from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.core.facilities import Facilities
from netdesign.core.features import TIES
from netdesign.core.problem import PASSAGE, Problem
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.tolerances import REACH
from netdesign.network.measures import Limit
from netdesign.network.modules import HubModule, Module, ModuleChoice
from netdesign.network.network import Network
from netdesign.transform.measures import limit_rows
from netdesign.transform.periods import stated
from netdesign.transform.subjects import kept_counts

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


def _for_minima(kind: Module | HubModule, minima: list[Limit]) -> float:
    """The count of this kind that meets each `min` that it adds to."""
    adds = (
        (own.min, kind.cost if own.measure == "fixed_cost" else kind.amounts.get(own.measure, 0.0)) for own in minima
    )
    return max((least / amount for least, amount in adds if amount), default=0.0)


def _spare_counts(network: Network, problem: Problem, on_offer: dict[int, Any]) -> dict[tuple[int, int], float]:
    """The count of each kind that could take over from all others, in any period, without the capacity falling."""
    arcs, smallest, held = stated(network).arc_count, dict[Any, float](), dict[Any, float]()
    chain = {
        link: link % arcs if problem.is_link[link] else -1 - int(network.place(problem.subject[link]))
        for link in on_offer
    }
    for link, kinds in on_offer.items():
        sizes = [(own.existing + 1) * own.capacity for own in kinds if own.capacity < np.inf]
        held[chain[link]] = max(held.get(chain[link], 0.0), sum(sizes))
        smallest |= {
            (chain[link], at): min(own.capacity, smallest.get((chain[link], at), np.inf))
            for at, own in enumerate(kinds)
        }
    kept = kept_counts(network, problem)
    for (link, at), count in kept.items():
        held[chain[link]] += count * np.nan_to_num(on_offer[link][at].capacity, posinf=0.0)
    return {
        (link, at): max(
            own.existing, kept.get((link, at), 1.0), (problem.most_load + held[chain[link]]) / smallest[chain[link], at]
        )
        for link, kinds in on_offer.items()
        for at, own in enumerate(kinds)
    }


def _needing_a_size(network: Network, problem: Problem, may_idle: bool) -> Ints:
    """The links that must be told to buy a module. A hub that is open only if flow passes buys one anyway."""
    links = problem.facilities.link_count
    is_hub = (problem.kind == PASSAGE) & np.isin(problem.subject, list(network.hubs_needing_a_size))
    is_sized = is_hub | (problem.is_link & np.isin(problem.subject, network.sized_links))
    return np.flatnonzero((is_sized & problem.may_open & (problem.must_open | may_idle))[:links])


def _with_modules(network: Network, problem: Problem, batches: bool) -> Facilities:
    """With `batches`, a fractional module that is far from the size of the demand is counted in batches of that size.

    Its count would otherwise vanish in a solver's tolerance.
    """
    rows, choice = [], problem.facilities.choice.copy()
    total_demand, balanced = problem.most_load, problem.variant.balanced
    passages = np.flatnonzero(problem.kind == PASSAGE)
    sized = {int(link): network.hub_kinds.get(problem.subject[link], []) for link in passages}
    on_offer: dict[int, Any] = {**network.kinds, **sized}
    is_one_way, minima = problem.is_vehicle, [limit for limit, _ in limit_rows(network) if limit.min > 0]
    is_tied = TIES in problem.features
    spare = _spare_counts(network, problem, on_offer) if is_tied else {}
    for link, kinds in on_offer.items():
        if not kinds or not problem.may_open[link] or problem.graph.tail[link] == problem.graph.head[link]:
            continue
        offered = [
            (link, at, *kind[1:4], max(_for_minima(kind, minima), spare.get((link, at), 0.0)))
            for at, kind in enumerate(kinds)
            if kind.max_count > 0
        ]
        if not offered and balanced and is_one_way[link]:
            # Without any module the link itself would count as a vehicle, so it keeps one that cannot be bought.
            offered, choice[link] = [(link, 0, *kinds[0][1:4], 0.0)], ModuleChoice.ANY
        rows += offered
    owner, position, size, cost, most, asked = np.reshape(rows, (-1, 6)).T
    owner = owner.astype(np.int64)
    whole = choice[owner] != ModuleChoice.FRACTIONAL
    size = np.minimum(size, np.where(whole, total_demand or 1.0, np.inf))
    is_far = (size > LARGEST_MODULE * total_demand) | (size < SMALLEST_MODULE * total_demand)
    is_batched = is_far & ~whole & ~(balanced & is_one_way[owner]) & batches & (total_demand > 0) & (not is_tied)
    batch = np.where(is_batched, total_demand / size, 1.0)
    size, cost, most = size * batch, cost * batch, most / batch
    needed = np.where(whole, np.ceil(total_demand / size), total_demand / size)
    needed = np.maximum(needed, np.where(whole, np.ceil(asked), asked / batch))
    if network.is_timed:  # each path may need a vehicle of its own
        paths = problem.commodity_count * (1 if problem.variant.single_path else problem.facilities.link_count)
        needed += paths * (whole & problem.is_link[owner])
    needs_size = _needing_a_size(network, problem, may_idle=bool(minima) or is_tied or stated(network).has_stock)
    needed = np.maximum(needed, np.isin(owner, needs_size))
    if balanced:  # a link may have to take back, empty, the vehicles of all other one-way links
        one_way = is_one_way[owner]
        needed = np.where(one_way, np.ceil(needed[one_way].sum()) + is_one_way.sum() + len(passages), needed)
    most = np.minimum(most, np.where(choice[owner] == ModuleChoice.ONE, 1.0, needed))
    kinds = {"owner": owner, "position": position.astype(np.int64), "size": size, "cost": cost}
    return replace(problem.facilities, choice=choice, most=most, batch=batch, sized=needs_size, **kinds)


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
