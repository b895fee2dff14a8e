"""Turns a choice of facilities into a design."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.facilities.relaxation import DualPoint, Effort
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.bounds.sites.relaxation import SiteRelaxation
from netdesign.core.context import Context
from netdesign.core.last_mile import last_mile
from netdesign.core.plan import Plan
from netdesign.core.problem import STOCK, Problem
from netdesign.heuristics.sites.assignment import Offer, anneal
from netdesign.kernels.acceptance import Cooling
from netdesign.kernels.graph import Floats, Mask
from netdesign.mip.design_mip import DesignMip
from netdesign.mip.last_mile_mip import LastMileModels

NEAR_SITES, HOT, COLD = 7, 0.6, 0.12
"""A customer may move among so many sites. The temperatures are shares of the usual regret at the second best."""
QUICK_MOVES = 1500
"""A first look at a choice of sites takes so many moves for each customer."""


def best_pairs(reduced: Floats, count: int, share: float = 0.0) -> Mask:
    """Each customer's best sites, and beyond those so many pairs for each customer of the best of all others."""
    count = min(count, len(reduced))
    regret = reduced - np.minimum(reduced.min(axis=0), 1e20)
    pairs = regret <= np.partition(regret, count - 1, axis=0)[count - 1]
    others = regret[~pairs & np.isfinite(regret)]
    if (more := min(int(share * reduced.shape[1]), len(others))) > 0:
        pairs |= regret <= np.partition(others, more - 1)[more - 1]
    return np.asarray(pairs & np.isfinite(reduced))


class Assigned(NamedTuple):
    """`cost` is the annealer's estimate, which is exact if no multiplier but the customers' is in it."""

    cost: float
    pairs: Mask


