"""Routes the demand over a given set of open arcs."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.graph import Floats, Mask
from netdesign.kernels.negotiation import Congestion, negotiate
from netdesign.models.context import Context
from netdesign.models.detour_lp import route_by_detours
from netdesign.models.path_lp import LpPoint, PathLp
from netdesign.models.paths import NO_PATHS, Paths
from netdesign.models.plan import Plan, close_design, make_plan
from netdesign.models.subproblems import by_scenario, rules_of

PATHS_PER_COMMODITY = 10
"""A routing LP that has grown past this is rebuilt from the paths in use."""
FIRST_PENALTY = 0.005
RISING_ROUNDS = 200
FORCED_SHARE = 0.2
"""Each round of negotiation also moves this share of the commodities that overload no arc, to make room."""
POLISHING_ROUNDS = 2
SLIGHT_COST = 1e-4
"""Where overloads are priced, free flow costs this share of one. Else the LP would be degenerate and slow."""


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
        down: int = -1,
    ) -> LpPoint | None:
        """The LP with these capacities on the links. With an `overload_cost` per unit, a link may carry more.

        Other flow has `taken` so much of each capacity row. The link `down` carries nothing.
        """
        problem = self._context.problem
        link, graph = problem.facilities.link, problem.graph
        self._shrink()
        share = np.clip((capacity[link] - taken)[graph.row] * problem.per_capacity, 0.0, 1.0) * (link != down)
        self._lp.set_fixed_costs(0.0 * share if overload_cost is None else overload_cost[link] * graph.capacity)
        self._lp.set_arc_bounds(share, share if overload_cost is None else (graph.capacity > 0) * (link != down) * 1.0)
        return self._solve(insist=False, rounds=rounds)

    def add_paths(self, paths: Paths) -> None:
        self._lp.add_paths(paths)

    @cached_property
    def _scenario_routers(self) -> list[tuple[Mask, "Router"]]:
        problem = self._context.problem
        parts = by_scenario(problem, ~problem.is_protected)
        return [(own, Router(replace(self._context, problem=part))) for own, part in parts]

    def _improve_scenarios(self, plan: Plan) -> Plan | None:
        """Protected commodities stay as they are."""
        problem, scenario = self._context.problem, rules_of(self._context.problem).scenario
        stays = problem.is_protected[plan.paths.commodity]
        paths, shares = [plan.paths.select(stays)], [plan.share[stays]]
        held, capacity = (
            Paths.join([paths[0], plan.standby.paths]),
            problem.facilities.capacity(plan.is_open, plan.counts),
        )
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
        if plan is None or problem.takes_one_path.all() or problem.survives:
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


def negotiate_paths(
    context: Context, is_open: Mask, rounds: int, start: Paths = NO_PATHS, *, may_widen: bool = True
) -> Plan | None:
    """One path a commodity, within the capacities. With `may_widen`, other arcs are used at their fixed cost.

    `start` gives some commodities a first path each.
    """
    problem, rng = context.problem, context.rng
    graph, count = problem.graph._replace(single_path=True), problem.commodity_count
    facilities, fixed_cost = problem.facilities, problem.link_cost[problem.facilities.link]
    graph = graph._replace(unit_cost=graph.unit_cost + facilities.unit_price[facilities.link])
    table = new_table(graph)
    start.write_to(table, start.commodity)
    opening_cost = np.where(is_open | problem.must_open, 0.0, fixed_cost if may_widen else np.inf)
    state = Congestion(start.loads(problem, np.ones(len(start))), opening_cost, np.zeros(problem.arc_count))
    # The penalty starts well below the cost of a detour, and by the middle round it is above that of a new arc.
    detour = float(np.median(np.minimum(graph.unit_cost, 1e9))) + 1e-3
    lowest, highest = FIRST_PENALTY * detour, 3 * detour + may_widen * float(np.median(graph.fixed_cost))
    for round_number in range(rounds):
        order = rng.permutation(count) if round_number else np.argsort(-graph.demand, kind="stable")
        penalty = lowest * (highest / lowest) ** min(round_number / min(rounds / 2, RISING_ROUNDS), 1.5)
        overloaded = negotiate(graph, state, order, math.ceil(FORCED_SHARE * count), penalty, problem.search, table)
        if overloaded == 0:
            for _ in range(POLISHING_ROUNDS):
                negotiate(graph, state, rng.permutation(count), count, np.inf, problem.search, table)
            return make_plan(problem, Paths.from_table(table))
        if overloaded < 0 or context.deadline.passed:
            break
    return None


def largest_paths(paths: Paths, share: Floats) -> Paths:
    """For each commodity, the path that carries most of it."""
    order = np.lexsort((-share, paths.commodity))
    chosen = np.zeros(len(paths), bool)
    chosen[order[np.unique(paths.commodity[order], return_index=True)[1]]] = True
    return paths.select(chosen)


def complete_design(context: Context, is_open: Mask, hint: Paths = NO_PATHS, rounds: int = 500) -> Plan | None:
    """A design of the variant that uses these arcs, and others where they do not suffice."""
    problem = context.problem
    if not problem.variant.single_path:
        closed = None if problem.facilities.module_count else close_design(problem, is_open & problem.may_open)
        return Router(context, hint).route_or_widen(is_open if closed is None else closed, problem.may_open)
    router = Router(context, hint)
    point = router.relax(is_open)
    if point is not None and not point.serves_all:
        point = router.relax(is_open, problem.may_open)
    start = NO_PATHS if point is None else largest_paths(point.paths, point.share)
    return negotiate_paths(context, is_open, rounds, start)
