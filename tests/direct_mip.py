"""Awkward small networks, and their optima by a plain arc MIP. It shares no model with the package."""

import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.helpers import network_of


def awkward_network(seed):
    """Up to 6 nodes, 18 arcs and 6 demands. The seed's digits choose ties, zeros, wide ranges, statuses and more."""
    rng = np.random.default_rng(seed)
    nodes, demands = rng.integers(3, 7), rng.integers(1, 7)
    ends = [(node, (node + 1) % nodes) for node in range(nodes)]
    for _ in range(rng.integers(2, 7)):
        pair = rng.choice(nodes, 2, replace=False)
        ends += [tuple(pair), tuple(pair[::-1])]
    arcs, kind = len(ends), seed % 7

    def costs(shape, most):
        if kind == 0:  # ties
            return rng.integers(1, 3, shape) * float(most)
        if kind == 1:  # zeros
            return rng.integers(0, most, shape) * (rng.random(shape) < 0.5)
        if kind == 2:  # wide ranges
            return most * 10 ** rng.uniform(-3, 3, shape)
        return rng.uniform(0, most, shape) if kind == 3 else rng.integers(0, most, shape)

    demand = 10 ** rng.uniform(-1.5, 1, demands) if kind == 2 else rng.integers(1, 10, demands) / (1 + 2 * (kind == 3))
    capacity = np.ceil(demand.sum() * rng.uniform(0.2, rng.choice([0.7, 1.5]), arcs))
    capacity[rng.random(arcs) < (1.0 if seed % 13 == 0 else 0.1)] = np.inf
    more = {"unit_cost": costs(arcs, 6) * (kind != 4)}
    if seed % 3 == 0:
        more["unit_cost"] = np.where(rng.random((arcs, demands)) < 0.05, np.inf, costs((arcs, demands), 6))
    if seed % 5 < 2:
        more["status"] = rng.choice(3, arcs, p=[0.8, 0.12, 0.08])
    links = [(*pair, fixed, 0, room) for pair, fixed, room in zip(ends, costs(arcs, 60), capacity, strict=True)]
    return network_of(links, [(*rng.choice(nodes, 2, replace=False), amount) for amount in demand], **more)


def direct_optimum(network, variant, row=None, allowed=True):
    """The cost of the MIP's design, routed again with its arcs fixed. `row` is coefficients on `y` and two sides."""
    arcs, count, nodes = network.arc_count, network.commodity_count, np.arange(network.node_count)[:, None]
    incidence = 1.0 * (nodes == network.tail) - (nodes == network.head)
    supply = (1.0 * (nodes == network.origin) - (nodes == network.destination)).T.ravel()
    unit_cost = (np.broadcast_to(network.unit_cost.T, (count, arcs)) * network.demand[:, None]).ravel()
    capacity = np.minimum(network.capacity, network.demand.sum())

    def rows(on_y, on_flow, lower, upper):
        height = len(on_y if on_y is not None else on_flow)
        left = np.zeros((height, arcs)) if on_y is None else on_y
        return LinearConstraint(
            np.hstack([left, np.zeros((height, arcs * count)) if on_flow is None else on_flow]), lower, upper
        )

    constraints = [
        rows(None, np.kron(np.eye(count), incidence), supply, supply),
        rows(-np.diag(capacity), np.kron(network.demand, np.eye(arcs)), -np.inf, 0),
        rows(-np.tile(np.eye(arcs), (count, 1)), np.eye(arcs * count), -np.inf, 0),
    ]
    constraints += [rows(incidence, None, 0, 0)] * (variant == "balanced")
    constraints += [] if row is None else [rows(np.array([row[0]], float), None, *row[1:])]
    cost = np.append(network.fixed_cost, np.where(np.isinf(unit_cost), 0, unit_cost))
    lower = np.append(network.status == 1, np.zeros(arcs * count))
    upper = np.append((network.status != 2) & allowed, np.isfinite(unit_cost)).astype(float)
    whole = np.append(np.ones(arcs), np.full(arcs * count, variant == "unsplittable"))
    answer = milp(
        cost, constraints=constraints, integrality=whole, bounds=Bounds(lower, upper), options={"mip_rel_gap": 0}
    )
    if answer.status == 2:
        return math.inf
    lower, upper = (np.where(whole, answer.x.round(), side) for side in (lower, upper))
    return milp(cost, constraints=constraints, bounds=Bounds(lower, upper)).fun
