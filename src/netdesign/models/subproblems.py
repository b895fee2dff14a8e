"""Parts and relaxations of a problem with rules. Each keeps its arcs and its design columns."""

from dataclasses import replace

import numpy as np

from netdesign.kernels.graph import Floats, Mask
from netdesign.kernels.rules import Rules
from netdesign.models.problem import Members, Problem
from netdesign.models.rules import weighted, with_ends

_BY_COMMODITY = ("target", "most", "penalty", "protected", "scenario", "weight")


def rules_of(problem: Problem) -> Rules:
    assert problem.rules is not None
    return problem.rules


def only(problem: Problem, chosen: Mask) -> Problem:
    graph, rules = problem.graph, rules_of(problem)
    graph = graph._replace(
        origin=graph.origin[chosen],
        destination=graph.destination[chosen],
        demand=graph.demand[chosen],
        unit_cost=graph.unit_cost[chosen] if len(graph.unit_cost) > 1 else graph.unit_cost,
    )
    members = Members(
        problem.members.number[chosen], graph.demand, np.arange(chosen.sum()), np.zeros(chosen.sum(), bool)
    )
    rules = rules._replace(**{name: getattr(rules, name)[chosen] for name in _BY_COMMODITY})
    return replace(problem, graph=graph, members=members, rules=rules)


def by_scenario(problem: Problem, chosen: Mask | None = None) -> list[tuple[Mask, Problem]]:
    """The `chosen` commodities of each scenario that has any, and their problem, whose costs hold its weight."""
    scenario, parts = rules_of(problem).scenario, []
    chosen = np.ones(problem.commodity_count, bool) if chosen is None else chosen
    for number in np.unique(scenario[chosen]):
        part = only(problem, own := chosen & (scenario == number))
        rules = rules_of(part)
        graph = part.graph._replace(unit_cost=weighted(rules.weight[0], part.graph.unit_cost))
        rules = rules._replace(penalty=weighted(rules.weight, rules.penalty), weight=np.ones(own.sum()))
        parts.append((own, replace(part, graph=graph, rules=rules)))
    return parts


def without(problem: Problem, *names: str) -> Problem:
    """The relaxation without some of `limits`, `protection` and `survive`."""
    rules, count = rules_of(problem), problem.commodity_count
    if "limits" in names:
        rules = rules._replace(target=np.full(count, -1), most=np.full((count, 2), np.inf))
    if "protection" in names:
        rules = rules._replace(protected=np.zeros(count, bool))
    return replace(problem, rules=rules._replace(survive=rules.survive and "survive" not in names))


def serving_most(problem: Problem, penalty: Floats | float) -> Problem:
    """Nothing costs anything, but each unit that stays unserved."""
    free, ones = problem.without_costs(), np.ones(problem.commodity_count)
    return replace(free, rules=rules_of(free)._replace(penalty=penalty * ones, weight=ones))


def on_sites(problem: Problem, demand: Floats) -> Problem:
    """These demands without any rule: each hub is one node again, and its passage an idle loop."""
    graph, site, facilities = problem.graph, problem.site, problem.facilities
    nodes, is_link = int(site.max()) + 1, ~problem.is_passage
    graph = with_ends(graph, nodes, site[graph.tail], site[graph.head])
    graph = graph._replace(origin=site[graph.origin], demand=demand, capacity=graph.capacity * is_link)
    facilities = replace(facilities, base=facilities.base * is_link[: facilities.link_count])
    return replace(
        problem,
        graph=graph,
        nodes=problem.nodes[:nodes],
        must_open=problem.must_open & is_link,
        facilities=facilities,
        rules=None,
    )
