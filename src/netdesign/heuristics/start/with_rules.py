"""The first design under a planner's rules, or the capacity that is missing."""

from dataclasses import replace

import numpy as np

from netdesign.core.context import Context
from netdesign.core.incumbent import InfeasibleError
from netdesign.core.paths import NO_PATHS, Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.core.standby import NO_STANDBY, Standby, failures_cutting, joined
from netdesign.core.subproblems import after_failure, by_scenario, on_sites
from netdesign.heuristics.rerouting.parameters import REROUTE
from netdesign.heuristics.rerouting.rerouter import Rerouter, can_reroute, make_guide
from netdesign.infeasibility.names import failure_label
from netdesign.infeasibility.rule_witness import in_scenario, standby_hint
from netdesign.infeasibility.shortfall import explain_by_lp
from netdesign.infeasibility.witness import cut_witness
from netdesign.kernels.graph import Floats
from netdesign.kernels.tolerances import LP_SLACK
from netdesign.routing.overload_lp import failure_lps
from netdesign.routing.path_lp import PathLp
from netdesign.transform.periods import unrolled

TURN_WORK = 2e5


def insert_and_anneal(
    context: Context,
    turns: int,
    paths: Paths = NO_PATHS,
    share: Floats = NO_STANDBY.share,
    standby: Standby = NO_STANDBY,
    prepaid: Floats | float = 0.0,
) -> Plan | None:
    """Complete these paths greedily, and anneal for at most so many turns, until no link is overloaded."""
    problem = context.problem
    if not can_reroute(problem):
        context.incumbent.note("there are too many failures and scenarios for the search on paths")
        return None
    rerouter = Rerouter(problem, make_guide(problem), paths, share, context.rng, standby, prepaid)
    for turn in range(turns * rerouter.is_complete):
        ramp = REROUTE.last_ramp * 10.0 ** (-(turn // 20 % 3))
        rerouter.run(REROUTE.cold * (1 + turn % 20), REROUTE.cold, ramp, min(1 + turn, 20) * TURN_WORK if turn else 1)
        if (plan := rerouter.best()) is not None or context.deadline.passed:
            return plan
    return None


def split_flow_within_capacities(
    context: Context, part: Problem, when: str = "", hint: str = ""
) -> tuple[Paths, Floats] | None:
    """Routes one state. With no cost but 1 for each unserved commodity, a positive bound proves it infeasible."""
    lp = PathLp(context, part.without_costs(), forcing=False, design_rows=False)
    if (point := lp.solve(context.deadline, insist=False)) is not None and point.bound > LP_SLACK:
        reason = cut_witness(unrolled(context.incumbent.network), on_sites(part, part.graph.demand), point.multiplier)
        if reason is None:
            limits = "within the demands' max_hops and max_time, " if part.is_limited.any() else ""
            reason = limits + explain_by_lp(replace(context, problem=part)) + hint
        raise InfeasibleError(in_scenario(part) + when + reason)
    return None if point is None else (point.paths, point.share)


def route_at_full_capacity(context: Context) -> Plan | None:
    """Each state by an LP, without what is optional. That is a design if all flow may split."""
    problem, network = context.problem, unrolled(context.incumbent.network)
    parts, paths, shares = by_scenario(problem, ~problem.is_optional), [NO_PATHS], [NO_STANDBY.share]
    for own, part in parts:
        if (found := split_flow_within_capacities(context, part)) is None:
            return None
        paths.append(found[0].renumbered(np.flatnonzero(own)))
        shares.append(found[1])
    normal, share, standby = Paths.join(paths), np.concatenate(shares), []
    capacity = problem.graph.capacity[: problem.facilities.link_count]
    for (_, part), lp in zip(parts, failure_lps(context), strict=True) if problem.survives else ():
        for failure in failures_cutting(problem, normal.select(share > 0)).tolist():
            if (rerouting := lp.reroute(capacity, failure)) is None:
                is_up = problem.is_up(failure)[problem.facilities.link]
                cut = replace(after_failure(part), may_open=part.may_open & is_up, must_open=part.must_open & is_up)
                cut = replace(cut, graph=part.graph._replace(capacity=part.graph.capacity * is_up))
                down = failure_label(network, problem.states.failures[failure]).removeprefix("the link ")
                when = f"--survive {network.survive} cannot be met: while {down} is down, "
                split_flow_within_capacities(context, cut, when, standby_hint(part))
                return None
            standby.append(rerouting.standby)
    return None if problem.variant.single_path else make_plan(problem, normal, share, standby=joined(standby))
