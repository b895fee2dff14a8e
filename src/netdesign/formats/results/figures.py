"""A design's figures, a record for each link, node, route and module."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from netdesign.formats.sheets.cells import Cell
from netdesign.network.design import Design, Leg, Route
from netdesign.network.legs import in_legs, is_early, passes_its_end
from netdesign.network.links import arc_keys, describe_links
from netdesign.network.modules import HubModule, Module
from netdesign.network.network import Network, TwoWay
from netdesign.network.result import Link, Result, Site
from netdesign.network.usage import capacities, hub_capacities, normal_usage, routes_by_state, state_usages, usage_of
from netdesign.network.verifier import Verdict, verified

Record = dict[str, Cell]


def module_words(owner: Link | Site, with_names: bool = False) -> str:
    """Such as `2 x 40 + 1 x 10`, the largest first. A negative size stands for a kind known only by its position."""
    names = [kind.name for kind in owner.kinds] if with_names and owner.kinds else [""] * len(owner.modules)
    words = []
    for (size, count), name in sorted(zip(owner.modules, names, strict=True), reverse=True):
        capacity = f"{size:.10g}" if size > 0 else f"kind {-1 - size:g}"
        words += [f"{count:.6g} x {f'{name} ({capacity})' if name else capacity}"] if count else []
    return " + ".join(words)


def named_modules(bought: Iterable[tuple[Module | HubModule, float]]) -> str:
    """Such as `12 x lorry + 1 x van`. A kind without a name goes by its capacity."""
    return " + ".join(f"{count:.6g} x {kind.name or f'{kind.capacity:.10g}'}" for kind, count in bought if count)


class DesignFigures:
    """A verified design's figures, a record a row. Flow costs and penalties hold their scenarios' weights."""

    def __init__(self, network: Network, result: Result, verdict: Verdict) -> None:
        self.network, self.result, self.verdict = network, result, verdict
        assert result.design is not None
        self.design: Design = result.design
        self._find_peaks()
        self.usage, self.hub_capacity = normal_usage(network, self.design), hub_capacities(network, self.design)
        self.bought: defaultdict[int, list[tuple[Module, float]]] = defaultdict(list)
        self.sizes: defaultdict[int, list[tuple[HubModule, float]]] = defaultdict(list)
        for arc, position, count in self.design.modules:
            self.bought[arc].append((network.kinds[arc][position], count))
        for node, position, count in self.design.hub_modules:
            self.sizes[node].append((network.hub_kinds[node][position], count))
        self.supply_costs = [0.0] * len(network.supplies)
        self._has_rules = bool(network.rules) or result.survive != "none"
        self._may_wait = bool(network.holds_stock.any()) or any(isinstance(own, Leg) for own in self.design.routes)
        self._weights = dict(network.scenarios)
        self.link_costs, self.handling = [0.0] * network.arc_count, [0.0] * network.node_count
        self._names = [network.node_name(node) for node in range(network.node_count)]
        self.routes = [self._route(route) for route in self.design.routes]
        self._add_tariffs()

    def _add_tariffs(self) -> None:
        network, tariffs = self.network, defaultdict(list)
        for rate in network.rates:
            tariffs[rate.arc].append(rate)
        for name, weight in network.routed_scenarios if tariffs else ():
            usage = usage_of(network, self.normal_routes[name])
            for arc, rates in tariffs.items():
                for load in filter(None, (float(usage.forward[arc]), float(usage.back[arc]))):
                    self.link_costs[arc] += weight * min(own.unit_cost * max(load, own.min_quantity) for own in rates)

    def _find_peaks(self) -> None:
        """The most that each link and each node holds, and the scenario and the state in which it does."""
        network, first = self.network, (self.network.routed_scenarios[0].name, "")
        self.peak, self.peak_through = np.zeros(network.arc_count), np.zeros(network.node_count)
        self.link_peak_states = defaultdict[int, tuple[str, str]](lambda: first)
        self.hub_peak_states = defaultdict[int, tuple[str, str]](lambda: first)
        for scenario, state, usage in state_usages(network, self.design):
            for peak, load, states in (
                (self.peak, usage.fullest(network), self.link_peak_states),
                (self.peak_through, usage.through, self.hub_peak_states),
            ):
                states |= dict.fromkeys(np.flatnonzero(load > peak * (1 + 1e-9)).tolist(), (scenario, state))
                np.maximum(peak, load, out=peak)

    @cached_property
    def normal_routes(self) -> dict[str, list[Route]]:
        """By the scenario's name in the routes."""
        return {name: routes_by_state(self.network, self.design, name)[""] for name, _ in self.network.routed_scenarios}

    def weight(self, commodity: int, scenario: str) -> float:
        scenario = scenario or "".join(self.network.scenario[commodity : commodity + 1])
        return self._weights.get(scenario, sum(self._weights.values()) if self._weights else 1.0)

    def _route(self, route: Route) -> Record:
        network, (commodity, arcs, flow) = self.network, route[:3]
        nodes = network.nodes_along(network.start_of(route), arcs) or []
        passed = nodes[:1] * (route.supply >= 0) + nodes[1:-1] + nodes[-1:] * passes_its_end(route)
        paid, cost = flow * self.weight(commodity, route.scenario) * (not route.state), 0.0
        unit_costs = network.unit_cost if network.unit_cost.ndim == 1 else network.unit_cost[:, commodity]
        for totals, costs, items in (
            (self.link_costs, unit_costs, arcs),
            (self.handling, network.handling_cost, passed),
        ):
            for item in items if paid else ():
                totals[item] += (part := paid * costs.item(item))
                cost += part
        origin, destination, name = network.commodity_key(commodity)
        if route.supply >= 0:
            self.supply_costs[route.supply] += (part := paid * network.supplies[route.supply].unit_cost)
            origin, cost = self._names[nodes[0]], cost + part
        record: Record = {"commodity": commodity, "name": name, "origin": origin, "destination": destination}
        record |= {"demand": float(network.demand[commodity]), "flow": flow, "flow_cost": cost}
        record |= {"path": " > ".join(self._names[node] for node in nodes), "arcs": " ".join(map(str, arcs))}
        if self._has_rules:
            time = sum(map(network.time.item, arcs)) + sum(map(network.handling_time.item, passed))
            record |= {"state": route.state or "normal", "scenario": route.scenario, "hops": len(arcs), "time": time}
        record |= {"weight": self.weight(commodity, route.scenario)} if network.scenarios else {}
        record |= {"product": network.product_of(commodity)} if network.product else {}
        record |= {"supply": route.supply if route.supply >= 0 else ""} if network.supplies else {}
        if self.result.period and self._may_wait:
            record["from_stock"] = "yes" if isinstance(route, Leg) and route.supply < 0 else ""
            record["into_stock"] = "yes" if is_early(route) else ""
        return record

    @cached_property
    def described(self) -> tuple[Link, ...]:
        return describe_links(self.network, arc_keys(self.network), self.design, self.usage)

    def links(self) -> Iterator[Record]:
        """The load is what the capacity must hold, so that of the fuller direction where each has its own.

        The utilisation is that of the state that needs most.
        """
        network, capacity = self.network, capacities(self.network, self.design).tolist()
        load = self.usage.fullest(network).tolist()
        has_names = any(module.name for module in network.modules)
        for link in sorted(self.described):
            arc, peak = link.arc, float(self.peak[link.arc])
            record: Record = {"arc": arc, "name": link.name, "from": link.start, "to": link.end, "load": load[arc]}
            record |= {"capacity": capacity[arc], "utilisation": peak / capacity[arc] if capacity[arc] else 0.0}
            record |= {"fixed_cost": link.fixed_cost, "flow_cost": self.link_costs[arc]}
            if not network.is_classic:
                record["two_way"] = TwoWay(network.two_way[arc]).name.lower()
                record["load_forward"] = link.load - link.load_back
                record |= {"load_back": link.load_back, "modules": module_words(link)}
            record |= {"peak_load": peak} if self._has_rules else {}
            yield record | ({"module_names": named_modules(self.bought[arc])} if has_names else {})

    def nodes(self) -> Iterator[Record]:
        """What is sent and received is the served demand of the node's busiest scenario."""
        network = self.network
        through = self.usage.through
        hubs = set(self.design.open_hubs)
        each = np.zeros((len(self.normal_routes), network.commodity_count))
        for served, routes in zip(each, self.normal_routes.values(), strict=True):
            routes = [own for own in routes if not is_early(own)]
            np.add.at(served, np.array([own.commodity for own in routes], int), [own.flow for own in routes])
        sent, received = (
            np.max([np.bincount(end + 1, own, network.node_count + 1)[1:] for own in each], axis=0)
            for end in (network.origin, network.destination)
        )
        for node, name in enumerate(self._names):
            record: Record = {"node": node, "name": name, "sent": float(sent[node]), "received": float(received[node])}
            record["through"] = float(through[node])
            if len(network.hubs):
                record["hub"] = "open" if node in hubs else ""
                record["hub_cost"] = float(network.hub_cost[node]) if node in hubs else 0.0
                record |= {"handling_cost": self.handling[node], "hub_capacity": float(self.hub_capacity[node])}
                record["peak_through"] = float(self.peak_through[node])
            yield record | ({"type": network.node_type[node]} if network.node_type else {})

    def modules(self) -> Iterator[Record]:
        for arc, position, count in self.design.modules:
            kind, (start, end, _) = self.network.kinds[arc][position], self.network.arc_key(arc)
            record: Record = {"arc": arc, "from": start, "to": end}
            record |= {"module": position, "name": kind.name, "count": count}
            yield record | {"capacity_each": kind.capacity, "cost_each": kind.cost, "cost": count * kind.cost}

    def unserved(self) -> Iterator[Record]:
        for commodity, amount, scenario in self.design.unserved:
            origin, destination, name = self.network.commodity_key(commodity)
            record: Record = {"commodity": commodity, "name": name, "origin": origin, "destination": destination}
            record |= {"scenario": scenario, "demand": float(self.network.demand[commodity]), "unserved": amount}
            penalty = float(self.network.penalty[commodity]) if amount else 0.0
            record["penalty_cost"] = amount * penalty * (weight := self.weight(commodity, scenario))
            yield record | ({"weight": weight, "plain_penalty": amount * penalty} if self.network.scenarios else {})

    def costs(self) -> dict[str, dict[str, float]]:
        """The parts of the fixed cost and of the flow cost. With the penalties they add up to the objective."""
        network, design = self.network, self.design
        fixed = {
            "links": math.fsum(network.fixed_cost[list(design.open_arcs)]),
            "modules": math.fsum(count * network.kinds[arc][kind].cost for arc, kind, count in design.modules),
            "hubs": math.fsum(network.hub_cost[list(design.open_hubs)])
            + math.fsum(count * kind.cost for own in self.sizes.values() for kind, count in own),
            "supplies": math.fsum(network.supplies[at].fixed_cost for at in design.open_supplies),
            "opening and closing": self.verdict.change_cost,
        }
        flow = {
            "transport": math.fsum(self.link_costs),
            "handling": math.fsum(self.handling),
            "supply": math.fsum(self.supply_costs),
            "stock": self.verdict.holding_cost,
        }
        for limit in (own for own in network.limits if own.price):
            bought = self.verdict.bought[limit.measure]
            fixed[f"price of {limit.measure}"] = limit.price * bought
            flow[f"price of {limit.measure}"] = limit.price * (self.verdict.measures[limit.measure] - bought)
        return {"fixed": fixed, "flow": flow}


def figures_of(network: Network, result: Result) -> list[DesignFigures]:
    """Those of each period of a plan, whose routes are what moves or waits in it; or those of the only design."""
    verdict = verified(network, result)
    if not network.periods:
        return [DesignFigures(network, result, verdict)]
    assert result.design is not None
    prices, each = {own.measure: own.price for own in network.total_limits}, []
    for terms, design, (period, own) in zip(
        network.period_networks, in_legs(network, result.design), verdict.periods.items(), strict=True
    ):
        if any(prices.values()):
            terms = replace(
                terms,
                limits=tuple(
                    limit._replace(price=limit.price + prices.get(limit.measure, 0.0)) for limit in terms.limits
                ),
            )
        each.append(
            DesignFigures(
                terms, replace(result, design=design, periods=(), period=period.name, weight=period.weight), own
            )
        )
    return each
