"""Proofs that a planner's rules leave no design. Each names the rule and the place."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph

from netdesign.core.context import Context
from netdesign.core.distances import adjacency_matrix
from netdesign.core.paths import Paths
from netdesign.core.problem import PASSAGE, Problem
from netdesign.core.subproblems import after_failure, by_scenario, on_sites, only, rules_of, serving_most
from netdesign.infeasibility.limit_witness import explain_limits
from netdesign.infeasibility.names import failure_label
from netdesign.infeasibility.shortfall import LONGEST_SECONDS, PROVED, explain_by_mip
from netdesign.infeasibility.supply_witness import lacking_supply, too_large_for_one_source
from netdesign.infeasibility.witness import overfull_node, unbalanceable, without_path
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats, Mask
from netdesign.kernels.pricing import cheapest_paths, plain_prices
from netdesign.kernels.rules import BY_NODES, HOPS, TIME
from netdesign.mip.arc_mip import arc_mip, is_buildable
from netdesign.network.errors import listing
from netdesign.network.network import Network
from netdesign.network.rules import FAILURE_KINDS, survived
from netdesign.transform.failures import failure_table
from netdesign.transform.periods import unrolled

_NEVER_TO_BLAME = (
    "hub_cost",
    "handling_cost",
    "penalty",
    "supplies",
    "periods",
    "holding_cost",
    "opening_cost",
    "closing_cost",
    "rates",
)


def in_scenario(part: Problem) -> str:
    name = part.states.scenarios[part.scenario[0]]
    return f"in the scenario {name}, " * bool(name)


def standby_hint(problem: Problem) -> str:
    """What ends a reason that the limits on backups and on the routes after a failure may have a part in."""
    if not problem.has_standby_limits.any():
        return ""
    return (
        ". Backups and the routes after a failure keep to max_hops and max_time too, unless the columns "
        "failure_max_hops and failure_max_time of demands give other limits; inf there frees them"
    )


def _between(network: Network, problem: Problem, commodity: int) -> str:
    start, end, name = network.commodity_key(problem.demands[commodity])
    return f"from {start} to {end}" + (f" ({name})" if name else "")


def rule_witness(network: Network, problem: Problem) -> str | None:
    """A reason that takes only a few path searches."""
    if problem.is_optional.all():
        return None
    required = only(problem, ~problem.is_optional)
    for _, part in by_scenario(required) if network.supplies else ():
        if reason := lacking_supply(network, part):
            return in_scenario(part) + reason
    sites = on_sites(required, required.graph.demand)
    if reason := without_path(network, sites) or _blocked_by_hubs(network, required) or _too_far(network, required):
        return reason
    for _, part in by_scenario(required):
        if reason := overfull_node(network, on_sites(part, part.graph.demand * (1 + part.is_protected))):
            return in_scenario(part) + ("with the backups of protection 1+1, " * bool(part.is_protected.any())) + reason
        if reason := unbalanceable(network, on_sites(part, part.graph.demand)) or too_large_for_one_source(
            network, part
        ):
            return in_scenario(part) + reason
    return None


def _lengths(problem: Problem, length: Floats) -> tuple[Floats, Paths]:
    """Each commodity's shortest path under these lengths alone, whatever its limits."""
    table = new_table(graph := problem.without_costs().graph)
    return cheapest_paths(graph, length, problem.search, table) / graph.demand, Paths.from_table(table)


def _blocked_by_hubs(network: Network, problem: Problem) -> str | None:
    graph = problem.graph
    if not len(cut_off := np.flatnonzero(np.isinf(_lengths(problem, np.zeros(problem.arc_count))[0]))):
        return None
    one = only(problem, np.arange(problem.commodity_count) == cut_off[0])
    is_blocked = (problem.kind == PASSAGE) & (
        (graph.capacity == 0) | (graph.single_path & (graph.capacity < one.graph.demand))
    )
    opened = replace(one, graph=one.graph._replace(capacity=np.where(is_blocked, problem.most_load, graph.capacity)))
    arcs = _lengths(opened, 1.0 * is_blocked)[1].arcs
    causes = []
    for arc in arcs[is_blocked[arcs]]:
        limit = f"a hub_capacity of {network.hub_capacity[node := problem.nodes[graph.tail[arc]]]:.10g}"
        causes.append(f"{network.node_name(node)} has {limit if problem.may_open[arc] else 'the hub_status closed'}")
    demand = f"the demand of {network.demand[one.demands[0]]:.10g} {_between(network, one, 0)}"
    return f"each path for {demand} passes through a hub that cannot take it. On the best of them, {listing(causes)}"


def _too_far(network: Network, problem: Problem) -> str | None:
    rules = rules_of(problem)
    if not len(late := np.flatnonzero(np.isinf(problem.least_costs(np.zeros(problem.arc_count))))):
        return None
    commodity, number = int(late[0]), problem.demands[late[0]]
    hops, time = (_lengths(problem, rules.use[:, resource].copy())[0][commodity] for resource in (HOPS, TIME))
    between = _between(network, problem, commodity)
    most_hops = network.max_hops[number]
    most_time = network.max_time[number]
    others = f"; in all, {len(late)} demands cannot keep their limits" * (len(late) > 1)
    if time > rules.most[commodity, TIME]:
        return f"the quickest path {between} takes {time:.10g}, against a max_time of {most_time:.10g}{others}"
    if round(hops) > most_hops:
        return f"the shortest path {between} has {hops:.0f} links, against a max_hops of {most_hops:g}{others}"
    return f"no path {between} keeps to both its max_hops of {most_hops:g} and its max_time of {most_time:.10g}{others}"


