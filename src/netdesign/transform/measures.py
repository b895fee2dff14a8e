"""A measure's price is added to the costs, and its limits become side rows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from netdesign.core.features import FLOW_ROWS, MEASURES, MINIMA, SIDE_ROWS
from netdesign.core.measures import Measures
from netdesign.core.problem import LINK, PASSAGE, SUPPLY, Problem
from netdesign.core.side_rows import SideRows
from netdesign.kernels.graph import Floats
from netdesign.network.measures import Limit
from netdesign.network.modules import HubModule, Module
from netdesign.network.network import Network
from netdesign.transform.rules import with_rules


def kinds_on_offer(network: Network, problem: Problem) -> list[Module | HubModule]:
    """The network's kind for each of the problem's modules."""
    owner, position = problem.facilities.owner, problem.facilities.position.tolist()
    owners = zip(problem.is_link[owner].tolist(), problem.subject[owner].tolist(), position, strict=True)
    return [
        network.kinds[subject][at] if is_link else network.hub_kinds[subject][at] for is_link, subject, at in owners
    ]


def _by_arc(problem: Problem, links: Floats, nodes: Floats, supplies: list[float]) -> Floats:
    """`links` may have a column for each demand, which gives a row for each."""
    values = np.zeros((*links.shape[1:], problem.arc_count))
    for kind, column in ((LINK, links.T), (PASSAGE, nodes), (SUPPLY, np.array(supplies))):
        values[..., problem.kind == kind] = column[..., problem.subject[problem.kind == kind]]
    return values


def amounts_of(network: Network, problem: Problem, name: str) -> tuple[Floats, Floats]:
    """What each design column adds to the measure, and each unit on each arc. A link's two arcs add half each."""
    facilities, hubs = problem.facilities, network.measured("hub", name) + network.counted_hubs(name)
    fixed, unit = ([own.amounts.get(f"{kind}_{name}", 0.0) for own in network.supplies] for kind in ("fixed", "unit"))
    opening = _by_arc(problem, network.measured("fixed", name) + (name == "links"), hubs, fixed)
    modules = facilities.batch * [kind.amounts.get(name, 0.0) for kind in kinds_on_offer(network, problem)]
    bought = np.append(opening / (1 + facilities.two_way[facilities.link]), modules)
    bought += np.append(problem.graph.fixed_cost, facilities.cost) * (name == "fixed_cost")
    return bought, np.atleast_2d(
        _by_arc(problem, network.measured("unit", name), network.measured("handling", name), unit)
    )


def with_prices(problem: Problem, bought: Floats, flowing: Floats) -> Problem:
    """The problem with these added to the costs of the design columns, and of a unit of each demand on each arc."""
    flowing = flowing[problem.demands] if len(flowing) > 1 else flowing
    graph, facilities, arcs = problem.graph, problem.facilities, problem.arc_count
    graph = graph._replace(fixed_cost=graph.fixed_cost + bought[:arcs], unit_cost=graph.unit_cost + flowing)
    return replace(problem, graph=graph, facilities=replace(facilities, cost=facilities.cost + bought[arcs:]))


def _rows(network: Network, limit: Limit, may_lack: bool) -> Iterator[tuple[list[float], float, float, float]]:
    """For each of a limit's rows: the scenarios' weights, what an unserved unit adds, and the least and the most."""
    scenarios = network.routed_scenarios
    if limit.percent is None:
        yield [own.weight for own in scenarios], 0.0, limit.min, float(limit.max)
        return
    share = limit.percent / 100
    for name, _ in scenarios:
        wanted = float(network.demand[network.commodities_in(name)].sum())
        yield [float(own.name == name) for own in scenarios], share * may_lack, limit.min, share * wanted


def measures(network: Network, problem: Problem) -> Problem:
    """What is left of them has features of its own, so a mere price leaves a problem as it was."""
    limits = [own for own in network.limits if own.binds]
    problem = replace(problem, features=problem.features - {MEASURES})
    if not limits:
        return problem
    parts = [amounts_of(network, problem, own.measure) for own in limits]
    bought, flowing = np.array([own[0] for own in parts]), np.array(np.broadcast_arrays(*(own[1] for own in parts)))
    price = np.array([own.price for own in limits])
    problem = with_prices(problem, price @ bought, np.tensordot(price, flowing, 1))
    each = [(at, *row) for at, own in enumerate(limits) for row in _rows(network, own, bool(problem.is_optional.any()))]
    measure, weight, unserved, lower, upper = map(np.array, zip(*each, strict=True))
    bought, flowing = bought[measure], flowing[measure]
    if not len(
        kept := np.flatnonzero((lower > 0) | (np.isfinite(upper) & (bought.any(axis=1) | flowing.any(axis=(1, 2)))))
    ):
        return problem
    # A limit becomes 1, so that a solver's absolute tolerance is a share of it.
    largest = np.maximum(bought.max(axis=1), flowing.max(axis=(1, 2)) * problem.most_load)
    unit = np.where(lower > 0, lower, np.where((upper > 0) & np.isfinite(upper), upper, 1e-3 * largest))[kept]
    matrix = sparse.csr_array(bought[kept] / unit[:, None])
    lower, upper = np.where(lower > 0, lower, -np.inf)[kept] / unit, upper[kept] / unit
    limited = Measures(matrix, flowing[kept] / unit[:, None, None], weight[kept], unserved[kept] / unit, lower, upper)
    rows = np.flatnonzero(bought[kept].any(axis=1) | (lower > 0))
    features = {SIDE_ROWS: len(rows) > 0, FLOW_ROWS: limited.counts_flow.any(), MINIMA: (lower > 0).any()}
    problem = replace(problem, measures=limited, features=problem.features.union(filter(features.get, features)))
    if len(rows):
        problem = problem.with_side_rows(SideRows(matrix[rows], lower[rows], upper[rows]))
    return with_rules(problem) if features[FLOW_ROWS] or features[MINIMA] else problem
