"""Periods are written out: a copy of the network for each, whose costs hold the period's weight."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from netdesign.core.features import PERIODS
from netdesign.core.problem import STOCK, Problem, weighted
from netdesign.kernels.graph import Floats, Ints
from netdesign.network.columns import NODE, columns_of
from netdesign.network.design import NO_SUPPLY, Design, Route, Unserved, failure_of, plan_of_periods
from netdesign.network.network import Network
from netdesign.network.tables import ArcTable, DemandTable, NodeTable


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Unrolled(Network):
    """The `stated` network's periods side by side. Commodity `k` is its demand `row[k]` in period `wanted_in[k]`."""

    stated: Network
    row: Ints
    wanted_in: Ints

    def __post_init__(self) -> None:
        """All has been checked in the stated network."""

    @cached_property
    def rules(self) -> tuple[str, ...]:
        return self.stated.rules

    @cached_property
    def hubs(self) -> Ints:
        return (self.stated.hubs + self.stated.node_count * np.arange(len(self.stated.periods))[:, None]).ravel()

    def place(self, nodes: Any) -> Any:
        return np.where((nodes >= 0) & (nodes < self.node_count), nodes % self.stated.node_count, nodes)


def stated(network: Network) -> Network:
    return network.stated if isinstance(network, Unrolled) else network


def _in(name: str, period: str) -> str:
    return f"{name} in {period}"


def _side_by_side(network: Network, row: Ints, due: Ints) -> dict[str, Any]:
    """The fields of the unrolled network."""
    each, names, nodes = network.period_networks, [name for name, _ in network.periods], network.node_count

    def joined(columns: list[Any]) -> Any:
        if isinstance(columns[0], tuple):
            return columns[0] * len(columns)
        if all(own.ndim == 1 for own in columns):
            return np.concatenate(columns)
        return np.vstack([own[:, row] if own.ndim == 2 else np.tile(own[:, None], len(row)) for own in columns])

    terms = {own.name: getattr(each[0], own.name) for own in fields(Network)}
    for own in (own for table in (ArcTable, NodeTable) for own in columns_of(table).values()):
        is_end = own.kind == NODE and not own.defines
        columns = (getattr(terms, own.field) for terms in each)
        terms[own.field] = joined([column + at * nodes if is_end else column for at, column in enumerate(columns)])
    for own in columns_of(DemandTable).values():
        column = getattr(network, own.field)
        terms[own.field] = (
            column and tuple(map(column.__getitem__, row.tolist())) if isinstance(column, tuple) else column[row]
        )
        if own.kind == NODE:
            terms[own.field] = np.where(column[row] < 0, -1, column[row] + due * nodes)
    of_links = ("modules", "rates", "sized_links", "kept_modules")
    for name in (*of_links, "hub_modules", "supplies", "sized_hubs", "kept_hub_modules"):
        step = network.arc_count if name in of_links else nodes
        rows = ((own, at * step) for at, terms in enumerate(each) for own in getattr(terms, name))
        terms[name] = tuple(
            type(own)(own[0] + by, *own[1:]) if isinstance(own, tuple) else own + by for own, by in rows
        )
    keys = dict.fromkeys(key for own in each for key in own.amounts)
    terms["amounts"] = {key: joined([own.measured(*key.split("_", 1)) for own in each]) for key in keys}
    terms["node_names"] = tuple(_in(network.node_name(node), name) for name in names for node in range(nodes))
    terms["risks"] = tuple(tuple(_in(risk, name) for risk in own) for name in names for own in network.risks)
    return terms | {"node_count": nodes * len(names), "coordinates": None, "period": (), "limits": ()}


def unrolled(network: Network) -> Network:
    """The network whose positions a problem has. It is made once."""
    if network.periods and "unrolled" not in network.__dict__:
        due, row = np.nonzero([own.demand > 0 for own in network.period_networks])
        network.__dict__["unrolled"] = Unrolled(
            stated=network, row=row, wanted_in=due, **_side_by_side(network, row, due)
        )
    own: Network = network.__dict__.get("unrolled", network)
    return own


