"""Opening costs, closing costs and timings become ties. As much of their cost as is linear goes to the columns."""

from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.core.features import TIES
from netdesign.core.problem import LINK, PASSAGE, SUPPLY, Problem
from netdesign.core.ties import Budgets, Chains, Ties
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.network.columns import ONCE, STAYS
from netdesign.network.network import Network
from netdesign.transform.measures import amounts_of, limit_rows, with_prices
from netdesign.transform.periods import period_weights, stated
from netdesign.transform.rules import with_rules
from netdesign.transform.stock import followers
from netdesign.transform.subjects import by_arc, kept_counts, passages_of

_TERMS = ("opening_cost", "closing_cost", "existing", "timing")


def _stated_terms(network: Network, problem: Problem, links: Ints) -> tuple[Floats, Floats]:
    """For these links and for each of their kinds: the opening cost, the closing cost, what exists, and the size.

    Also returns the links' timings.
    """
    owners: dict[int, list[Any]] = {**network.kinds}
    owners |= {at: network.hub_kinds.get(node, []) for node, at in passages_of(problem).items()}
    terms = np.zeros((4, problem.facilities.link_count, 1 + max(map(len, owners.values()), default=0)))
    for at, name in enumerate(_TERMS):
        supplies = [getattr(own, name) for own in network.supplies]
        terms[at, :, 0] = by_arc(problem, getattr(network, name), getattr(network, f"hub_{name}"), supplies)[
            : terms.shape[1]
        ]
    timing, terms[3] = terms[3, :, 0].copy(), 0.0
    for link, kinds in owners.items():
        for at, own in enumerate(kinds, 1):
            terms[:, link, at] = own.opening_cost, own.closing_cost, own.existing, own.capacity
    return terms[:, links], timing[links]


def _copies(problem: Problem, periods: int) -> Ints:
    """The links of the user's links, supplies and hubs, with a row for each and a column for each period."""
    kind = problem.kind[: problem.facilities.link_count]
    return np.vstack([np.flatnonzero(kind == own).reshape(periods, -1).T for own in (LINK, PASSAGE, SUPPLY)])


def _columns(problem: Problem, links: Ints, width: int) -> Ints:
    facilities, column = problem.facilities, np.full((problem.facilities.link_count, width), -1)
    column[:, 0], column[facilities.owner, 1 + facilities.position] = (
        np.arange(len(column)),
        problem.arc_count + np.arange(facilities.module_count),
    )
    return column[links]


def _linear_part(chains: Chains, cost: Floats, is_once: Mask) -> Floats:
    """A price for each step, between its costs of a fall and a rise, that leaves no column with a negative cost."""
    periods, price = cost.shape[1], np.zeros(cost.shape)
    price[:, 0] = chains.rise[:, 0] * (chains.existing == 0)
    for at in range(1, periods):
        spread = price[:, 0] * (1 - at / periods)
        price[:, at] = np.where(
            is_once[:, None], spread, np.minimum(chains.rise[:, at], cost[:, at - 1] + price[:, at - 1])
        )
    return price


def _budgets(network: Network, problem: Problem, opening: Floats, closing: Floats) -> list[Budgets]:
    budgets, periods = [], np.arange(opening.shape[1])[:, None]
    for limit, period in limit_rows(network) if opening.any() or closing.any() else ():
        if limit.measure == "fixed_cost" and limit.max != np.inf:
            counts = (periods == period) | (period is None)
            most = network.most_of(limit) if period is None else stated(network).period_networks[period].most_of(limit)
            budgets.append(
                Budgets(amounts_of(network, problem, "fixed_cost", period)[0], opening * counts, closing * counts, most)
            )
    return budgets


def ties(network: Network, problem: Problem) -> Problem:
    weight = period_weights(network)
    links, price = _copies(problem, len(weight)), np.ones(len(weight))
    for limit, period in (own for own in limit_rows(network) if own[0].measure == "fixed_cost"):
        price[slice(None) if period is None else period] += limit.price
    terms, timing = _stated_terms(network, problem, links)
    least = np.zeros((problem.facilities.link_count, terms.shape[3]))
    for (link, at), count in kept_counts(network, problem).items():
        least[link, 1 + at] = count
    is_tied = terms[:2].any(axis=(0, 2, 3)) | timing.any(axis=1) | least[links].any(axis=(1, 2))
    (opening, closing, existing, size), timing, links = terms[:, is_tied], timing[is_tied, 0], links[is_tied]
    existing, column = existing[:, 0], _columns(problem, links, terms.shape[3])
    existing[:, 0] = existing.any(axis=1)
    rise, fall, has_kinds = (
        opening * (weight * price)[:, None],
        closing * (weight * price)[:, None],
        (size > 0).any(axis=1).sum(axis=1),
    )
    rise[timing == ONCE, 1:] = fall[timing == ONCE, 1:] = fall[timing == STAYS, :, 0] = np.inf
    fall[(timing == STAYS) & (has_kinds == 1)] = np.inf
    finite = np.nan_to_num(size, posinf=0.0).max(axis=(1, 2), keepdims=True, initial=1e-300)
    size = np.where(np.isinf(size), 1e4 * finite, size)  # one unlimited module stands for more than any count of others
    chains = Chains(column, rise, fall, size, existing, (timing == STAYS) & (has_kinds > 1), least[links])
    costs: Any = (
        problem.link_cost,
        np.zeros(problem.arc_count - len(problem.link_cost)),
        problem.facilities.cost,
        [np.inf],
    )
    linear, added = _linear_part(chains, np.concatenate(costs)[column], timing == ONCE), np.zeros(problem.width + 1)
    added[column] = -np.diff(linear, axis=1, append=0.0)
    added[: problem.arc_count] = (added[: len(problem.link_cost)] / (1 + problem.facilities.two_way))[
        problem.facilities.link
    ]
    chains, budgets = (
        chains._replace(rise=rise - linear, fall=fall + linear),
        _budgets(network, problem, opening, closing),
    )
    tied = Ties(problem.width, chains, *followers(network, problem), tuple(budgets))
    problem = with_prices(problem, added[:-1], np.zeros((1, problem.arc_count)))
    # A cost that has moved to another period whole can be left just below 0 by rounding.
    graph = problem.graph._replace(fixed_cost=problem.graph.fixed_cost.clip(min=0))
    facilities = replace(problem.facilities, cost=problem.facilities.cost.clip(min=0))
    problem = replace(problem, graph=graph, facilities=facilities)
    if not len(tied.rows.offset):
        return replace(problem, features=problem.features - {TIES})
    return with_rules(replace(problem, ties=tied, features=problem.features | {TIES}))
