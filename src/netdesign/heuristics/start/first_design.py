"""Every method starts here: with some design, however dear, or with the proof that there is none."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from netdesign.bounds.slots.discovery import discover
from netdesign.core.context import Context
from netdesign.core.features import LATE_TERMS
from netdesign.core.incumbent import InfeasibleError
from netdesign.core.last_mile import last_mile
from netdesign.core.paths import NO_PATHS
from netdesign.core.plan import Plan, close_design, make_plan
from netdesign.core.problem import Problem
from netdesign.core.purchases import design_columns
from netdesign.core.translation import from_design
from netdesign.heuristics.departures.step import first_timetables
from netdesign.heuristics.floors import above_floors
from netdesign.heuristics.prices import first_by_prices, suits
from netdesign.heuristics.rerouting.priced import first_within_limits
from netdesign.heuristics.rerouting.rerouter import can_reroute
from netdesign.heuristics.sites.first import first_on_sites, on_these_sites
from netdesign.heuristics.start.detours import first_with_detours
from netdesign.heuristics.start.with_rules import (
    insert_and_anneal,
    route_at_full_capacity,
    split_flow_within_capacities,
)
from netdesign.infeasibility.period_witness import period_witness
from netdesign.infeasibility.rule_witness import explain_infeasible, lone_failure, rule_witness
from netdesign.infeasibility.time_witness import late_demand
from netdesign.infeasibility.witness import simple_witness
from netdesign.mip.arc_mip import arc_mip, column_count
from netdesign.mip.solving import solve_design_mip
from netdesign.mip.whole import has_whole_mip, whole_mip
from netdesign.network.design import Design
from netdesign.network.status import ArcStatus
from netdesign.routing.negotiation import complete_design, negotiate_paths
from netdesign.routing.router import Router
from netdesign.solvers.protocol import Status
from netdesign.transform.hubs import hubs_without_a_size
from netdesign.transform.periods import unrolled

QUICK_ROUNDS = 30
PATIENT_ROUNDS = 5000
BALANCE_ROUNDS, FLOOR_ROUNDS = 100, 30
QUICK_TURNS, PATIENT_TURNS = 6, 2000
SMALL_MIP = 3000


def adopt(context: Context, design: Design) -> None:
    """Offer the user's start. One that no longer fits the network is completed."""
    problem = context.problem
    paths, share, bought, standby = from_design(problem, design)
    plan = make_plan(problem, paths, share, bought, standby)
    context.incumbent.offer(plan)
    if problem.commodity_count == 0:
        return
    if plan is None:
        context.incumbent.note("the start does not fit this network as it is; its demands were routed again")
    is_open = bought[: problem.arc_count] > 0
    if problem.clock is not None:
        return
    if last_mile(problem) is not None:
        context.incumbent.offer(on_these_sites(context, is_open))
        return
    if problem.rules is not None:
        capacity = problem.facilities.capacity(is_open, bought[problem.arc_count :])
        plan = plan or insert_and_anneal(context, QUICK_TURNS, paths, share, standby, capacity)
        context.incumbent.offer(Router(context).improve(plan))
        return
    usable = paths.within(problem.graph.capacity > 0) & np.isfinite(paths.costs(problem))
    if not problem.facilities.module_count or plan is None:
        context.incumbent.offer(complete_design(context, is_open, paths.select(usable)))
    if problem.facilities.module_count and not problem.variant.single_path:  # what was bought may still suffice
        router = Router(context, paths.select(usable))
        point = router.relax_within(
            problem.facilities.capacity(is_open, bought[problem.arc_count :]), 3 * problem.rate + 1e-3
        )
        if point is not None:
            context.incumbent.offer(make_plan(problem, point.paths, point.share, bought))


def _timed_ways(context: Context) -> Iterator[Plan | None]:
    yield from first_timetables(context, 1)
    if reason := late_demand(context.incumbent.network, context.problem, is_thorough=True):
        raise InfeasibleError(reason)
    yield _check_states(context)
    is_large = column_count(context.problem, context.problem.may_open) > SMALL_MIP
    yield from first_timetables(context.for_share(0.5), PATIENT_TURNS if is_large else QUICK_TURNS)
    discover(context, wants_proof=False)
    yield context.incumbent.plan


def _ways(context: Context) -> Iterator[Plan | None]:
    """Ever slower ways to a first design. Some of them prove instead that there is none."""
    problem = context.problem
    if problem.clock is not None:
        yield from _timed_ways(context)
        return
    if _starts_by_prices(problem):
        yield first_by_prices(context.for_share(0.3))
    if problem.rules is None:
        yield negotiate_paths(context, problem.must_open, QUICK_ROUNDS)
        yield _check_that_split_flow_fits(context)
    else:
        if last_mile(problem) is not None:
            yield first_on_sites(context)
        if problem.survives and not can_reroute(problem) and not problem.is_protected.any():
            yield first_with_detours(context)
        if last_mile(problem) is not None and problem.measures is not None:  # the search on paths knows no limits
            yield _decide_by_mip(context)
        yield insert_and_anneal(context, QUICK_TURNS)
    is_large = column_count(problem, problem.may_open) > SMALL_MIP
    if problem.floor is not None and (is_large or (problem.may_loop and not problem.layers)):
        yield from islice(above_floors(context.for_share(0.3)), FLOOR_ROUNDS)
    if is_large and problem.measures is not None:
        yield first_within_limits(context.for_share(0.5))
    if problem.rules is None:
        yield complete_design(context, problem.must_open, rounds=PATIENT_ROUNDS)
        if problem.variant.balanced and not problem.facilities.module_count:
            yield _negotiate_balance(context.for_share(0.5))
    else:
        yield _check_states(context)
        if is_large:
            yield insert_and_anneal(context.for_share(0.6), PATIENT_TURNS)
    yield _decide_by_mip(context)