class PeriodCopies(NamedTuple):
    """Splits a design of the unrolled network by period."""

    network: Unrolled

    def _sizes(self) -> dict[str, int]:
        """For each list of a design, the count in one period of what its entries start with."""
        own = self.network.stated
        sizes = {"open_arcs": own.arc_count, "modules": own.arc_count, "open_supplies": len(own.supplies)}
        return sizes | {"open_hubs": own.node_count, "hub_modules": own.node_count}

    def _state(self, state: str, period: int, sign: int) -> str | None:
        """The state's name among the copies, or with the `sign` -1 in its period; None if it is another period's."""
        if (failure := failure_of(state)) is None:
            return state
        own = self.network.stated
        if failure.kind == "risks":
            suffix = _in("", own.periods[period].name)
            return state + suffix if sign > 0 else state.removesuffix(suffix) if state.endswith(suffix) else None
        count = own.arc_count if failure.kind == "links" else own.node_count
        position = failure.position + sign * period * count
        return failure._replace(position=position).state if sign > 0 or 0 <= position < count else None

    def back(self, design: Design) -> Design:
        row, due, sizes = self.network.row.tolist(), self.network.wanted_in.tolist(), self._sizes()
        parts: list[dict[str, list[Any]]] = [
            {name: [] for name in (*sizes, "routes", "unserved")} for _ in self.network.stated.periods
        ]
        for name, size in sizes.items():
            for own in getattr(design, name):
                period, at = divmod(own[0] if isinstance(own, tuple) else own, size)
                parts[period][name].append(type(own)(at, *own[1:]) if isinstance(own, tuple) else at)
        for commodity, amount, scenario in design.unserved:
            parts[due[commodity]]["unserved"].append(Unserved(row[commodity], amount, scenario))
        arcs, supplies = sizes["open_arcs"], sizes["open_supplies"]
        for commodity, path, flow, state, scenario, supply, *_ in sorted(
            design.routes, key=lambda own: (own.state, own)
        ):
            first, supply = (due[commodity], supply) if supply == NO_SUPPLY else divmod(supply, supplies)
            periods = (first, *(arc // arcs for arc in path)) if first < due[commodity] else ()
            if (own := state and self._state(state, first, -1)) is not None:
                route = Route(row[commodity], tuple(arc % arcs for arc in path), flow, own, scenario, supply, periods)
                parts[due[commodity]]["routes"].append(route)
        return plan_of_periods([Design(**{name: tuple(own) for name, own in part.items()}) for part in parts])

    def forward(self, design: Design) -> Design:
        network, sizes = self.network, self._sizes()
        commodity = {
            key: at for at, key in enumerate(zip(network.wanted_in.tolist(), network.row.tolist(), strict=True))
        }
        lists: dict[str, list[Any]] = {name: [] for name in (*sizes, "routes")}
        for period, part in enumerate(design.periods):
            for name, size in sizes.items():
                entries, by = getattr(part, name), period * size
                lists[name] += (
                    type(own)(own[0] + by, *own[1:]) if isinstance(own, tuple) else own + by for own in entries
                )
            for route in (own for own in part.routes if (period, own.commodity) in commodity):
                first, *periods = route.periods or [period] * (1 + len(route.arcs))
                arcs = tuple(arc + at * sizes["open_arcs"] for arc, at in zip(route.arcs, periods, strict=True))
                supply = route.supply + first * sizes["open_supplies"] * (route.supply != NO_SUPPLY)
                state = self._state(route.state, period, 1) or ""
                lists["routes"].append(
                    Route(commodity[period, route.commodity], arcs, route.flow, state, route.scenario, supply)
                )
        return Design(**{name: tuple(own) for name, own in lists.items()})


def period_copies(network: Network, problem: Problem) -> Problem:
    problem = replace(problem, features=problem.features - {PERIODS})
    if not isinstance(network, Unrolled):
        return problem
    return problem.transformed(PeriodCopies(network), period_nodes=network.stated.node_count)


def arc_periods(network: Network, problem: Problem) -> Ints:
    """Stock counts in the period that it leaves, and an arc between made-up nodes in the first."""
    node = problem.nodes[np.where(problem.kind == STOCK, problem.graph.tail, problem.graph.head)]
    return np.where(node < network.node_count, node // max(stated(network).node_count, 1), 0)


def period_weights(network: Network) -> Floats:
    return np.array([own.weight for own in stated(network).periods] or [1.0])


def weighted_by_period(network: Network, problem: Problem) -> Problem:
    if not isinstance(network, Unrolled):
        return problem
    graph, facilities, rules, weights = problem.graph, problem.facilities, problem.rules, period_weights(network)
    weight = weights[arc_periods(network, problem)]
    return replace(
        problem,
        graph=graph._replace(fixed_cost=weight * graph.fixed_cost, unit_cost=weighted(weight, graph.unit_cost)),
        facilities=replace(facilities, cost=weight[facilities.owner] * facilities.cost),
        rules=rules and rules._replace(penalty=weighted(weights[network.wanted_in[problem.demands]], rules.penalty)),
    )
