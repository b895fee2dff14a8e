"""The optimum under every rule, from a MIP over all simple paths. It shares no model with the package."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import optimize, sparse

from tests.brute_force_links import FRACTIONAL, ONE, SHARED, _paths
from tests.exact_mip import exact_optimum
from tests.helpers import network_of, tiny_links

OPEN, CLOSED = 1, 2


class Model:
    def __init__(self):
        self.columns, self.rows = [], []

    def column(self, cost, lower, upper, whole):
        self.columns.append((cost, lower, upper, whole))
        return len(self.columns) - 1

    def row(self, entries, lower, upper):
        self.rows.append((list(entries), lower, upper))

    def solve(self):
        cost, lower, upper, whole = np.array(self.columns, float).T
        matrix = sparse.lil_array((len(self.rows), len(cost)))
        for number, (entries, _, _) in enumerate(self.rows):
            for column, value in entries:
                matrix[number, column] += value
        rows = optimize.LinearConstraint(matrix.tocsr(), *np.array([row[1:] for row in self.rows], float).T)
        found = optimize.milp(
            cost, integrality=whole, bounds=(lower, upper), constraints=rows, options={"mip_rel_gap": 1e-8}
        )
        assert found.status in (0, 2)
        return math.inf if found.status else found.fun


def _purchase(model, network, balanced):
    """The columns that give each link and each hub its capacity."""
    plenty, provides, vehicles = 2 * network.demand.sum(), {}, defaultdict(list)
    most = 60 + sum(math.ceil(plenty / kind.capacity) for kind in network.modules if kind.capacity < 1)
    for link in range(network.arc_count):
        y = model.column(network.fixed_cost[link], network.status[link] == OPEN, network.status[link] != CLOSED, 1)
        kinds = [kind for kind in network.modules if kind.arc == link]
        counts = [
            model.column(kind.cost, 0, kind.max_count, network.module_choice[link] != FRACTIONAL) for kind in kinds
        ]
        model.row([(y, -1 if network.module_choice[link] == ONE else -most), *((z, 1) for z in counts)], -np.inf, 0)
        provides["link", link] = [(y, min(network.capacity[link], plenty))]
        provides["link", link] += [(z, kind.capacity) for z, kind in zip(counts, kinds, strict=True)]
        for column in (counts or [y]) * (balanced and not network.two_way[link]):
            vehicles[network.tail[link]].append((column, 1))
            vehicles[network.head[link]].append((column, -1))
    for entries in vehicles.values():
        model.row(entries, 0, 0)
    for node, status in enumerate(network.hub_status):
        y = model.column(network.hub_cost[node], status == OPEN, status != CLOSED, 1)
        provides["hub", node] = [(y, min(network.hub_capacity[node], plenty))]
    return provides


def limits_of(network, commodity):
    """The most hops and time: in the normal state, and for a backup or after a failure."""
    normal = network.max_hops[commodity], network.max_time[commodity]
    given = network.failure_max_hops[commodity], network.failure_max_time[commodity]
    return normal, [first if math.isnan(own) else own for first, own in zip(normal, given, strict=True)]


def optimum(network, variant, exact=False):
    model, single = Model(), variant == "unsplittable"
    provides, loads = _purchase(model, network, variant == "balanced"), defaultdict(list)
    costs = np.broadcast_to(network.unit_cost.T, (network.commodity_count, network.arc_count))

    def passed(path):
        return [(network.head, network.tail)[way][link] for link, way in path[:-1]]

    def route(state, commodity, paths, weight, whole, unserved):
        demand, columns = network.demand[commodity], []
        for path in paths:
            unit = sum(costs[commodity, link] for link, _ in path) + network.handling_cost[passed(path)].sum()
            columns.append(column := model.column(weight * demand * unit, 0, 1, whole))
            for link, way in path:
                loads[state, ("link", link), way * (network.two_way[link] != SHARED)].append((column, demand))
            for node in passed(path):
                loads[state, ("hub", node), 0].append((column, demand))
        model.row([(unserved, 1), *((column, 1) for column in columns)], 1, 1)
        return list(zip(columns, paths, strict=True))

    for (name, weight), commodity in itertools.product(network.scenarios or [("", 1)], range(network.commodity_count)):
        if network.scenario and network.scenario[commodity] not in ("", name):
            continue
        start, is_protected, penalty = (
            network.origin[commodity],
            network.protection[commodity],
            network.penalty[commodity],
        )
        paths = list(_paths(network, start, network.destination[commodity], {start}))
        price = weight * network.demand[commodity] * penalty if penalty < math.inf else 0
        unserved = model.column(price, 0, penalty < math.inf, single or is_protected)
        timely, paths = (
            [
                path
                for path in paths
                if len(path) <= hops
                and sum(network.time[link] for link, _ in path) + network.handling_time[passed(path)].sum() <= time
            ]
            for hops, time in limits_of(network, commodity)
        )
        routes = route(name, commodity, timely, weight, single or is_protected, unserved)
        both = routes + route(name, commodity, paths, 0, True, unserved) if is_protected else []
        for link in range(network.arc_count):
            model.row([(column, 1) for column, path in both if link in dict(path)], 0, 1)
            if network.survive == "links":
                route((name, link), commodity, [path for path in paths if link not in dict(path)], 0, single, unserved)
    for (_, facility, _), entries in loads.items():
        model.row([*entries, *((column, -size) for column, size in provides[facility])], -np.inf, 0)
    return exact_optimum(model.columns, model.rows) if exact else model.solve()


def tiny_rules(seed):
    """Five nodes and eight links of every kind, with a random mix of the rules."""
    rng, small = np.random.default_rng([seed, 17]), tiny_links(seed)
    ends = [*zip(small.tail, small.head, strict=True), (4, 0), (2, 4), (rng.integers(1, 4), 4)]
    arcs = [(*pair, rng.choice([0, 15, 40]), rng.integers(0, 4) * (seed % 6 > 0), rng.integers(8, 30)) for pair in ends]
    demands = [(*rng.choice(5, 2, replace=False), rng.integers(2, 9)) for _ in range(4)]
    more = {"modules": small.modules, "module_choice": np.append(small.module_choice, [0, 0, 0])}
    more |= {"two_way": rng.choice([0, 1, 1, 1, 2, 2], 8), "status": np.append(small.status, [0, 0, 0])}
    more["capacity"] = [0 if link in small.kinds and link % 2 else arc[4] for link, arc in enumerate(arcs)]
    if seed % 7 == 1:
        more["unit_cost"] = rng.integers(0, 5, (8, 4))
    rules = {
        "hub_cost": rng.choice([0, 10, 30], 5),
        "hub_capacity": rng.choice([5, 12, np.inf, np.inf], 5),
        "handling_cost": rng.integers(0, 3, 5),
        "handling_time": rng.integers(0, 2, 5),
        "hub_status": rng.choice([0, 0, 0, 0, 0, 1, 2], 5),
        "max_hops": rng.choice([2, 3, np.inf], 4),
        "max_time": rng.choice([5.5, 7, 9, np.inf], 4),
        "penalty": rng.choice([2, 8, 20, np.inf], 4),
        "protection": rng.integers(0, 2, 4),
        "scenario": rng.choice(["", "low", "high"], 4).tolist(),
        "survive": "links",
    }
    chosen = {
        name: value for at, (name, value) in enumerate(rules.items()) if at == seed % len(rules) or rng.random() < 0.3
    }
    if "scenario" in chosen and seed % 2:
        chosen["scenarios"] = {"low": rng.choice([0, 0.25, 2]), "high": 0.75}
    return replace(network_of(arcs, demands, time=rng.integers(0, 9, 8) / 2, **more), **chosen)


def wide_network(seed):
    """Four nodes and six links, with some or all costs, capacities and penalties anywhere from 1e-6 to 1e12."""
    rng = np.random.default_rng([seed, 25])
    share = rng.choice([0.1, 0.3, 1.0])

    def wide(usual):
        usual = np.array(usual, float)
        far = rng.integers(1, 10, usual.shape) * 10.0 ** rng.integers(-6, 12, usual.shape)
        return np.where(rng.random(usual.shape) < share, far, usual)

    ends = [(0, 1), (1, 2), (2, 3), (3, 0), *(rng.choice(4, 2, replace=False) for _ in range(2))]
    terms = wide(rng.choice([0, 15, 40], 6)), wide(rng.integers(0, 4, 6)), wide(rng.integers(7, 30, 6))
    demands = [(*rng.choice(4, 2, replace=False), rng.integers(2, 9)) for _ in range(rng.integers(1, 4))]
    network = network_of([(*pair, *own) for pair, *own in zip(ends, *terms, strict=True)], demands)
    if seed % 4:
        is_modular = rng.random(6) < 0.5
        modules = [
            (arc, wide(rng.choice([5, 8, 30])), wide(rng.integers(5, 60)), rng.choice([0, 2, np.inf, np.inf, np.inf]))
            for arc in np.flatnonzero(is_modular)
        ]
        network = replace(
            network,
            modules=modules,
            module_choice=rng.choice([0, 0, 1, 2], 6) * is_modular,
            two_way=rng.integers(0, 3, 6),
            capacity=network.capacity * (~is_modular | (rng.random(6) < 0.3)),
        )
    count = network.commodity_count
    rules = {
        "penalty": np.where(rng.random(count) < 0.7, wide(wide(rng.choice([2, 20], count))), np.inf),
        "hub_cost": wide(rng.choice([0, 10], 4)),
        "hub_capacity": wide(rng.choice([5, 12, 100], 4)),
        "handling_cost": wide(rng.integers(0, 3, 4)),
        "protection": rng.integers(0, 2, count),
    }
    return replace(network, **{name: value for name, value in rules.items() if seed % 4 > 1 and rng.random() < 0.45})
