"""A design as tables."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from netdesign.formats.sheets.cells import Cell, Output
from netdesign.problem.design import Design, Route
from netdesign.problem.links import arc_keys, describe_links
from netdesign.problem.network import Network, TwoWay
from netdesign.problem.result import Link, Result
from netdesign.problem.usage import capacities, normal_usage, peak_loads
from netdesign.problem.verifier import verified

Record = dict[str, Cell]


def module_words(link: Link) -> str:
    """Such as `2 x 40 + 1 x 10`. A negative size stands for a kind that is known only by its position."""
    sizes = ((f"{size:.10g}" if size > 0 else f"kind {-1 - size:g}", count) for size, count in link.modules if count)
    return " + ".join(f"{count:.6g} x {size}" for size, count in sizes)


class DesignFigures:
    """A verified design's figures, a record a row. Flow costs and penalties hold their scenarios' weights."""

    def __init__(self, network: Network, result: Result) -> None:
        self.network, self.result, self.verdict = network, result, verified(network, result)
        assert result.design is not None
        self.design: Design = result.design
        self.peak, self.peak_through = peak_loads(network, self.design)
        self._has_rules = bool(network.rules) or result.survive != "none"
        self._weights = dict(network.scenarios)
        self._link_costs, self._handling = [0.0] * network.arc_count, [0.0] * network.node_count
        self._names = [network.node_name(node) for node in range(network.node_count)]
        self.routes = [self._route(route) for route in self.design.routes]

    def _weight(self, commodity: int, scenario: str) -> float:
        scenario = scenario or "".join(self.network.scenario[commodity : commodity + 1])
        return self._weights.get(scenario, sum(self._weights.values()) if self._weights else 1.0)

    def _route(self, route: Route) -> Record:
        network, (commodity, arcs, flow) = self.network, route
        nodes = network.nodes_along(network.origin[commodity], arcs) or []
        paid, cost = flow * self._weight(commodity, route.scenario) * (not route.state), 0.0
        unit_costs = network.unit_cost if network.unit_cost.ndim == 1 else network.unit_cost[:, commodity]
        for totals, costs, items in (
            (self._link_costs, unit_costs, arcs),
            (self._handling, network.handling_cost, nodes[1:-1]),
        ):
            for item in items if paid else ():
                totals[item] += (part := paid * costs.item(item))
                cost += part
        origin, destination, name = network.commodity_key(commodity)
        record: Record = {"commodity": commodity, "name": name, "origin": origin, "destination": destination}
        record |= {"demand": float(network.demand[commodity]), "flow": flow, "flow_cost": cost}
        record |= {"path": " > ".join(self._names[node] for node in nodes), "arcs": " ".join(map(str, arcs))}
        if self._has_rules:
            time = sum(map(network.time.item, arcs)) + sum(map(network.handling_time.item, nodes[1:-1]))
            record |= {"state": route.state or "normal", "scenario": route.scenario, "hops": len(arcs), "time": time}
        return record

    def links(self) -> Iterator[Record]:
        """The utilisation is that of the fuller direction, in the state that needs most of it."""
        network, capacity = self.network, capacities(self.network, self.design).tolist()
        for link in sorted(describe_links(network, arc_keys(network), self.design)):
            arc, peak = link.arc, float(self.peak[link.arc])
            record: Record = {"arc": arc, "name": link.name, "from": link.start, "to": link.end, "load": link.load}
            record |= {"capacity": capacity[arc], "utilisation": peak / capacity[arc] if capacity[arc] else 0.0}
            record |= {"fixed_cost": link.fixed_cost, "flow_cost": self._link_costs[arc]}
            if not network.is_classic:
                record |= {
                    "two_way": TwoWay(network.two_way[arc]).name.lower(),
                    "load_forward": link.load - link.load_back,
                }
                record |= {"load_back": link.load_back, "modules": module_words(link)}
            yield record | ({"peak_load": peak} if self._has_rules else {})

    def nodes(self) -> Iterator[Record]:
        """What is sent and received is the demand of the node's busiest scenario, served or not."""
        network = self.network
        through = normal_usage(self.network, self.design).through
        hubs = set(self.design.open_hubs)
        each = [
            network.demand * network.commodities_in(name) * (network.origin != network.destination)
            for name, _ in network.routed_scenarios
        ]
        sent, received = (
            np.max([np.bincount(end, own, network.node_count) for own in each], axis=0)
            for end in (network.origin, network.destination)
        )
        for node, name in enumerate(self._names):
            record: Record = {"node": node, "name": name, "sent": float(sent[node]), "received": float(received[node])}
            record["through"] = float(through[node])
            if len(network.hubs):
                record |= {
                    "hub": "open" if node in hubs else "",
                    "hub_cost": float(network.hub_cost[node]) * (node in hubs),
                }
                record |= {"handling_cost": self._handling[node], "hub_capacity": float(network.hub_capacity[node])}
                record["peak_through"] = float(self.peak_through[node])
            yield record

    def modules(self) -> Iterator[Record]:
        for arc, position, count in self.design.modules:
            kind, (start, end, _) = self.network.kinds[arc][position], self.network.arc_key(arc)
            record: Record = {
                "arc": arc,
                "from": start,
                "to": end,
                "module": position,
                "name": kind.name,
                "count": count,
            }
            yield record | {"capacity_each": kind.capacity, "cost_each": kind.cost, "cost": count * kind.cost}

    def unserved(self) -> Iterator[Record]:
        for commodity, amount, scenario in self.design.unserved:
            origin, destination, name = self.network.commodity_key(commodity)
            record: Record = {"commodity": commodity, "name": name, "origin": origin, "destination": destination}
            record |= {"scenario": scenario, "demand": float(self.network.demand[commodity]), "unserved": amount}
            penalty = float(self.network.penalty[commodity]) if amount else 0.0
            yield record | {"penalty_cost": amount * penalty * self._weight(commodity, scenario)}

    def costs(self) -> dict[str, float]:
        """The costs by kind, which add up to the objective."""
        network, design = self.network, self.design
        return {
            "links": math.fsum(network.fixed_cost[list(design.open_arcs)]),
            "modules": math.fsum(count * network.kinds[arc][kind].cost for arc, kind, count in design.modules),
            "hubs": math.fsum(network.hub_cost[list(design.open_hubs)]),
            "flow": math.fsum(self._link_costs),
            "handling": math.fsum(self._handling),
            "penalties": self.verdict.penalty_cost,
        }


