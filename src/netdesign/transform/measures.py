"""A measure's price is added to the costs, and its limits become side rows."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.core.features import FLOW_ROWS, MEASURES, MINIMA, SIDE_ROWS
from netdesign.core.measures import Measures
from netdesign.core.problem import Problem
from netdesign.core.side_rows import SideRows
from netdesign.kernels.graph import Floats
from netdesign.network.measures import Limit
from netdesign.network.modules import HubModule, Module
from netdesign.network.network import Network
from netdesign.transform.periods import Unrolled, arc_periods, stated
from netdesign.transform.rules import with_rules
from netdesign.transform.stock import shared_storage
from netdesign.transform.subjects import by_arc


def kinds_on_offer(network: Network, problem: Problem) -> list[Module | HubModule]:
    """The network's kind for each of the problem's modules."""
    owner, position = problem.facilities.owner, problem.facilities.position.tolist()
    owners = zip(problem.is_link[owner].tolist(), problem.subject[owner].tolist(), position, strict=True)
    return [
        network.kinds[subject][at] if is_link else network.hub_kinds[subject][at] for is_link, subject, at in owners
    ]


def amounts_of(network: Network, problem: Problem, name: str, period: int | None = None) -> tuple[Floats, Floats]:
    """What each design column adds to the measure, and each unit on each arc: in this period, or in any.

    A link's two arcs add half each.
    """
    facilities, hubs = problem.facilities, network.measured("hub", name) + network.counted_hubs(name)
    fixed, unit = ([own.amounts.get(f"{kind}_{name}", 0.0) for own in network.supplies] for kind in ("fixed", "unit"))
    opening = by_arc(problem, network.measured("fixed", name) + (name == "links"), hubs, fixed)
    kinds = kinds_on_offer(network, problem)
    modules = [kind.amounts.get(name, 0.0) + (kind.cost if name == "fixed_cost" else 0.0) for kind in kinds]
    if name == "fixed_cost":
        opening += by_arc(problem, network.fixed_cost, network.hub_cost, [own.fixed_cost for own in network.supplies])
    bought = np.append(opening / (1 + facilities.two_way[facilities.link]), facilities.batch * modules)
    flowing = by_arc(problem, network.measured("unit", name), network.measured("handling", name), unit)
    return _within(network, problem, period, bought, np.atleast_2d(flowing))


def _within(
    network: Network, problem: Problem, period: int | None, bought: Floats, flowing: Floats
) -> tuple[Floats, Floats]:
    if period is None:
        return bought, flowing
    counts = arc_periods(network, problem) == period
    return bought * np.append(counts, counts[problem.facilities.owner]), flowing * counts


def limit_rows(network: Network) -> list[tuple[Limit, int | None]]:
    """Each limit that binds, with its period, or with None if it counts all."""
    own = stated(network)
    each = (
        [(limit, at) for at, terms in enumerate(own.period_networks) for limit in terms.limits] if own.periods else []
    )
    return [
        row
        for row in (*each, *((limit, None) for limit in (own.total_limits if own.periods else own.limits)))
        if row[0].binds
    ]


def with_prices(problem: Problem, bought: Floats, flowing: Floats) -> Problem:
    """The problem with these added to the costs of the design columns, and of a unit of each demand on each arc."""
    flowing = flowing[problem.demands] if len(flowing) > 1 else flowing
    graph, facilities, arcs = problem.graph, problem.facilities, problem.arc_count
    graph = graph._replace(fixed_cost=graph.fixed_cost + bought[:arcs], unit_cost=graph.unit_cost + flowing)
    return replace(problem, graph=graph, facilities=replace(facilities, cost=facilities.cost + bought[arcs:]))


class _MeasureRow(NamedTuple):
    """One row of `Measures`, in the user's units."""

    bought: Floats
    flowing: Floats
    weight: list[float]
    unserved: Floats
    lower: float
    upper: float


def _rows(
    network: Network, problem: Problem, limit: Limit, period: int | None, *parts: Floats
) -> Iterator[_MeasureRow]:
    scenarios, (bought, flowing) = network.routed_scenarios, parts
    if limit.percent is None:
        yield _MeasureRow(bought, flowing, [own.weight for own in scenarios], np.zeros(1), limit.min, float(limit.max))
        return
    is_due = network.wanted_in == period if isinstance(network, Unrolled) and period is not None else np.ones(1, bool)
    share = limit.percent / 100 * is_due
    for name, _ in scenarios:
        weight, wanted = [float(own.name == name) for own in scenarios], network.demand * network.commodities_in(name)
        unserved = share if problem.is_optional.any() else np.zeros(1)
        yield _MeasureRow(bought, flowing, weight, unserved, limit.min, float((share * wanted).sum()))


def _storage_rows(network: Network, problem: Problem) -> Iterator[_MeasureRow]:
    for arcs, storage in shared_storage(network, problem):
        flowing = np.isin(np.arange(problem.arc_count), arcs)[None, :].astype(np.float64)
        for weight in np.eye(len(network.routed_scenarios)).tolist():
            yield _MeasureRow(np.zeros(problem.width), flowing, weight, np.zeros(1), 0.0, storage)


def measures(network: Network, problem: Problem) -> Problem:
    """What is left of them has features of its own, so a mere price leaves a problem as it was."""
    limits, each = limit_rows(network), list(_storage_rows(network, problem))
    problem = replace(problem, features=problem.features - {MEASURES})
    amounts = {name: amounts_of(network, problem, name) for name in {own.measure for own, _ in limits}}
    for limit, period in limits:
        parts = _within(network, problem, period, *amounts[limit.measure])
        each += _rows(network, problem, limit, period, *parts)
        problem = with_prices(problem, *(limit.price * own for own in parts)) if limit.price else problem
    if not each:
        return problem
    bought, flowing, weight, unserved, lower, upper = (
        np.array(np.broadcast_arrays(*own)) for own in zip(*each, strict=True)
    )
    if not len(
        kept := np.flatnonzero((lower > 0) | (np.isfinite(upper) & (bought.any(axis=1) | flowing.any(axis=(1, 2)))))
    ):
        return problem
    # A limit becomes 1, so that a solver's absolute tolerance is a share of it.
    largest = np.maximum(bought.max(axis=1), flowing.max(axis=(1, 2)) * problem.most_load)
    unit = np.where(lower > 0, lower, np.where((upper > 0) & np.isfinite(upper), upper, 1e-3 * largest))[kept]
    matrix = sparse.csr_array(bought[kept] / unit[:, None])
    lower, upper = np.where(lower > 0, lower, -np.inf)[kept] / unit, upper[kept] / unit
    limited = Measures(
        matrix, flowing[kept] / unit[:, None, None], weight[kept], unserved[kept] / unit[:, None], lower, upper
    )
    rows = np.flatnonzero(bought[kept].any(axis=1) | (lower > 0))
    features = {SIDE_ROWS: len(rows) > 0, FLOW_ROWS: limited.counts_flow.any(), MINIMA: (lower > 0).any()}
    problem = replace(problem, measures=limited, features=problem.features.union(filter(features.get, features)))
    if len(rows):
        problem = problem.with_side_rows(SideRows(matrix[rows], lower[rows], upper[rows]))
    return with_rules(problem) if features[FLOW_ROWS] or features[MINIMA] else problem
