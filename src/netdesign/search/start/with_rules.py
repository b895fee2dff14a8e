"""The first design under a planner's rules, or the capacity that is missing."""

from dataclasses import replace

import numpy as np

from netdesign.kernels.graph import Floats
from netdesign.models.context import Context
from netdesign.models.failure_lp import failure_lps
from netdesign.models.incumbent import InfeasibleError
from netdesign.models.path_lp import PathLp
from netdesign.models.paths import NO_PATHS, Paths
from netdesign.models.plan import LP_SLACK, Plan, make_plan
from netdesign.models.problem import Problem
from netdesign.models.rules import with_passages
from netdesign.models.standby import NO_STANDBY, Standby, joined, links_of
from netdesign.models.subproblems import by_scenario, on_sites, without
from netdesign.rerouting.parameters import REROUTE
from netdesign.rerouting.rerouter import Rerouter, can_reroute, make_guide
from netdesign.search.start.rule_witness import in_scenario
from netdesign.search.start.shortfall import explain_by_lp
from netdesign.search.start.witness import cut_witness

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


def _fit(context: Context, part: Problem, when: str) -> tuple[Paths, Floats] | None:
    """Split flow for one state within the largest capacities. Raises InfeasibleError if there is none."""
    point = PathLp(context, part.without_costs(), forcing=False, design_rows=False).solve(
        context.deadline, insist=False
    )
    if point is not None and point.bound > LP_SLACK:
        network, sites = with_passages(context.incumbent.network), on_sites(part, part.graph.demand)
        limits = "within the demands' max_hops and max_time, " * bool(part.rules and (part.rules.target >= 0).any())
        reason = cut_witness(network, sites, point.multiplier) or limits + explain_by_lp(replace(context, problem=part))
        raise InfeasibleError(in_scenario(part) + when + reason)
    return None if point is None else (point.paths, point.share)


def route_at_full_capacity(context: Context) -> Plan | None:
    """Each state by an LP, without what is optional. That is a design if all flow may split."""
    problem, network = context.problem, context.incumbent.network
    parts, paths, shares = by_scenario(problem, ~problem.is_optional), [NO_PATHS], [NO_STANDBY.share]
    for own, part in parts:
        if (found := _fit(context, part, "")) is None:
            return None
        paths.append(found[0].renumbered(np.flatnonzero(own)))
        shares.append(found[1])
    normal, share, standby = Paths.join(paths), np.concatenate(shares), []
    capacity = problem.graph.capacity[: problem.facilities.link_count]
    for (_, part), lp in zip(parts, failure_lps(context), strict=True) if problem.survives else ():
        for link in np.unique(links_of(problem, normal.select(share > 0))[1]).tolist():
            if (rerouting := lp.reroute(capacity, link)) is None:
                is_up = problem.facilities.link != link
                graph = part.graph._replace(capacity=part.graph.capacity * is_up)
                cut = replace(
                    without(part, "limits"),
                    graph=graph,
                    may_open=part.may_open & is_up,
                    must_open=part.must_open & is_up,
                )
                _fit(context, cut, f"--survive links cannot be met: while {network.arc_label(link)} is down, ")
                return None
            standby.append(rerouting.standby)
    return None if problem.variant.single_path else make_plan(problem, normal, share, standby=joined(standby))
