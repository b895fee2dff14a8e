"""Parts and relaxations of a problem. Each keeps its arcs and its design columns."""

from dataclasses import replace

import numpy as np

from netdesign.core.features import BACKUPS, FAILURES, LATE_TERMS, LIMITS, PLANNING_RULES
from netdesign.core.paths import Paths
from netdesign.core.problem import Problem, weighted
from netdesign.core.states import States
from netdesign.kernels.graph import Floats, Mask, with_commodities, with_ends
from netdesign.kernels.rules import Rules
from netdesign.kernels.tolerances import ROUNDING

_BY_COMMODITY = (
    "target",
    "most",
    "standby_target",
    "standby_most",
    "penalty",
    "protected",
    "scenario",
    "weight",
    "terms",
)


def rules_of(problem: Problem) -> Rules:
    assert problem.rules is not None
    return problem.rules


def only(problem: Problem, chosen: Mask) -> Problem:
    rules = rules_of(problem)._replace(**{name: getattr(problem.rules, name)[chosen] for name in _BY_COMMODITY})
    return replace(problem, graph=with_commodities(problem.graph, chosen), demands=problem.demands[chosen], rules=rules)


def beside(problem: Problem, held: Paths) -> Problem:
    """The classic problem of the commodities that have no `held` path, within the capacity that those leave."""
    is_free = np.bincount(held.commodity, minlength=problem.commodity_count) == 0
    graph, load = with_commodities(problem.graph, is_free), held.loads(problem, np.ones(len(held)))
    room = np.where(graph.capacity * ROUNDING - load >= graph.demand.min(), graph.capacity - load, 0.0)
    return replace(
        problem,
        graph=graph._replace(capacity=room),
        demands=problem.demands[is_free],
        facilities=replace(problem.facilities, base=room),
        must_open=problem.must_open | (load > 0),
    )


def by_scenario(problem: Problem, chosen: Mask | None = None) -> list[tuple[Mask, Problem]]:
    """The `chosen` commodities of each scenario that has any, and their problem, whose costs hold its weight."""
    if problem.rules is None:
        return [(np.ones(problem.commodity_count, bool), problem)]
    scenario, parts = problem.scenario, []
    chosen = np.ones(problem.commodity_count, bool) if chosen is None else chosen
    for number in np.unique(scenario[chosen]):
        part = only(problem, own := chosen & (scenario == number))
        rules = rules_of(part)
        graph = part.graph._replace(unit_cost=weighted(rules.weight[0], part.graph.unit_cost))
        rules = rules._replace(penalty=weighted(rules.weight, rules.penalty), weight=np.ones(own.sum()))
        parts.append((own, replace(part, graph=graph, rules=rules)))
    return parts


def without(problem: Problem, *features: str) -> Problem:
    """The relaxation without some of the features LIMITS, BACKUPS and FAILURES."""
    rules, states, count = rules_of(problem), problem.states, problem.commodity_count
    if LIMITS in features:
        target, most = np.full(count, -1), np.full((count, 2), np.inf)
        rules = rules._replace(target=target, most=most, standby_target=target, standby_most=most)
    if BACKUPS in features:
        rules = rules._replace(protected=np.zeros(count, bool))
    if FAILURES in features:
        rules, states = rules._replace(survive=False), States(states.scenarios)
    return replace(problem, features=problem.features - set(features), rules=rules, states=states)


def after_failure(problem: Problem) -> Problem:
    """The problem in which each route has the limits that hold after a failure."""
    rules = rules_of(problem)
    return replace(problem, rules=rules._replace(target=rules.standby_target, most=rules.standby_most))


def serving_most(problem: Problem, penalty: Floats | float) -> Problem:
    """Nothing costs anything, but each unit that stays unserved."""
    free, ones = problem.without_costs(), np.ones(problem.commodity_count)
    return replace(free, rules=rules_of(free)._replace(penalty=penalty * ones, weight=ones))


def on_sites(problem: Problem, demand: Floats) -> Problem:
    """The problem of these demands without any rule: each hub is one node again, and its passage an idle loop."""
    graph, site, facilities = problem.graph, problem.site, problem.facilities
    nodes, is_link = int(site.max()) + 1, problem.is_link | (site[graph.tail] != site[graph.head])
    graph = with_ends(graph, nodes, site[graph.tail], site[graph.head])
    graph = graph._replace(
        origin=site[graph.origin], destination=site[graph.destination], demand=demand, capacity=graph.capacity * is_link
    )
    facilities = replace(facilities, base=facilities.base * is_link[: facilities.link_count])
    plain = replace(
        problem,
        features=problem.features - PLANNING_RULES - LATE_TERMS,
        ties=None,
        floor=None,
        tariffs=None,
        rules=None,
        measures=None,
        graph=graph,
        facilities=facilities,
    )
    return replace(plain, nodes=problem.nodes[:nodes], site=site[:nodes], must_open=problem.must_open & is_link)
