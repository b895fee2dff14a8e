"""The two routing steps of greedy deletion: one path a commodity over given arcs, by MIP or by tabu search."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from netdesign.core.context import NODES_PER_MIP, Context
from netdesign.core.paths import Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.scope import Scope
from netdesign.core.settings import About, setting
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Mask
from netdesign.published.branching.cores import Cores
from netdesign.published.branching.largest_first import route_largest_first
from netdesign.published.branching.regions import detours_of, nearest_commodities, regions_apply, solve_region
from netdesign.published.deletion.tabu import TabuRules, tabu_route
from netdesign.routing.negotiation import negotiate_paths
from netdesign.routing.path_lp import LpPoint
from netdesign.routing.router import Router
from netdesign.solvers.protocol import Status

ROUTING_GAP = 1e-3
MIPS_IN_THE_TIME, SHORTEST_MIP = 22, 0.3
REGION_SIZE, REGION_SHARE = 15, 0.3
"""A region has twice the commodities that must move, and so many more. It gets this share of a whole MIP's time."""


class SingleRouter(Protocol):
    """The costs are those of the flow and of all open arcs, used or not."""

    def least_cost(self, is_open: Mask, cutoff: float) -> float | None:
        """A quick lower bound, if the router has one."""

    def route(self, is_open: Mask, cutoff: float = math.inf, effort: int = 1, near: Plan | None = None) -> Plan | None:
        """It may give up on a routing that would cost the cutoff or more. It starts from the paths of `near`."""

    def repair(self, is_open: Mask) -> Plan | None:
        """The safety net, for where no set of arcs could be routed."""


@dataclass(frozen=True)
class TabuRouting:
    penalty: float = setting(10.0, About("first price of a unit of overload", "gamma", "10"))
    penalty_growth: float = setting(1.1, About("factor on that price each round", "zeta", "1.1", 1))
    max_tenure: float = setting(
        7.0, About("a commodity is tabu for min(K / 5, this) * (1 + random) rounds", "eta", "7")
    )
    penalty_on: str = setting(
        "every-arc",
        About(
            "the arcs whose overload a path pays for; one-arc is the paper's listing as printed",
            choices=("every-arc", "one-arc"),
        ),
    )
    tabu_rounds: int = setting(300, About("rounds after which the tabu search gives up at first", least=1))
    repair_rounds: int = setting(
        0, About("rounds of negotiation for a start, where no tabu search succeeds", is_addition=True)
    )

    def router(self, context: Context) -> SingleRouter:
        return _TabuRouter(context, self)


class _TabuRouter:
    def __init__(self, context: Context, settings: TabuRouting) -> None:
        problem = context.problem
        self._context, self._table, self._repair_rounds = context, new_table(problem.graph), settings.repair_rounds
        penalty = settings.penalty * problem.flow_unit / problem.cost_unit
        tenure = min(problem.commodity_count / 5, settings.max_tenure)
        self._rules = TabuRules(
            penalty,
            float(settings.penalty_growth),
            float(tenure),
            settings.tabu_rounds,
            settings.penalty_on == "every-arc",
        )

    def least_cost(self, is_open: Mask, cutoff: float) -> None:
        return None

    def route(self, is_open: Mask, cutoff: float = math.inf, effort: int = 1, near: Plan | None = None) -> Plan | None:
        problem, table = self._context.problem, self._table
        table.hops[:] = 0
        if near is not None:
            staying = near.paths.select(near.paths.within(is_open))
            staying.write_to(table, staying.commodity)
        rules = self._rules._replace(rounds=effort * self._rules.rounds)
        fits = tabu_route(problem.graph, is_open, rules, self._context.new_seed(), problem.search, table)
        return make_plan(problem, Paths.from_table(table)) if fits else None

    def repair(self, is_open: Mask) -> Plan | None:
        if self._repair_rounds and (net := self._context.for_safety_net()) is not None:
            net.incumbent.enter("repair")
            return negotiate_paths(net, is_open, self._repair_rounds)
        return None


@dataclass(frozen=True)
class MipRouting:
    routing_seconds: float = setting(
        10.0, About("time limit of one routing MIP; shorter at first, to fit the overall limit")
    )
    arc_model_columns: int = setting(5000, About("a routing MIP's core stops growing at this many flow columns"))

    def router(self, context: Context) -> SingleRouter:
        return _MipRouter(context, self)


class _MipRouter:
    def __init__(self, context: Context, settings: MipRouting) -> None:
        self._context, self._settings, self._relaxation = context, settings, Router(context)
        self._seconds = max(context.deadline.left / MIPS_IN_THE_TIME, SHORTEST_MIP)

    def _relax(self, is_open: Mask, cutoff: float) -> LpPoint | None:
        point = self._relaxation.relax(is_open, cutoff=cutoff)
        return point if point is not None and point.serves_all and point.bound < cutoff else None

    def least_cost(self, is_open: Mask, cutoff: float) -> float:
        point = self._relax(is_open, cutoff)
        return math.inf if point is None else point.bound

    def route(self, is_open: Mask, cutoff: float = math.inf, effort: int = 1, near: Plan | None = None) -> Plan | None:
        context, scope = self._context, Scope(is_open, is_open)
        must_move = 0 if near is None else int((~near.paths.within(is_open)).sum())
        if near is not None and not must_move:
            return near
        if (point := self._relax(is_open, cutoff)) is None:
            return None
        seconds = min(self._settings.routing_seconds, effort * self._seconds)
        count = effort * (REGION_SIZE + 2 * must_move)
        if regions_apply(context.problem):
            if near is None and cutoff == math.inf:
                paths = point.paths.select(point.share > 0)
                plan = route_largest_first(context.for_seconds(self._settings.routing_seconds), is_open, paths)
                if plan is not None:
                    return plan
            elif near is not None and count < context.problem.commodity_count:
                distance = detours_of(context, near, int(np.argmax(near.is_open & ~is_open)))
                is_free = nearest_commodities(context, near.paths, distance, count)
                limited = context.for_seconds(REGION_SHARE * seconds)
                return solve_region(limited, scope, near.paths, is_free, cutoff).plan
        return self._route_all(context.for_seconds(seconds), scope, point, cutoff, effort)

    def _route_all(self, context: Context, scope: Scope, point: LpPoint, cutoff: float, effort: int) -> Plan | None:
        """The first core that has a routing gives the answer: a larger one seldom saves much more."""
        cores, nodes = Cores(context.problem, scope, point), context.iterations and effort * NODES_PER_MIP
        for factor in cores.factors():
            model, is_whole = cores.model(scope, cutoff, factor)
            solution = context.solve_mip(model.mip, cutoff=cutoff, gap=ROUTING_GAP, node_limit=nodes)
            is_last = is_whole or len(model.mip.cost) - len(scope.allowed) >= self._settings.arc_model_columns
            if solution.status is not Status.INFEASIBLE or is_last:
                break
        return model.to_plan(solution.values) if solution.found else None

    def repair(self, is_open: Mask) -> None:
        return None
