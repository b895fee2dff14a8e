"""Seeded families of instances. They are netdesign's own, and feasible in every variant by construction.

As many arcs enter each node as leave it, so opening all is balanced; and each commodity fits on its shortest path.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, spatial
from scipy.sparse import csgraph

from netdesign.formats.benchmarks.dow import write_dow
from netdesign.formats.instance import write
from netdesign.formats.text.files import plain_suffix
from netdesign.network.errors import InputError
from netdesign.network.modules import Module
from netdesign.network.network import Network
from netdesign.network.size_limits import check_count
from netdesign.study.instances.chain_generator import over_seasons, over_years, supply_chain
from netdesign.study.instances.rule_generator import NEEDS_TWO_PATHS, RULES, with_rule

FAMILIES = ("random", "large", "map", "trucks", "access", "supply-chain")
_CHAIN = {"plants": 3, "warehouses": 12, "customers": 150, "products": 3}
TWO_WAY = ("trucks", "access")
CAPACITIES = ("loose", "tight")
MOST_MAP_NODES = 1000
_SIZES = {"random": (15, 80, 25), "large": (500, 2500, 100), "trucks": (25, 100, 150), "access": (50, 150, 25)}
# An arc's capacity in mean demands.
_ROOM = {"loose": (5.0, 15.0), "tight": (1.5, 4.0)}


@dataclass(frozen=True)
class Recipe:
    """A size that is left out takes the family's usual one."""

    family: str
    nodes: int | None = None
    arcs: int | None = None
    commodities: int | None = None
    capacity: str = "loose"
    seed: int = 0
    neighbours: int | None = None  # of each town on a map
    rule: str | None = None  # of a truck network
    scenarios: int | None = None  # with that rule
    plants: int | None = None  # this and the next three are of a supply chain
    warehouses: int | None = None
    customers: int | None = None
    products: int | None = None
    periods: int | None = None  # years of a supply chain, or with the rule stock its months

    @property
    def name(self) -> str:
        sizes = [str(size) for size in (self.chain_sizes() or self.sizes()) if size is not None]
        sizes += [] if self.neighbours is None else [f"n{self.neighbours}"]
        sizes += [] if self.rule is None else [f"{self.rule}{self.scenarios or ''}"]
        sizes += [] if self.periods is None else [f"t{self.periods}"]
        return "_".join(["own", self.family, *sizes, self.capacity, f"s{self.seed}"])

    @property
    def suffix(self) -> str:
        """The suffix of the plainest format that holds the network."""
        return ".xlsx" if self.family in (*TWO_WAY, "supply-chain") else ".dow"

    def chain_sizes(self) -> list[int]:
        """The checked numbers of plants, warehouses, customers and products; none for another family."""
        given = {name: count for name in _CHAIN if (count := getattr(self, name)) is not None}
        if self.family != "supply-chain":
            if given or self.periods is not None:
                raise InputError(f"generate: only a supply chain has {next(iter(given), 'periods')}")
            return []
        if any(size is not None for size in (self.nodes, self.arcs, self.commodities, self.neighbours, self.scenarios)):
            raise InputError(f"generate: a supply chain is sized by its {', '.join(_CHAIN)} alone")
        if self.rule is not None and (self.rule != "stock" or (self.periods or 0) < 2):
            raise InputError("generate: a supply chain's only rule is stock, which needs at least 2 periods")
        check_count("periods", periods := 1 if self.periods is None else self.periods, "generate")
        plants, warehouses, customers, products = sizes = list((_CHAIN | given).values())
        if min(*sizes, periods) < 1 or self.seed < 0 or self.capacity not in CAPACITIES:
            raise InputError(
                "generate: each size must be at least 1, the seed not negative, and the capacity loose or tight"
            )
        check_count("arcs", warehouses * (plants + customers) * periods, "generate")
        check_count("commodities", max(plants, customers) * products * periods, "generate")
        return sizes

    def sizes(self) -> tuple[int, int | None, int | None]:
        """The checked numbers of nodes, arcs and commodities; on a map the last two may follow from the first."""
        if self.family not in FAMILIES or self.capacity not in CAPACITIES:
            raise InputError(f"the family must be one of {', '.join(FAMILIES)}, and the capacity loose or tight")
        for kind, count, least in (
            ("nodes", self.nodes, 4),
            ("arcs", self.arcs, 4),
            ("commodities", self.commodities, 1),
        ):
            if count is not None:
                check_count(kind, count, "generate")
                if count < least:
                    raise InputError(f"generate: {count} {kind} are too few; the least is {least}")
        if self.seed < 0:
            raise InputError("generate: the seed must not be negative")
        if self.neighbours is not None and (self.family != "map" or self.neighbours < 1):
            raise InputError("generate: only a map has neighbours, and at least 1")
        if (
            self.rule is not None
            and self.family != "supply-chain"
            and (self.family != "trucks" or self.rule not in RULES)
        ):
            raise InputError(f"generate: only a truck network has a rule, and that is one of {', '.join(RULES)}")
        if self.scenarios is not None and (self.rule != "scenarios" or not 2 <= self.scenarios <= 100):
            raise InputError("generate: a number of scenarios needs the rule scenarios, and is from 2 to 100")
        if self.family == "map":
            if self.arcs is not None or (self.nodes or 0) > MOST_MAP_NODES:
                raise InputError(f"generate: a map has at most {MOST_MAP_NODES} nodes, and its arcs follow from them")
            return self.nodes or 50, None, self.commodities
        usual_nodes, usual_arcs, usual_commodities = _SIZES[self.family]
        nodes = self.nodes or usual_nodes
        most = max(nodes + 2, nodes * (nodes - 1) * 3 // 4)
        if self.family in TWO_WAY:
            if nodes > MOST_MAP_NODES:
                raise InputError(f"generate: a truck or access network has at most {MOST_MAP_NODES} nodes")
            most = nodes * (nodes - 1) // 2
        arcs = self.arcs or min(nodes * usual_arcs // usual_nodes, most)
        least = 2 * nodes - 2 if self.rule in NEEDS_TWO_PATHS else nodes + 2
        if not least <= arcs <= most:
            raise InputError(f"generate: {nodes} nodes take {least} to {most} arcs, not {arcs}")
        return nodes, arcs, self.commodities or usual_commodities


def generate(recipe: Recipe) -> Network:
    if sizes := recipe.chain_sizes():
        plants, warehouses, customers, products = sizes
        rng = np.random.default_rng([recipe.seed, *sizes])
        chain = supply_chain(rng, plants, warehouses, customers, products, recipe.capacity)
        return (
            chain
            if recipe.periods is None
            else (over_seasons if recipe.rule else over_years)(rng, chain, recipe.periods)
        )
    nodes, arcs, commodities = recipe.sizes()
    rng = np.random.default_rng([recipe.seed, nodes, FAMILIES.index(recipe.family)])
    if arcs is None or commodities is None:
        return _on_a_map(rng, nodes, commodities, recipe.capacity, recipe.neighbours or 4)
    if recipe.family == "access":
        return _from_one_origin(rng, _with_trucks(rng, nodes, arcs, commodities, recipe.capacity, False))
    if recipe.family == "trucks":
        trucks = _with_trucks(rng, nodes, arcs, commodities, recipe.capacity, recipe.rule in NEEDS_TWO_PATHS)
        return trucks if recipe.rule is None else with_rule(trucks, recipe.rule, recipe.scenarios or 3, rng)
    tail, head = _random_cycles(rng, nodes, arcs)
    origin = rng.integers(nodes, size=commodities)
    demand = rng.integers(10, 101, commodities).astype(float)
    unit_cost = rng.integers(10, 51, arcs).astype(float)
    # In the large family an arc's fixed cost is that of moving about five demands over it; else about two.
    weight = 5 if recipe.family == "large" else 2
    network = Network(
        node_count=nodes,
        tail=tail,
        head=head,
        fixed_cost=np.round(weight * 55 * 30 * rng.uniform(0.4, 1.6, arcs)),
        unit_cost=unit_cost,
        capacity=np.round(55 * rng.uniform(*_ROOM[recipe.capacity], arcs)),
        origin=origin,
        destination=(origin + rng.integers(1, nodes, commodities)) % nodes,
        demand=demand,
    )
    return replace(network, capacity=np.maximum(network.capacity, _shortest_path_loads(network)))


def _random_cycles(rng: np.random.Generator, nodes: int, count: int) -> NDArray[np.int64]:
    """Tails and heads: a tour of all nodes, and short cycles at random."""
    while True:
        tour = rng.permutation(nodes).tolist()
        arcs = set(zip(tour, tour[1:] + tour[:1], strict=True))
        for _ in range(200 * count):
            left = count - len(arcs)
            if left == 0:
                return np.array(sorted(arcs)).T
            length = min(int(rng.integers(2, 6)), left, nodes)
            cycle = rng.choice(nodes, length, replace=False).tolist()
            new = set(zip(cycle, cycle[1:] + cycle[:1], strict=True))
            if left - length != 1 and arcs.isdisjoint(new):
                arcs |= new


def _on_a_map(rng: np.random.Generator, nodes: int, commodities: int | None, capacity: str, neighbours: int) -> Network:
    """Towns in a square, each linked both ways to its nearest few, with demand by size between most pairs."""
    places = np.round(rng.uniform(0, 100 * np.sqrt(nodes), (nodes, 2)), 1)
    distance = spatial.distance_matrix(places, places) + 1
    linked = csgraph.minimum_spanning_tree(distance).toarray() > 0
    np.put_along_axis(linked, np.argsort(distance, axis=1, kind="stable")[:, 1 : neighbours + 1], True, axis=1)
    tail, head = np.nonzero((linked | linked.T) & ~np.eye(nodes, dtype=bool))
    pairs = np.argwhere(~np.eye(nodes, dtype=bool))
    count = min(commodities or round(0.6 * len(pairs)), len(pairs))
    origin, destination = pairs[np.sort(rng.choice(len(pairs), count, replace=False))].T
    size = rng.lognormal(0, 0.6, nodes)
    network = Network(
        node_count=nodes,
        tail=tail,
        head=head,
        fixed_cost=np.zeros(len(tail)),
        unit_cost=np.round(distance[tail, head]),
        capacity=np.zeros(len(tail)),
        origin=origin,
        destination=destination,
        demand=np.ceil(5 * size[origin] * size[destination]),
        coordinates=places,
    )
    load = _shortest_path_loads(network)
    room = load.mean() * rng.uniform(*_ROOM[capacity], len(tail))
    fixed_cost = np.round(2 * load.mean() * (network.unit_cost + 20) * rng.uniform(0.8, 1.2, len(tail)))
    return replace(network, fixed_cost=fixed_cost, capacity=np.maximum(np.round(room), load))


def _with_trucks(
    rng: np.random.Generator, nodes: int, lanes: int, commodities: int, capacity: str, two_paths: bool
) -> Network:
    """Towns in a square, joined by the shortest two-way lanes. A lane takes any number of trucks, of 33 pallets."""
    places = np.round(rng.uniform(0, 100 * np.sqrt(nodes), (nodes, 2)), 1)
    distance = spatial.distance_matrix(places, places) + 1
    tree = csgraph.minimum_spanning_tree(distance).toarray() > 0
    if two_paths:  # a second tree that shares no lane with the first
        tree |= csgraph.minimum_spanning_tree(distance * ~(tree | tree.T)).toarray() > 0
    tail, head = np.triu_indices(nodes, 1)
    chosen = np.sort(np.argsort(np.where(tree | tree.T, 0.0, distance)[tail, head], kind="stable")[:lanes])
    tail, head = tail[chosen], head[chosen]
    length = np.round(distance[tail, head])
    pairs = np.argwhere(~np.eye(nodes, dtype=bool))
    origin, destination = pairs[np.sort(rng.choice(len(pairs), commodities, replace=commodities > len(pairs)))].T
    size = rng.lognormal(0, 0.6, nodes)
    return Network(
        node_count=nodes,
        tail=tail,
        head=head,
        fixed_cost=np.full(lanes, 50.0),
        unit_cost=np.round(2 + 0.005 * length, 2),
        capacity=np.zeros(lanes),
        two_way=np.ones(lanes, np.int64),
        modules=tuple(Module(lane, 33.0, 100 + 2 * km) for lane, km in enumerate(length.tolist())),
        origin=origin,
        destination=destination,
        demand=np.ceil((2 if capacity == "loose" else 8) * size[origin] * size[destination]),
        coordinates=places,
    )


def _from_one_origin(rng: np.random.Generator, trucks: Network) -> Network:
    """The same towns and links, without capacities. All demand leaves the first town, and both costs go by distance."""
    count, length = trucks.commodity_count, np.array([(module.cost - 100) / 2 for module in trucks.modules])
    destination = 1 + rng.choice(trucks.node_count - 1, count, replace=count >= trucks.node_count)
    links = replace(trucks, fixed_cost=20 * length, unit_cost=length / 20, capacity=np.inf * length, modules=())
    return replace(
        links, origin=0 * destination, destination=destination, demand=rng.integers(1, 20, count).astype(float)
    )


def _shortest_path_loads(network: Network) -> NDArray[np.float64]:
    ends = network.tail.astype(np.int32), network.head.astype(np.int32)  # SciPy 1.14 takes no wider ones
    lengths = sparse.csr_array((network.unit_cost, ends), (network.node_count, network.node_count))
    arc_between = {pair: arc for arc, pair in enumerate(zip(*(end.tolist() for end in ends), strict=True))}
    load = np.zeros(network.arc_count)
    for origin in np.unique(network.origin):
        before = csgraph.dijkstra(lengths, indices=origin, return_predecessors=True)[1].tolist()
        for commodity in np.flatnonzero(network.origin == origin):
            node = int(network.destination[commodity])
            while node != origin:
                load[arc_between[before[node], node]] += network.demand[commodity]
                node = before[node]
    return load


def write_generated(recipe: Recipe, path: Path) -> Network:
    network = generate(recipe)
    if plain_suffix(path) == ".dow":
        write_dow(replace(network, coordinates=None), path, f"Generated by netdesign: {recipe.name}")
    else:
        write(network, path)
    return network
