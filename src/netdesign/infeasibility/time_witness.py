"""Proofs that there is no timetable. Each names the demand and its times, or the rules."""

import math

import numpy as np

from netdesign.core.context import Context
from netdesign.core.distances import distances
from netdesign.core.problem import Problem
from netdesign.core.subproblems import rules_of
from netdesign.infeasibility.shortfall import PROVED
from netdesign.kernels.clock import next_departure
from netdesign.kernels.rules import HOPS
from netdesign.network.errors import listing
from netdesign.network.network import Network
from netdesign.network.times import time_text


def _earliest_arrival(problem: Problem, k: int) -> float:
    """With the fixed departures, and within the commodity's limit on hops."""
    graph, clock, rules = problem.graph, problem.clock, rules_of(problem)
    assert clock is not None
    is_fixed = problem.has_vehicles & (problem.facilities.base[problem.facilities.link] == 0)
    is_usable = (graph.capacity > 0) & np.isfinite(graph.unit_cost[min(k, len(graph.unit_cost) - 1)])
    hops_count, arrival = np.isfinite(rules.most[k, HOPS]), {(int(graph.origin[k]), 0.0): float(clock.ready[k])}
    waiting = list(arrival)
    for node, hops in waiting:
        for arc in graph.out_arcs[graph.first_out[node] : graph.first_out[node + 1]].tolist():
            time, after = arrival[node, hops], (int(graph.head[arc]), hops + hops_count * rules.use[arc, HOPS])
            time = clock.duration[arc] + (next_departure(clock.schedule, arc, time) if is_fixed[arc] else time)
            if is_usable[arc] and after[1] <= rules.most[k, HOPS] and time < arrival.get(after, math.inf):
                arrival[after] = time
                waiting.append(after)
    return min((time for (node, _), time in arrival.items() if node == graph.destination[k]), default=math.inf)


def late_demand(network: Network, problem: Problem, *, is_thorough: bool) -> str | None:
    """A demand that is late even alone. Unless it `is_thorough`, it looks only at those that the links' times doom."""
    graph, clock = problem.graph, problem.clock
    assert clock is not None
    origins, start = np.unique(graph.origin, return_inverse=True)
    quickest = distances(graph, clock.duration, origins)[start, graph.destination]
    doubtful = np.flatnonzero(~problem.is_optional & (is_thorough | (quickest > clock.due - clock.ready))).tolist()
    for k in doubtful:
        if (arrival := _earliest_arrival(problem, k)) <= clock.due[k] and arrival < math.inf:
            continue
        number, zero = problem.demands[k], network.time_zero
        demand = f"the demand {network.commodity_label(number)}"
        demand += f", ready at {time_text(zero, network.ready[number])}," if np.isfinite(clock.ready[k]) else ""
        if arrival == math.inf:
            return f"{demand} misses the last of the departures on each of its paths"
        within = " within its max_hops" if np.isfinite(network.max_hops[number]) else ""
        arrives, due = time_text(zero, clock.zero + arrival / clock.per_unit), time_text(zero, network.due[number])
        others = f"; in all, at least {len(doubtful)} demands are late" if len(doubtful) > 1 and not is_thorough else ""
        return f"{demand} arrives{within} at {arrives} at the earliest, but is due at {due}{others}"
    return None


def no_timetable(context: Context) -> str:
    """Explains what only the MIP has shown."""
    network, problem = context.incumbent.network, context.problem
    rules = [rule for rule in network.rules if rule not in ("hub_cost", "handling_cost", "penalty")]
    rules += ["departures"] if network.fixed_departures else []
    rules += ["max_modules"] if any(own.max_count < math.inf for own in network.modules) else []
    rules += [] if problem.variant == "splittable" else [f"the {problem.variant} variant"]
    reason = f"each demand could be on time alone, but {PROVED} under {listing(rules, 12)}"
    return late_demand(network, problem, is_thorough=True) or reason
