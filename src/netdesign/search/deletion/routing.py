"""The two routing steps of greedy deletion: one path a commodity over given arcs, by MIP or by tabu search."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Mask
from netdesign.kernels.tabu import TabuRules, tabu_route
from netdesign.models.arc_mip import arc_mip
from netdesign.models.context import Context
from netdesign.models.path_mip import path_mip
from netdesign.models.paths import Paths
from netdesign.models.plan import Plan, make_plan
from netdesign.models.routing import Router, negotiate_paths
from netdesign.models.settings import About, setting

SingleRouter = Callable[[Mask, float], Plan | None]
"""Routes over the open arcs. It may give up where all of them and the flow would cost the second argument or more."""


@dataclass(frozen=True)
class TabuRouting:
    penalty: float = setting(10.0, About("first price of a unit of overload", "gamma", "10"))
    penalty_growth: float = setting(1.1, About("factor on that price each round", "zeta", "1.1", 1))
    max_tenure: float = setting(
        7.0, About("a commodity is tabu for min(K / 5, this) * (1 + random) rounds", "eta", "7")
    )
    tabu_rounds: int = setting(300, About("rounds after which the tabu search gives up", least=1))
    repair_rounds: int = setting(100, About("rounds of negotiation that repair a failed tabu search; 0 for none"))

    def router(self, context: Context) -> SingleRouter:
        problem = context.problem
        penalty = self.penalty * problem.flow_unit / problem.cost_unit
        tenure = min(problem.commodity_count / 5, self.max_tenure)
        rules = TabuRules(penalty, float(self.penalty_growth), float(tenure), self.tabu_rounds)
        table = new_table(problem.graph)

        def route(is_open: Mask, cutoff: float) -> Plan | None:
            table.hops[:] = 0
            if tabu_route(problem.graph, is_open, rules, context.new_seed(), problem.search, table):
                return make_plan(problem, Paths.from_table(table))
            plan = negotiate_paths(context, is_open, self.repair_rounds, Paths.from_table(table), may_widen=False)
            if plan is not None:
                context.incumbent.note("the tabu search gave up on some sets of arcs; negotiation repaired its paths")
            return plan

        return route


@dataclass(frozen=True)
class MipRouting:
    routing_seconds: float = setting(10.0, About("time limit of one routing MIP; at most a 30th of the time left"))
    arc_model_columns: int = setting(5000, About("route on the arc model up to this size, on generated paths above it"))

    def router(self, context: Context) -> SingleRouter:
        problem = context.problem
        relaxation = Router(context)

        def route(is_open: Mask, cutoff: float) -> Plan | None:
            # The LP rules out most deletions at a fraction of a MIP's cost.
            point = relaxation.relax(is_open, cutoff=cutoff)
            if point is None or not point.serves_all or point.bound >= cutoff:
                return None
            if problem.commodity_count * is_open.sum() <= self.arc_model_columns:
                model = arc_mip(problem, is_open, is_open)
            else:
                model = path_mip(problem, point.paths, is_open, is_open)
            limited = context.for_seconds(min(self.routing_seconds, max(context.deadline.left / 30, 0.2)))
            solution = limited.solve_mip(
                model.mip, cutoff=cutoff, gap=1e-4 if math.isfinite(cutoff) else 1e-3, light=True
            )
            return model.to_plan(solution.values) if solution.found else None

        return route