class Server:
    def __init__(self, problem: Problem) -> None:
        mile = last_mile(problem)
        assert mile is not None
        self.mile, self.relaxation, self.models = mile, SiteRelaxation(mile), LastMileModels(mile)
        self.has_whole_customers = bool(mile.is_whole.mean() > 0.5)
        # The annealing knows only the sites' own capacities: neither minimums, nor a store's way in.
        self.can_assign = self.has_whole_customers and problem.floor is None and not (problem.kind == STOCK).any()
        self._root: DualPoint | None = None

    def root(self, cutoff: float, effort: Effort | None = None) -> DualPoint:
        """The relaxation with nothing fixed. Each call with an `effort` raises it further."""
        if self._root is None or effort is not None:
            start = self._root or self.relaxation.first_point()
            self._root = self.relaxation.raised(start, cutoff, effort or Effort(250, 10, 0.1))
        return self._root

    def status_of(self, is_open: Mask) -> np.ndarray:
        """Each facility fixed as it is among these open arcs."""
        status = self.relaxation.all_free.copy()
        free = np.flatnonzero(status == FREE)
        status[free] = np.where(is_open[self.mile.links[free]], OPEN, CLOSED)
        return status

    def point_of(self, plan: Plan) -> DualPoint:
        """The root with the plan's facilities. Those that are tied to other periods also have the plan's sizes."""
        relaxation, problem, root = self.relaxation, self.mile.problem, self.root(math.inf)
        window, owner = root.window.copy(), problem.facilities.owner
        for facility in np.flatnonzero(problem.ties.is_tied[self.mile.links]).tolist() if problem.ties else ():
            sizes, counts = (
                np.arange(window[0, facility], window[1, facility] + 1),
                plan.counts[owner == self.mile.links[facility]],
            )
            sizes = sizes[relaxation.level[sizes] >= 0]
            for size in sizes[(problem.sizes.counts[relaxation.level[sizes], : len(counts)] == counts).all(axis=1)][:1]:
                window[:, facility] = size if plan.is_open[self.mile.links[facility]] else window[:, facility]
        return root._replace(status=self.status_of(plan.is_open), window=window)

    def model(self, point: DualPoint, pairs: Mask) -> DesignMip:
        """A facility that is open at one size has the modules of that size."""
        own, (first, last) = point.status[: len(self.mile.links)], point.window[:, : len(self.mile.links)]
        level = np.where((own == OPEN) & (first == last), self.relaxation.level[first], -1)
        return self.models.build(own != CLOSED, own == OPEN, pairs, level)

    def solve(self, context: Context, model: DesignMip, cutoff: float, gap: float = 1e-5) -> Plan | None:
        solution = context.solve_mip(model.mip, cutoff=cutoff, gap=gap, light=cutoff < math.inf)
        return model.to_plan(solution.values) if solution.found else None

    def route(self, context: Context, leaf: DualPoint, cutoff: float) -> Plan | None:
        """The model on the pairs that the leaf's multipliers favour; on more of them if it has no solution."""
        reduced = self.relaxation.reduced_costs(leaf)[0]
        gap = 1e-3 if cutoff < math.inf else 1e-2
        for count, share in ((2, 0.5), (6, 2.0))[: 1 + (cutoff == math.inf)]:
            if plan := self.solve(context, self.model(leaf, best_pairs(reduced, count, share)), cutoff, gap):
                return plan
        return None

    def assign(self, context: Context, leaf: DualPoint, moves: float) -> Assigned:
        """Anneals with so many moves for each customer. It starts from the sites that the multipliers favour."""
        relaxation, data, weight = self.relaxation, self.relaxation.data, self.mile.weight
        sites, first = np.flatnonzero(leaf.status[relaxation.gate] != CLOSED), len(weight)
        price = leaf.price.copy()
        price[data.first_row :][: len(data.limit)] *= context.rng.uniform(1.0, 1.15)  # to stay within the limits
        cost, rent = relaxation.pair_costs(leaf._replace(price=price))[sites].T, relaxation.rents(leaf)[sites]
        if not np.isfinite(cost).any(axis=1).all():
            return Assigned(math.inf, np.zeros(data.cost.shape, bool))
        reduced, gates = cost + rent * weight[:, None], relaxation.gate[sites]
        near = np.argsort(reduced, axis=1, kind="stable")[:, :NEAR_SITES].copy()
        regret = np.diff(np.take_along_axis(reduced, near[:, :2], 1), axis=1).ravel()
        heat = float(np.quantile(regret[np.isfinite(regret)], 0.4)) if np.isfinite(regret).any() else 1.0
        heat = heat or float(np.abs(leaf.price[:first]).mean()) * 0.01 + 1e-9
        least_size, most_size = leaf.window[:, gates, None]
        size = np.minimum(least_size + np.arange((most_size - least_size).max() + 1), most_size)
        offer = Offer(
            np.ascontiguousarray(np.minimum(cost, 1e15)), near, weight, data.capacity[size], data.size_cost[size]
        )
        best, cooling = near[:, 0].copy(), Cooling(HOT * heat, COLD * heat, int(moves * first), context.new_seed())
        least = anneal(offer, best.copy(), rent, best, cooling)
        pairs = np.zeros(data.cost.shape, bool)
        pairs[sites[best], np.arange(first)] = True
        is_other = (leaf.status != CLOSED) & (data.site < 0)
        refund = price[len(price) - len(data.owner) :] @ (relaxation.largest * (leaf.status != CLOSED))[data.owner]
        flows = relaxation.flowing.any(axis=1).sum()
        refund += price[data.first_row :][:flows] @ data.limit[:flows]
        least += data.size_cost[data.first_size[:-1]][is_other].sum() - refund
        return Assigned(least, pairs)

    def complete(self, context: Context, leaf: DualPoint, assigned: Assigned, cutoff: float) -> Plan | None:
        """Routes the trunk for an assignment. Customers whose flow may split can also take their next best sites."""
        if assigned.cost >= cutoff:
            return None
        pairs = assigned.pairs
        if not self.mile.is_whole.all():
            pairs = pairs | (best_pairs(self.relaxation.reduced_costs(leaf)[0], 3) & ~self.mile.is_whole)
        return self.solve(context, self.model(leaf, pairs), cutoff)

    def serve(self, context: Context, leaf: DualPoint, cutoff: float) -> Plan | None:
        if not self.can_assign:
            return self.route(context, leaf, cutoff)
        return self.complete(context, leaf, self.assign(context, leaf, QUICK_MOVES), cutoff)


def server_of(problem: Problem) -> Server:
    """The first design and the steps share one, and with it the root."""
    if "server" not in problem.__dict__:
        problem.__dict__["server"] = Server(problem)
    server: Server = problem.__dict__["server"]
    return server
