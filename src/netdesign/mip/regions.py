"""Chooses the links that a small MIP around a design may change, and fixes the others."""

from dataclasses import replace

import numpy as np

from netdesign.core.distances import distances
from netdesign.core.plan import Plan
from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Mask
from netdesign.solvers.protocol import Mip


def nearness(problem: Problem, rng: np.random.Generator) -> Floats:
    """For each link, its distance from a random node, by lengths with much noise."""
    graph, links = problem.graph, problem.facilities.link_count
    length = rng.uniform(0.3, 1.0, links)[problem.facilities.link]
    centre = rng.integers(problem.node_count, size=1)
    away = np.minimum(distances(graph, length, centre), distances(graph, length, centre, towards=True))[0]
    return np.asarray(np.minimum(away[graph.tail[:links]] + away[graph.head[:links]], 1e3))


def choose_links(problem: Problem, plan: Plan, guide: Floats, count: int, rng: np.random.Generator) -> Mask:
    """The links of a region, and by preference those where the plan's capacity differs from the `guide`."""
    own, near = problem.facilities.capacity(plan.is_open, plan.counts), nearness(problem, rng)
    differs = np.abs(own - guide) > 0.2 * np.minimum(own, guide) + 1e-6
    score = near + rng.choice([0.0, 1.0, 3.0]) * ~differs + rng.uniform(0, 1.5) * (np.maximum(own, guide) == 0)
    score[problem.graph.capacity[: len(own)] == 0] = np.inf
    return np.asarray(np.argsort(np.argsort(score, kind="stable")) < count)


def arcs_around(problem: Problem, plan: Plan, free: Mask) -> tuple[Mask, Mask]:
    """The arcs that are allowed, and those that are fixed open, if only the free links may differ from the plan."""
    is_free = free[problem.facilities.link]
    return is_free | plan.is_open, plan.is_open & ~is_free


def with_counts_kept(problem: Problem, mip: Mip, plan: Plan, free: Mask) -> Mip:
    lower, upper = mip.lower.copy(), mip.upper.copy()
    kept = np.flatnonzero(~free[problem.facilities.owner] & problem.facilities.is_whole)
    lower[problem.arc_count + kept] = upper[problem.arc_count + kept] = plan.counts[kept]
    return replace(mip, lower=lower, upper=upper)