def find_first_design(context: Context) -> None:
    """Raises InfeasibleError with the reason where there is no design."""
    incumbent, problem = context.incumbent, context.problem
    incumbent.enter("first design")
    incumbent.raise_bound(float(problem.graph.fixed_cost[problem.must_open].sum()))
    if incumbent.plan is None:
        _check_simple_witnesses(context)
    if problem.commodity_count == 0:
        _without_demand(context)
    for plan in _ways(context) if incumbent.plan is None else ():
        if incumbent.offer(plan) or incumbent.plan is not None:
            return


def _starts_by_prices(problem: Problem) -> bool:
    is_plain = problem.measures is not None or not problem.can_be_full.any()
    return problem.arc_count * problem.commodity_count > SMALL_MIP and is_plain and suits(problem)


def check_feasibility(context: Context) -> None:
    """The proofs that there is no design, without the search for one."""
    _check_simple_witnesses(context)
    (_check_that_split_flow_fits if context.problem.rules is None else _check_states)(context)


def _check_simple_witnesses(context: Context) -> None:
    network = unrolled(context.incumbent.network)
    for node in (node for node in hubs_without_a_size(network) if network.hub_status[node] == ArcStatus.OPEN):
        raise InfeasibleError(
            f"the hub {network.node_name(node)} must be open, but each of its sizes has a max_count of 0"
        )
    witness = simple_witness if context.problem.rules is None else rule_witness
    if reason := period_witness(context.incumbent.network) or witness(network, context.problem):
        raise InfeasibleError(reason)
    if context.problem.clock is not None and (reason := late_demand(network, context.problem, is_thorough=False)):
        raise InfeasibleError(reason)


def _check_states(context: Context) -> Plan | None:
    if reason := lone_failure(unrolled(context.incumbent.network), context.problem):
        raise InfeasibleError(reason)
    return route_at_full_capacity(context)


def _without_demand(context: Context) -> None:
    problem, bought = context.problem, None
    if problem.ties is not None:
        may_open = problem.may_open & (True if problem.floor is None else problem.floor == 0)
        mip = design_columns(problem, problem.must_open, may_open).with_rows(*problem.design_rows)
        solution = context.with_at_least(1.0).solve_mip(problem.ties.added_to(mip, np.arange(problem.width)), gap=0.0)
        bought = solution.values[: problem.width] if solution.found else None
    if (plan := make_plan(problem, NO_PATHS, bought=bought)) is None:
        fault = "break a rule" if problem.features & LATE_TERMS else "cannot be balanced"
        raise InfeasibleError(f"the arcs that must be kept {fault}")
    context.incumbent.offer(plan)
    context.incumbent.raise_bound(plan.cost)


def _check_that_split_flow_fits(context: Context) -> Plan | None:
    found = split_flow_within_capacities(context, context.problem)
    return None if found is None or context.problem.variant.single_path else make_plan(context.problem, *found)


def _negotiate_balance(context: Context) -> Plan | None:
    """Open the balanced set of arcs of the greatest weight. Arcs outside it that the flow still needs gain weight."""
    problem = context.problem
    free = problem.without_costs()
    graph = free.graph._replace(fixed_cost=problem.graph.capacity)  # so the LP minimises the flow on closed arcs
    router = Router(replace(context, problem=replace(free, graph=graph)))
    weight = problem.graph.capacity + 1e-6
    for _ in range(BALANCE_ROUNDS):
        is_open = close_design(problem, problem.must_open, -weight)
        if is_open is None or (point := router.relax(is_open, problem.may_open)) is None or not point.serves_all:
            return None
        if context.incumbent.offer(make_plan(problem, point.paths, point.share)):
            return Router(context).improve(context.incumbent.plan)
        needed = ~is_open & (point.paths.loads(problem, point.share) > 0)
        weight[needed] = np.minimum(weight[needed] * context.rng.uniform(1.5, 3, needed.sum()), 1e6)
    return None


def _decide_by_mip(context: Context) -> Plan | None:
    if not has_whole_mip(problem := context.problem):
        return None
    # Any design will do, so the solver may stop at its first.
    is_all_open = problem.side_rows is None and last_mile(problem) is None and not problem.features & LATE_TERMS
    model = arc_mip(problem, problem.may_open, problem.may_open) if is_all_open else whole_mip(problem)
    if (outcome := solve_design_mip(context, model, gap=1.0)).status is Status.INFEASIBLE:
        raise InfeasibleError(explain_infeasible(context))
    return outcome.plan
