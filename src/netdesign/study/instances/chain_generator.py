"""A seeded supply chain: plants, warehouses in three sizes, and customers who each have a single source."""

from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.network.columns import ONCE
from netdesign.network.measures import Limit
from netdesign.network.modules import HubModule, ModuleChoice
from netdesign.network.network import Network
from netdesign.network.periods import Period
from netdesign.network.supplies import ANY_SUPPLY, Supply

SIDE_KM, INBOUND_RATE, OUTBOUND_RATE = 1000.0, 0.04, 0.12
"""The side of the square, and the costs of a unit for each km."""
SIZES = (("small", 1.0, 1.0), ("medium", 2.0, 1.65), ("large", 3.5, 2.5))
"""A size's capacity and cost, as multiples of the smallest's."""


def supply_chain(
    rng: np.random.Generator, plants: int, warehouses: int, customers: int, products: int, capacity: str
) -> Network:
    """Its limit asks that most demand is near its warehouse. Serving each customer from the nearest one meets that."""
    towns = rng.uniform(0, SIDE_KM, (max(customers // 15, 3), 2))
    homes = (towns[rng.integers(len(towns), size=customers)] + rng.normal(0, 70, (customers, 2))).clip(0, SIDE_KM)
    places = np.vstack(
        [rng.uniform(0, SIDE_KM, (plants, 2)), rng.uniform(100, SIDE_KM - 100, (warehouses, 2)), homes]
    ).round(1)
    depots, first = plants + np.arange(warehouses), plants + warehouses
    tail = np.append(np.repeat(np.arange(plants), warehouses), np.repeat(depots, customers))
    head = np.append(np.tile(depots, plants), first + np.tile(np.arange(customers), warehouses))
    km, is_last = np.hypot(*(places[tail] - places[head]).T), head >= first
    demand = np.ceil(rng.lognormal(3.5, 0.7, (customers, 1)) * rng.uniform(0.3, 1.7, (customers, products)))
    weight, reach = demand.sum(axis=1), km[is_last].reshape(warehouses, customers)
    far = 1.4 * np.quantile(reach.min(axis=0), 0.9)
    nearest_loads = np.bincount(reach.argmin(axis=0), weight, warehouses)
    smallest = np.ceil(
        max(weight.sum() / warehouses * (1.2 if capacity == "loose" else 0.7), nearest_loads.max() / 3.5)
    )
    rent = smallest * OUTBOUND_RATE * SIDE_KM / np.sqrt(warehouses) * rng.uniform(0.5, 0.8, warehouses)
    sizes = [
        HubModule(int(v), smallest * size, round(own * cost), name=name)
        for v, own in zip(depots, rent, strict=True)
        for name, size, cost in SIZES
    ]
    makers = [rng.permutation(plants)[: max(min(2, plants), plants // 2)] for _ in range(products)]
    supplies = [
        Supply(plant, f"product {at + 1}", np.ceil(1.5 * demand[:, at].sum() / len(own)), float(rng.integers(5, 15)))
        for at, own in enumerate(makers)
        for plant in sorted(own)
    ]
    kinds = ("plant", plants), ("warehouse", warehouses), ("customer", customers)
    types = np.repeat([kind for kind, _ in kinds], [count for _, count in kinds])
    return Network(
        node_count=len(places),
        tail=tail,
        head=head,
        fixed_cost=0 * km,
        unit_cost=(km * np.where(is_last, OUTBOUND_RATE, INBOUND_RATE)).round(2),
        capacity=np.full(len(km), np.inf),
        origin=np.full(demand.size, ANY_SUPPLY),
        destination=first + np.repeat(np.arange(customers), products),
        demand=demand.ravel(),
        product=tuple(f"product {at + 1}" for at in range(products)) * customers,
        supplies=tuple(supplies),
        node_names=tuple(f"{kind} {number + 1}" for kind, count in kinds for number in range(count)),
        node_type=tuple(types),
        coordinates=places,
        handling_cost=2.0 * (types == "warehouse"),
        hub_modules=tuple(sizes),
        hub_module_choice=ModuleChoice.ONE * (types == "warehouse"),
        single_source=1 * (types == "customer"),
        amounts={"unit_far": 1.0 * (is_last & (km > far))},
        limits=(Limit("far", f"{max(10, np.ceil(100 * weight[reach.min(axis=0) > far].sum() / weight.sum())):g}%"),),
    )


def _demands(rng: np.random.Generator, chain: Network, names: list[str], factors: np.ndarray) -> dict[str, Any]:
    """`factors` has a row for each period, with one for each customer or one for all."""
    customers, count = np.unique(chain.destination, return_inverse=True)[1], len(names)
    each = np.broadcast_to(factors, (count, customers.max() + 1))[:, customers] * rng.uniform(
        0.9, 1.1, (count, len(customers))
    )
    terms = {name: np.tile(getattr(chain, name), count) for name in ("origin", "destination")}
    period = tuple(name for name in names for _ in customers)
    return terms | {"demand": np.ceil(chain.demand * each).ravel(), "product": chain.product * count, "period": period}


def over_years(rng: np.random.Generator, chain: Network, years: int) -> Network:
    """The demand grows to the chain's, the faster the farther east. A quarter of the warehouses exist already."""
    assert chain.coordinates is not None
    east, to_go = chain.coordinates[np.unique(chain.destination), 0] / SIDE_KM, np.linspace(1, 0, years)[:, None]
    names, rent = [str(2027 + year) for year in range(years)], np.zeros(chain.node_count)
    rent[list(chain.hub_kinds)] = [kinds[0].cost for kinds in chain.hub_kinds.values()]
    exists = (rent > 0) & (rng.random(chain.node_count) < 0.25)
    sizes = (
        own._replace(opening_cost=round(0.3 * own.cost), existing=float(exists[own.node] and own.name == "small"))
        for own in chain.hub_modules
    )
    return replace(
        chain,
        **_demands(rng, chain, names, 0.9 * (1 - to_go * (0.1 + 0.6 * east))),
        periods=tuple(Period(name, round(0.9 ** (4 * at / max(years - 1, 4)), 4)) for at, name in enumerate(names)),
        hub_modules=tuple(sizes),
        hub_opening_cost=(0.8 * rent).round(),
        hub_closing_cost=(0.4 * rent).round(),
        limits=tuple(own._replace(max=f"{(own.percent or 0) + 3:g}%") for own in chain.limits),
    )


def over_seasons(rng: np.random.Generator, chain: Network, months: int) -> Network:
    """The peak is beyond the plants, so the warehouses hold stock. Each is chosen once, and has a least throughput."""
    season = 0.7 + 0.3 * np.exp(-(((np.arange(months) % 12 - 9) / 1.5) ** 2))
    smallest = np.zeros(chain.node_count)
    smallest[list(chain.hub_kinds)] = [kinds[0].capacity for kinds in chain.hub_kinds.values()]
    return replace(
        chain,
        **_demands(rng, chain, [str(month + 1) for month in range(months)], 0.9 * season[:, None]),
        supplies=tuple(own._replace(capacity=np.ceil(0.52 * own.capacity)) for own in chain.supplies),
        hub_timing=ONCE * (smallest > 0),
        min_throughput=(0.4 * smallest).round(),
        holding_cost=np.where(smallest > 0, 1.5, np.nan),
        storage=np.where(smallest > 0, 2 * smallest, np.nan),
        limits=tuple(own._replace(max=f"{(own.percent or 0) + 3:g}%") for own in chain.limits),
    )