def lone_failure(network: Network, problem: Problem) -> str | None:
    """A link, a node or a risk that all paths of a demand cross, though that demand needs a backup or must survive."""
    chosen: Mask = ~problem.is_optional & (problem.is_protected | problem.survives)
    if not chosen.any():
        return None
    problem, kinds = only(problem, chosen), survived(network.survive)
    failures, number, link = failure_table(network, problem, FAILURE_KINDS)
    paths, by_nodes = _lengths(problem, np.ones(problem.arc_count))[1], rules_of(problem).terms[:, BY_NODES] > 0
    crossed = problem.facilities.link[paths.arcs]
    for at in np.unique(number[np.isin(link, crossed)]).tolist():
        failure, is_down = failures[at], np.isin(problem.facilities.link, link[number == at])
        must_last = (problem.is_protected & (by_nodes | (failure.kind != "hubs"))) | (failure.kind in kinds)
        must_last &= np.isin(np.arange(problem.commodity_count), paths.commodity[paths.owner[is_down[paths.arcs]]])
        if not must_last.any() or _is_bypassed(problem, is_down):
            continue
        users = only(problem, must_last)
        for commodity in np.flatnonzero(np.isinf(_lengths(users, np.where(is_down, np.inf, 1.0))[0]))[:1]:
            rule = f"--survive {failure.kind}" if failure.kind in kinds else "its protection 1+1"
            between, label = _between(network, users, int(commodity)), failure_label(network, failure.state)
            return f"the loss of {label} cuts off the demand {between}, so {rule} cannot be met"
    return _too_far_after_failure(network, problem) if problem.has_standby_limits.any() else None


def _too_far_after_failure(network: Network, problem: Problem) -> str | None:
    """A failure after which no path is left within a demand's limits."""
    part = only(problem, problem.has_standby_limits)
    rules = rules_of(part)
    if part.survives:
        part, kinds, rule = after_failure(part), survived(network.survive), f"--survive {network.survive}"
    else:  # the route or the backup must avoid each link and risk, so the looser of their limits counts
        most = np.maximum(rules.most, rules.standby_most)
        part = replace(part, rules=rules._replace(target=rules.standby_target, most=most))
        kinds, rule = ("links", "risks"), "its protection 1+1"
    part, (failures, number, link) = part.without_costs(), failure_table(network, part, kinds)
    part.price(plain_prices(part.graph, np.ones(part.arc_count)), table := new_table(part.graph))
    paths = Paths.from_table(table)
    for at in np.unique(number[np.isin(link, part.facilities.link[paths.arcs])]).tolist():
        is_down = np.isin(part.facilities.link, link[number == at])
        users = only(part, np.isin(np.arange(part.commodity_count), paths.commodity[~paths.within(~is_down)]))
        for commodity in np.flatnonzero(np.isinf(users.least_costs(np.where(is_down, np.inf, 0.0))))[:1]:
            between, label = _between(network, users, int(commodity)), failure_label(network, failures[at].state)
            cause = f"the loss of {label} leaves the demand {between} no path within its limits"
            return f"{cause}, so {rule} cannot be met{standby_hint(problem)}"
    return None


def _is_bypassed(problem: Problem, is_down: Mask) -> bool:
    """Whether each arc that is down has a way round it that any demand can take."""
    graph = problem.graph
    is_up = ~is_down & (graph.capacity >= (graph.demand.max() if graph.single_path else 1e-300))
    part = csgraph.connected_components(adjacency_matrix(graph, is_up), connection="strong")[1]
    return len(graph.unit_cost) == 1 and bool((part[graph.tail] == part[graph.head])[is_down].all())


def explain_infeasible(context: Context) -> str:
    """Explains a network that only the MIP has shown to be infeasible. With rules, it names what must give way."""
    if reason := explain_limits(context.for_share(0.5).for_seconds(3 * LONGEST_SECONDS)):
        return reason
    if context.problem.rules is None:
        return explain_by_mip(context)
    network = unrolled(context.incumbent.network)
    problem = serving_most(context.problem, np.where(context.problem.is_optional, 0.0, 1e3))
    rules = [*network.rules, *[f"the {problem.variant} variant"] * (problem.variant != "splittable")]
    reason = f"{PROVED} under {', '.join(rule for rule in rules if rule not in _NEVER_TO_BLAME)}"
    if not is_buildable(problem, problem.may_open):
        return reason.removesuffix(" under ") + standby_hint(problem)
    solution = context.for_share(0.5).for_seconds(LONGEST_SECONDS).solve_mip(arc_mip(problem, problem.may_open).mip)
    first = problem.width
    unserved = solution.values[first : first + problem.commodity_count]
    lacking = unserved * ~context.problem.is_optional if solution.found else np.zeros(0)
    left = (
        f"{lacking[k] * problem.graph.demand[k] * problem.flow_unit:.6g} {_between(network, problem, int(k))}"
        for k in np.flatnonzero(lacking > 1e-6)
    )
    reason = reason.removesuffix(" under ")
    if (lacking > 1e-6).any():
        reason += f". The rest could be served without {listing(left)}"
    return reason + standby_hint(problem)