_HEADERS = {
    "open_links": ("arc", "name", "from", "to", "load", "capacity", "utilisation", "fixed_cost", "flow_cost"),
    "routes": ("commodity", "name", "origin", "destination", "demand", "flow", "flow_cost", "path", "arcs"),
    "modules_bought": ("arc", "from", "to", "module", "name", "count", "capacity_each", "cost_each", "cost"),
    "unserved": ("commodity", "name", "origin", "destination", "scenario", "demand", "unserved", "penalty_cost"),
}
"""A table without rows gets these headings."""


def _output(name: str, records: list[Record]) -> Output:
    return Output(
        name, tuple(records[0]) if records else _HEADERS[name], [tuple(record.values()) for record in records]
    )


def design_tables(network: Network, result: Result) -> list[Output]:
    """`summary`, `open_links`, `routes` and `node_flows`; `modules_bought` and `unserved` if there can be any."""
    figures = DesignFigures(network, result)
    verdict = figures.verdict
    summary: list[Sequence[Cell]] = [
        ("variant", str(result.variant)),
        ("method", result.method),
        ("status", result.status),
        ("total_cost", verdict.objective),
        ("fixed_cost", verdict.fixed_cost),
        ("flow_cost", verdict.flow_cost),
        ("lower_bound", "" if result.lower_bound is None else result.lower_bound),
    ]
    summary += [("penalty_cost", verdict.penalty_cost)] * ("penalty" in network.rules)
    summary += [("survive", result.survive)] * (result.survive != "none") + [("kept", "yes")] * result.kept
    tables = {"open_links": list(figures.links()), "routes": figures.routes}
    tables |= {"modules_bought": list(figures.modules())} if network.modules else {}
    tables |= {"unserved": list(figures.unserved())} if "penalty" in network.rules else {}
    tables["node_flows"] = list(figures.nodes())
    return [Output("summary", ("item", "value"), summary), *(_output(*table) for table in tables.items())]
