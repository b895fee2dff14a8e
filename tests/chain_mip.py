"""The optimum of a supply chain with any failures, from a MIP over all paths. It shares no model with the package."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign import HubModule, Limit, Module, Supply
from tests.helpers import network_of
from tests.path_mip import CLOSED, OPEN, Model, limits_of

ONE, FRACTIONAL, SHARED, MOST_MODULES = 1, 2, 2, 200


class Way(NamedTuple):
    """`steps` are a link, its direction and the node that it leaves. `supply` is -1 from an origin."""

    supply: int
    steps: tuple
    passed: tuple

    @property
    def links(self):
        return [step[0] for step in self.steps]


def _walks(network, node, end, seen):
    if node == end:
        yield ()
        return
    for link, way in itertools.product(range(network.arc_count), (0, 1)):
        start, other = (network.tail[link], network.head[link])[:: 1 - 2 * way]
        if start == node and other not in seen and (not way or network.two_way[link]):
            yield from (((link, way, node), *rest) for rest in _walks(network, other, end, seen | {other}))


def _ways(network, k):
    starts = [(at, own.node) for at, own in enumerate(network.supplies) if own.product == network.product_of(k)]
    if network.origin[k] >= 0:
        starts = [own for own in starts if own[1] == network.origin[k] and network.product_of(k)]
        starts = starts or [(-1, network.origin[k])]
    for supply, node in starts:
        for steps in _walks(network, node, network.destination[k], {node}):
            yield Way(supply, steps, (node,) * (supply >= 0) + tuple(step[2] for step in steps[1:]))


def _exposure(network, way):
    risks = {("risks", name) for link in way.links for name in (network.risks[link] if network.risks else ())}
    return risks | {("links", link) for link in way.links} | {("hubs", node) for node in way.passed}


class Chain:
    def __init__(self, network, variant):
        self.network, self.model, self.variant = network, Model(), variant
        self.columns = {}
        self.provides, self.loads, self.chosen = {}, defaultdict(list), defaultdict(dict)
        self.measures, self.vehicles, self.shares = defaultdict(list), defaultdict(list), defaultdict(list)

    def column(self, cost, lower, upper, whole, amounts):
        price = sum(limit.price * amounts.get(limit.measure, 0) for limit in self.network.limits)
        column = self.model.column(cost + price, lower, upper, whole)
        for name, amount in amounts.items():
            self.measures[name].append((column, amount))
        return column

    def twins(self, kind, position):
        own = {name: column for name, column in self.network.amounts.items() if name.startswith(kind)}
        return {name.partition("_")[2]: column[position] for name, column in own.items()}

    def facility(self, key, cost, status, capacity, amounts, kinds=(), choice=0):
        y = self.column(cost, status == OPEN, status != CLOSED, 1, amounts | {"fixed_cost": cost})
        counts = [
            self.column(own.cost, 0, own.max_count, choice != FRACTIONAL, {**own.amounts, "fixed_cost": own.cost})
            for own in kinds
        ]
        self.model.row([(y, -1 if choice == ONE else -MOST_MODULES), *((z, 1) for z in counts)], -np.inf, 0)
        if key[0] == "hubs" and kinds and not capacity and choice != FRACTIONAL:
            self.model.row([(y, -1), *((z, 1) for z in counts)], 0, np.inf)
        self.columns[key] = y, counts
        self.provides[key] = [(y, min(capacity, 2 * self.network.demand.sum()))]
        self.provides[key] += [(z, kind.capacity) for z, kind in zip(counts, kinds, strict=True)]
        return [(z, getattr(kind, "fleet", "")) for z, kind in zip(counts, kinds, strict=True)] or [(y, "")]

    def purchase(self):
        n = self.network
        for e in range(n.arc_count):
            terms = n.fixed_cost[e], n.status[e], n.capacity[e], self.twins("fixed", e) | {"links": 1}
            for column, fleet in self.facility(("links", e), *terms, n.kinds.get(e, ()), n.module_choice[e]):
                if self.variant == "balanced" and not n.two_way[e]:
                    self.vehicles[n.tail[e], fleet].append((column, 1))
                    self.vehicles[n.head[e], fleet].append((column, -1))
        for v in range(n.node_count):
            counted = {name: 1 for name in ("hubs", *n.node_type[v : v + 1]) if name and n.counted_hubs(name)[v]}
            terms = n.hub_cost[v], n.hub_status[v], n.hub_capacity[v], self.twins("hub", v) | counted
            self.facility(("hubs", v), *terms, n.hub_kinds.get(v, ()), n.hub_module_choice[v])
        for at, own in enumerate(n.supplies):
            amounts = {name[6:]: amount for name, amount in own.amounts.items() if name.startswith("fixed_")}
            self.facility(("supplies", at), own.fixed_cost, own.status, own.capacity, amounts)

    def route(self, state, k, ways, weight, whole, unserved, is_normal=False):
        n, columns = self.network, []
        for way in ways:
            supply = n.supplies[way.supply] if way.supply >= 0 else Supply(0)
            costs = n.unit_cost[way.links] if n.unit_cost.ndim == 1 else n.unit_cost[way.links, k]
            unit, amounts = costs.sum() + n.handling_cost[list(way.passed)].sum() + supply.unit_cost, defaultdict(float)
            parts = [self.twins("unit", e) for e in way.links] + [self.twins("handling", v) for v in way.passed]
            parts.append({name[5:]: amount for name, amount in supply.amounts.items() if name.startswith("unit_")})
            for name, amount in (item for part in parts for item in part.items()):
                amounts[name] += n.demand[k] * amount
            weighted = {name: weight * amount for name, amount in amounts.items()}
            columns.append(column := self.column(weight * n.demand[k] * unit, 0, 1, whole, weighted))
            for limit in (own for own in n.limits if is_normal and isinstance(own.max, str)):
                allowed = float(limit.max[:-1]) / 100 * n.demand[k]
                self.shares[limit.measure, state].append((column, amounts[limit.measure] - allowed))
            rows = [(("links", e), way * (n.two_way[e] != SHARED)) for e, way, _ in way.steps]
            rows += [(("hubs", v), 0) for v in way.passed] + [(("supplies", way.supply), 0)] * (way.supply >= 0)
            for row in rows:
                self.loads[state, *row].append((column, n.demand[k]))
        self.model.row([(unserved, 1), *((column, 1) for column in columns)], 1, 1)
        return list(zip(columns, ways, strict=True))

    def choose(self, k, routes):
        n, end = self.network, self.network.destination[k]
        for column, way in routes:
            taken = [(("stop", node, end), link) for link, _, node in way.steps if n.one_next_stop[node]]
            taken += [(("source", end), (way.links or [-1])[-1])] * bool(n.single_source[end])
            for choice, option in taken:
                if option not in self.chosen[choice]:
                    self.chosen[choice][option] = self.model.column(0, 0, 1, 1)
                self.model.row([(column, 1), (self.chosen[choice][option], -1)], -1, 0)

    def serve(self, scenario, weight, k, failures):
        n, ways = self.network, list(_ways(self.network, k))
        single, protection = self.variant == "unsplittable" or not n.split[k], n.protection[k]
        price = weight * n.demand[k] * n.penalty[k] if n.penalty[k] < math.inf else 0
        unserved = self.model.column(price, 0, n.penalty[k] < math.inf, single or protection > 0)
        timely, ways = (
            [
                way
                for way in ways
                if len(way.steps) <= hops and n.time[way.links].sum() + n.handling_time[list(way.passed)].sum() <= time
            ]
            for hops, time in limits_of(n, k)
        )
        routes = self.route(scenario, k, timely, weight, single or protection > 0, unserved, is_normal=True)
        self.choose(k, routes)
        both = routes + self.route(scenario, k, ways, 0, True, unserved) if protection else []
        for hazard in {hazard for _, way in both for hazard in _exposure(n, way)}:
            if hazard[0] != "hubs" or protection == 2:
                self.model.row([(column, 1) for column, way in both if hazard in _exposure(n, way)], 0, 1)
        for failure in failures:
            self.route((scenario, failure), k, [w for w in ways if failure not in _exposure(n, w)], 0, single, unserved)


def chain_optimum(network, variant, restrict=lambda chain: None):
    """`restrict` may add rows on the `columns` of each facility: whether it is open, and its modules' counts."""
    chain, n = Chain(network, variant), network
    chain.purchase()
    restrict(chain)
    bought = {name: list(entries) for name, entries in chain.measures.items()}
    failures = {"links": range(n.arc_count), "hubs": range(n.node_count), "risks": n.links_at_risk}
    failures = [(kind, key) for kind in failures if kind in n.survive for key in failures[kind]]
    for (name, weight), k in itertools.product(n.scenarios or [("", 1)], range(n.commodity_count)):
        if not n.scenario or n.scenario[k] in ("", name):
            chain.serve(name, weight, k, failures)
    for entries in chain.vehicles.values():
        chain.model.row(entries, 0, 0)
    for options in chain.chosen.values():
        chain.model.row([(column, 1) for column in options.values()], 0, 1)
    for (_, facility, _), entries in chain.loads.items():
        chain.model.row([*entries, *((column, -size) for column, size in chain.provides[facility])], -np.inf, 0)
    for limit in n.limits:
        chain.model.row(chain.measures[limit.measure], limit.min, np.inf if isinstance(limit.max, str) else limit.max)
        for name, _ in (n.scenarios or [("", 1)]) if isinstance(limit.max, str) else ():
            chain.model.row([*bought.get(limit.measure, ()), *chain.shares[limit.measure, name]], -np.inf, 0)
    return chain.model.solve()


