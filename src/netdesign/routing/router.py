"""Routes the demand over a given set of open arcs."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from netdesign.core.context import Context
from netdesign.core.paths import NO_PATHS, Paths
from netdesign.core.plan import Plan, make_plan
from netdesign.core.subproblems import by_scenario, rules_of
from netdesign.kernels.graph import Floats, Mask
from netdesign.routing.detour_lp import route_by_detours
from netdesign.routing.path_lp import LpPoint, PathLp

PATHS_PER_COMMODITY = 10
"""A routing LP that has grown past this is rebuilt from the paths in use."""


class Router:
    """Routes split flow over given arcs. Its path LP stays warm from one design to the next."""

    def __init__(self, context: Context, paths: Paths = NO_PATHS) -> None:
        self._context, self._in_use = context, paths

    @cached_property
    def _lp(self) -> PathLp:
        lp = PathLp(self._context, forcing=False, design_rows=False)
        lp.add_paths(self._in_use)
        return lp

    def relax(self, is_open: Mask, optional: Mask | None = None, cutoff: float = math.inf) -> LpPoint | None:
        """The LP with these arcs open. An `optional` arc pays the share of its fixed cost that it is filled to."""
        problem = self._context.problem
        self._shrink()
        lower = ((is_open | is_open[problem.facilities.other]) & problem.may_open) | problem.must_open
        upper = (
            lower if optional is None else lower | ((optional | optional[problem.facilities.other]) & problem.may_open)
        )
        self._lp.set_fixed_costs(problem.graph.fixed_cost)
        self._lp.set_arc_bounds(lower.astype(float), upper.astype(float))
        return self._solve(insist=optional is not None, cutoff=cutoff)

    def _shrink(self) -> None:
        if len(self._lp.paths) > PATHS_PER_COMMODITY * max(
            len(self._in_use), self._context.problem.commodity_count, 50
        ):
            self._lp.restart(self._in_use)

    def _solve(self, insist: bool, cutoff: float = math.inf, rounds: int = 10**9) -> LpPoint | None:
        point = self._lp.solve(self._context.deadline, rounds=rounds, insist=insist, cutoff=cutoff)
        if point is not None:
            self._in_use = point.paths.select(point.share > 0)
        return point

    def route(
        self, is_open: Mask, optional: Mask | None = None, cutoff: float = math.inf, multipliers: Floats | None = None
    ) -> Plan | None:
        """Good capacity `multipliers` for the open arcs allow a much smaller LP, and are left with its duals."""
        if multipliers is not None:
            return route_by_detours(self._context, is_open, multipliers, cutoff)
        point = self.relax(is_open, optional, cutoff)
        if point is None or not point.serves_all:
            return None
        return make_plan(self._context.problem, point.paths, point.share)

    def relax_within(
        self,
        capacity: Floats,
        overload_cost: Floats | None = None,
        rounds: int = 10**9,
        *,
        taken: Floats | float = 0.0,
        is_up: Mask | bool = True,
    ) -> LpPoint | None:
        """The LP with these capacities on the links. With an `overload_cost` per unit, a link may carry more.

        Other flow has `taken` so much of each capacity row. Only the links that are up carry flow.
        """
        problem = self._context.problem
        link, graph = problem.facilities.link, problem.graph
        self._shrink()
        usable = (graph.capacity > 0) & np.broadcast_to(is_up, len(capacity))[link]
        share = np.clip((capacity[link] - taken)[graph.row] * problem.per_capacity, 0.0, 1.0) * usable
        self._lp.set_fixed_costs(0.0 * share if overload_cost is None else overload_cost[link] * graph.capacity)
        self._lp.set_arc_bounds(share, share if overload_cost is None else usable * 1.0)
        return self._solve(insist=False, rounds=rounds)

    def add_paths(self, paths: Paths) -> None:
        self._lp.add_paths(paths)

    @cached_property
    def _stays(self) -> Mask:
        problem = self._context.problem
        return (
            problem.takes_one_path & (problem.is_protected | (not problem.variant.single_path))
        ) | problem.has_chosen_way

    @cached_property
    def _scenario_routers(self) -> list[tuple[Mask, "Router"]]:
        problem = self._context.problem
        parts = by_scenario(problem, ~self._stays)
        return [(own, Router(replace(self._context, problem=part))) for own, part in parts]

    def route_sizes(self, capacity: Floats, overload_cost: Floats | None = None) -> Plan | None:
        """Routes each scenario within these capacities of the links, and buys what that flow needs."""
        paths, shares = [NO_PATHS], [np.zeros(0)]
        for own, router in self._scenario_routers:
            if (point := router.relax_within(capacity, overload_cost)) is None or not point.serves_all:
                return None
            paths.append(point.paths.renumbered(np.flatnonzero(own)))
            shares.append(point.share)
        return make_plan(self._context.problem, Paths.join(paths), np.concatenate(shares))

    def _improve_scenarios(self, plan: Plan) -> Plan | None:
        """The commodities that the LP cannot route stay as they are."""
        problem, scenario = self._context.problem, rules_of(self._context.problem).scenario
        stays = self._stays[plan.paths.commodity]
        paths, shares = [plan.paths.select(stays)], [plan.share[stays]]
        held = Paths.join([paths[0], plan.standby.paths])
        capacity = problem.facilities.capacity(plan.is_open, plan.counts)
        for own, router in self._scenario_routers:
            before = plan.paths.select(own[plan.paths.commodity])
            router.add_paths(before.renumbered(np.cumsum(own) - 1))
            taken = held.loads(problem, 1.0 * (scenario[held.commodity] == scenario[own][0]))
            if (point := router.relax_within(capacity, taken=taken)) is None:
                return None
            paths.append(point.paths.renumbered(np.flatnonzero(own)))
            shares.append(point.share)
        bought = np.append(plan.is_open, plan.counts).astype(float)
        return make_plan(problem, Paths.join(paths), np.concatenate(shares), bought, plan.standby)

    def improve(self, plan: Plan | None) -> Plan | None:
        """Where flow may split, the best routing over what the plan has bought. The routes for failures rest on the
        normal ones, so a plan that has them stays as it is.
        """
        problem = self._context.problem
        if plan is None or problem.variant.single_path or self._stays.all() or problem.survives:
            return plan
        if problem.rules is not None:
            rerouted = self._improve_scenarios(plan)
        elif problem.facilities.module_count:
            self._lp.add_paths(plan.paths)
            point = self.relax_within(problem.facilities.capacity(plan.is_open, plan.counts))
            bought = np.append(plan.is_open, plan.counts).astype(float)
            rerouted = None if point is None else make_plan(problem, point.paths, point.share, bought)
        else:
            self._lp.add_paths(plan.paths)
            rerouted = self.route(plan.is_open)
        return rerouted if rerouted is not None and rerouted.cost < plan.cost else plan

    def route_or_widen(self, is_open: Mask, optional: Mask) -> Plan | None:
        """Route over these arcs; if they cannot carry the demand, open some `optional` ones."""
        if (plan := self.route(is_open)) is not None:
            return plan
        wider = self.route(is_open, optional)
        return wider and (self.route(wider.is_open) or wider)