def _supplies(rng, fields):
    fields["origin"] = np.where(rng.random(4) < 0.75, -1, fields["origin"])
    fields["product"] = rng.choice(["dry", "cold"], 4).tolist()
    fields["supplies"] = [
        Supply(node, product, rng.choice([6, 14, np.inf, np.inf]), rng.integers(0, 4), rng.choice([0, 20]), status)
        for product in ("dry", "cold")
        for node, status in zip(rng.choice(5, 3, replace=False), rng.choice([0] * 8 + [1, 2], 3), strict=True)
    ]


def _limits(rng, fields):
    fields["node_type"] = ["depot", "depot", "", "depot", "plant"]
    amounts = {"unit_co2": rng.integers(0, 4, 8), "fixed_co2": rng.integers(0, 9, 8), "hub_co2": rng.integers(0, 9, 5)}
    fields["amounts"] = amounts | {"handling_co2": rng.integers(0, 2, 5), "unit_far": rng.random(8) < 0.3}
    fields["amounts"]["fixed_staff"] = rng.integers(0, 4, 8)
    for name, kind in (("modules", {"co2": 3, "staff": 1}), ("hub_modules", {"co2": 2, "staff": 2})):
        fields[name] = [own._replace(amounts=kind) if rng.random() < 0.5 else own for own in fields.get(name, ())]
    fields["supplies"] = [own._replace(amounts={"unit_co2": 1, "fixed_co2": 4}) for own in fields.get("supplies", ())]
    limits = [
        Limit("co2", rng.choice([50, 80, 130, np.inf]), price=rng.choice([0, 0.5])),
        Limit("far", f"{rng.choice([0, 25, 50])}%"),
        Limit("depot", rng.choice([2, 3]), rng.choice([0, 2]), rng.choice([0, 7])),
        Limit("hubs", rng.integers(1, 5)),
        Limit("links", rng.integers(4, 8), rng.choice([0, 4])),
        Limit("fixed_cost", rng.choice([80, 150, 250]), price=rng.choice([0, 0.25])),
        Limit("staff", min=rng.choice([5, 12])),
    ]
    fields["limits"] = [limits[at] for at in rng.choice(len(limits), rng.integers(1, 3), replace=False)]


def tiny_chain(seed, failures=False):
    """Five nodes and eight links, with a random mix of the supply chain's rules, the earlier ones, and `failures`."""
    rng = np.random.default_rng([seed, 28])
    ends = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2), (3, 1), tuple(rng.choice(5, 2, replace=False))]
    arcs = [
        (*pair, rng.choice([0, 15, 40]), rng.integers(0, 4), rng.integers(10, 30) * (1 + failures)) for pair in ends
    ]
    demands = [(*rng.choice(5 - 2 * (k % 2), 2, replace=False), rng.integers(2, 9)) for k in range(4)]
    network = network_of(arcs, demands, two_way=rng.choice([0, 0, 1, 1, 2][failures:], 8), time=rng.integers(0, 4, 8))
    sized = np.flatnonzero(rng.random(8) < 0.5)
    rules = [
        {"single_source": rng.random(5) < 0.7},
        {"one_next_stop": rng.random(5) < 0.7},
        {"split": rng.integers(0, 2, 4)},
        {
            "hub_modules": [HubModule(v, *size) for v in (1, 2, 4) for size in ((6, 9), (20, 25, rng.choice([1, 2])))],
            "hub_module_choice": rng.choice([0, 1, 1, 2], 5),
        },
        {
            "modules": [Module(e, *size, fleet=fleet) for e in sized for *size, fleet in ((5, 8, "van"), (16, 19, ""))],
            "capacity": np.where(np.isin(range(8), sized), 0, network.capacity),
        },
        {"hub_cost": rng.choice([0, 10, 30], 5), "handling_cost": rng.integers(0, 3, 5)},
        {"hub_capacity": rng.choice([9, 14, np.inf], 5), "hub_status": rng.choice([0] * 8 + [1, 2], 5)},
        {"penalty": rng.choice([4, 20, np.inf], 4)},
        {"max_hops": rng.choice([1, 2, np.inf], 4), "max_time": rng.choice([5, np.inf], 4), "handling_time": [1] * 5},
        {"scenario": rng.choice(["", "low", "high"], 4).tolist(), "scenarios": {"low": 0.25, "high": 2}},
        {"unit_cost": rng.integers(0, 5, (8, 4))},
    ]
    fields = {"origin": network.origin}
    for at, rule in enumerate(rules):
        fields |= rule if at == seed % 7 or rng.random() < (0.12 if failures else 0.22) else {}
    if seed % 7 == 5 or rng.random() < 0.5:
        _supplies(rng, fields)
    if seed % 7 == 6 or rng.random() < 0.25:
        _limits(rng, fields)
    if failures:
        fields["risks"] = [";".join(name for name in ("duct", "bridge") if rng.random() < 0.2) for _ in range(7)] + [
            "duct"
        ]
        fields["survive"] = ["none", "hubs", "risks", "none", "links,hubs", "links,hubs,risks", "links"][seed // 7 % 7]
        fields["protection"] = rng.choice([0, 1, 2], 4) * (fields["survive"] == "none" or rng.random() < 0.2)
    return replace(network, **fields)


def tiny_location(seed):
    """Two plants, three sites and six customers, with a random mix of what a last mile can have."""
    rng = np.random.default_rng([seed, 3])
    trunk = [
        (p, s, rng.choice([0, 0, 0, 20]), rng.integers(0, 4), rng.choice([np.inf, 25]))
        for p in (0, 1)
        for s in (2, 3, 4)
    ]
    trunk = [] if seed % 3 == 0 else trunk + [(2, 3, 0, 1, np.inf)] * (seed % 5 == 0)
    is_single = rng.random(11) < (0, 0.5, 1)[seed // 3 % 3]
    lanes = [
        (s, c) for s in (0, 2, 3, 4) for c in range(5, 11) if rng.random() < (0.85 if s else 0.15) or s == 2 + c % 3
    ]
    last = [(s, c, rng.choice([0, 7]) * is_single[c], rng.integers(1, 9), np.inf) for s, c in lanes]
    demands = [(0, c, rng.integers(1, 9)) for c in [*range(5, 11), *rng.integers(5, 11, 3), *[3] * (seed % 4 == 1)]]
    network, count, arcs = network_of(trunk + last, demands), len(demands), len(trunk + last)
    is_site = np.isin(range(11), (2, 3, 4))
    fields = {"origin": np.full(count, -1), "product": rng.choice(["dry", "cold"], count).tolist()}
    fields["supplies"] = [
        Supply(node, product, rng.choice([22, np.inf]), rng.integers(0, 3), rng.choice([0, 15]))
        for node in ((0, 1) if trunk else (2, 3, 4))
        for product in ("dry", "cold")
    ]
    fields["single_source"] = is_single & (np.arange(11) > 4)
    fields["hub_cost"] = rng.integers(10, 70, 11) * (np.arange(11) < 5) * (rng.random(11) < 0.9)
    fields["hub_capacity"] = np.where(is_site, rng.integers(14, 36, 11), rng.choice([35, np.inf], 11))
    fields["node_type"], fields["hub_status"] = np.where(is_site, "DC", "").tolist(), rng.choice([0] * 12 + [1], 11)
    if rng.random() < 0.35:
        fields["hub_modules"] = [HubModule(v, *size) for v in (2, 3, 4) for size in ((9, 12), (24, 25))]
        fields["hub_capacity"] = np.where(is_site, rng.choice([0, 4]), fields["hub_capacity"])
        fields["hub_module_choice"] = rng.choice([0, 1, 1, 2], 11)
    if rng.random() < 0.5:
        fields["amounts"] = {"unit_far": rng.random(arcs) < 0.35, "hub_far": rng.integers(0, 3, 11) * is_site}
        limits = [Limit("far", "45%"), Limit("DC", 2), Limit("DC", min=3), Limit("fixed_cost", 230)]
        fields["limits"] = [limits[rng.integers(4)]]
    if rng.random() < 0.2:
        fields["unit_cost"] = network.unit_cost[:, None] + rng.integers(0, 3, (arcs, count))
    return replace(network, **fields)
