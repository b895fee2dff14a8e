"""A network with its demands."""

from dataclasses import dataclass, fields
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netdesign.network.checksum import checksum_of
from netdesign.network.columns import NODE, checked, checked_numbers, checked_rows, columns_of
from netdesign.network.display import html_table
from netdesign.network.errors import InputError
from netdesign.network.history import checked_history
from netdesign.network.measure_checks import check_measures, checked_amounts
from netdesign.network.measures import checked_limits
from netdesign.network.modules import HubModule, Module, checked_modules
from netdesign.network.period_terms import check_time_rules, checked_by_period
from netdesign.network.periods import checked_periods
from netdesign.network.rates import Rate
from netdesign.network.rules import checked_scenarios, survive_text, survived
from netdesign.network.size_limits import check_count
from netdesign.network.status import ArcStatus as ArcStatus
from netdesign.network.supplies import ANY_SUPPLY, Supply
from netdesign.network.tables import ArcTable, DemandTable, NodeTable
from netdesign.network.terms import NetworkTerms
from netdesign.network.timetables import check_timetable
from netdesign.network.variant import Variant


class TwoWay(IntEnum):
    """With YES each direction has the link's capacity; with SHARED both draw on one."""

    NO = 0
    YES = 1
    SHARED = 2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network(NetworkTerms):
    """Arcs and commodities, each identified by its position from 0. An arc is directed unless it is `two_way`.

    `unit_cost` has one entry per arc, or the shape (arcs, commodities); there `inf` bars the
    commodity from the arc. An `inf` capacity is unlimited. Names and coordinates are optional;
    with `geographic`, the coordinates are longitude and latitude. An open arc has its `capacity` plus that of the
    `modules` bought on it. `variant` and `survive` are what `solve` takes if it is given none.

    The hubs' columns have an entry for each node, and those from `max_hops` to `scenario` for each commodity. An `inf`
    is no limit, or a demand that must be served. An empty name in `scenario` stands for all `scenarios`.
    `failure_max_hops` and `failure_max_time` are NaN where the normal limit holds.
    `routing_units` has, by a commodity's name, the unit in which SNDlib's files count its flow, where that is not 1.

    A commodity whose `origin` is -1 is served from the `supplies` of its `product`. One with an origin draws on that
    node's supplies of its product, if it has any. A node with `hub_modules` has no other capacity, unless its
    `hub_capacity` is finite. `amounts` has the measures' columns of the arcs and the hubs by their names, such as
    `unit_co2`, for the measures that `limits` names. `risks` has each arc's, by name.
    The `sized_links` and the `sized_hubs` must have a module if they are open, as when an earlier design is extended.
    An extended plan buys at least its `kept_modules` and `kept_hub_modules`.

    `periods` are names, or pairs of a name and a weight. `by_period` has, by a period's name, the fields that differ
    there, each as a whole: `{"2028": {"hub_cost": [0, 90, 70]}}`. `limits` hold in each period, and `total_limits`
    for the sum over all. `holding_cost` and `storage` are NaN where they are not given.

    `ready` is NaN where it is not given. `departures` has each arc's, as numbers or as clock times such as "21:00".
    With a `time_zero` of "00:00", times are shown on the clock, and with a date as the hours since its start.
    `history` is for the baseline alone. `currency` and `unit` are what pages call the money and the amounts.
    """

    def __post_init__(self) -> None:
        nodes, arcs, commodities = self.node_count, self.arc_count, self.commodity_count
        for kind, count in (("nodes", nodes), ("arcs", arcs), ("commodities", commodities)):
            check_count(kind, count, "network")
        for table, count in ((ArcTable, arcs), (NodeTable, nodes), (DemandTable, commodities)):
            for own in columns_of(table).values():
                given, name = getattr(self, own.field), own.field
                if own.kind == NODE and not own.defines:
                    lowest = ANY_SUPPLY if name == "origin" and self.supplies else 0
                    self._set(**{name: checked_numbers(name, given, (count,), nodes - 1, True, lowest)})
                elif name == "unit_cost" and np.ndim(given) == 2:
                    self._set(unit_cost=checked_numbers(name, given, (arcs, commodities), np.inf))
                else:
                    self._set(**{name: checked(own, given, count, name)})
        self._set(
            variant=Variant.named(self.variant),
            survive=survive_text(self.survive),
            modules=checked_modules(Module, self.modules, "modules", self.module_choice),
            hub_modules=checked_modules(HubModule, self.hub_modules, "hub_modules", self.hub_module_choice),
            supplies=checked_rows(Supply, self.supplies, "supplies", nodes),
            scenarios=checked_scenarios(self.scenarios, self.scenario),
            limits=checked_limits(self.limits),
            rates=checked_rows(Rate, self.rates, "rates", arcs),
            periods=checked_periods(self.periods, self.period),
            total_limits=checked_limits(self.total_limits),
            history=checked_history(self.history, nodes),
            amounts=checked_amounts(self),
            coordinates=None if self.coordinates is None else np.array(self.coordinates, np.float64),
        )
        has_no_base = np.isin(np.arange(nodes), list(self.hub_kinds)) & np.isinf(self.hub_capacity)
        self._set(hub_capacity=np.where(has_no_base, 0.0, self.hub_capacity))
        self.hub_capacity.setflags(write=False)
        if self.periods or self.by_period or self.total_limits:
            self._set(**checked_by_period(self))
        check_measures(self)
        check_time_rules(self)
        check_timetable(self)
        if "risks" in survived(self.survive) and not self.risks:
            raise InputError("survive names risks, but no link has any: the table arcs needs a column risks")
        if len(set(self.node_names)) < len(self.node_names):
            raise InputError("network: two nodes have the same name")
        if self.coordinates is not None and self.coordinates.shape != (nodes, 2):
            raise InputError(f"network: coordinates must have the shape ({nodes}, 2)")

    def _set(self, **values: Any) -> None:
        self.__dict__.update(values)

    def __getstate__(self) -> dict[str, Any]:
        """Only the fields are pickled: another thread may be filling the cached properties."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __repr__(self) -> str:
        return f"Network({self.node_count} nodes, {self.arc_count} arcs, {self.commodity_count} commodities)"

    def _repr_html_(self) -> str:
        facts: dict[str, object] = {"nodes": self.node_count, "links": self.arc_count}
        facts |= {"two-way": int((self.two_way > 0).sum()) or None, "with modules": len(self.kinds) or None}
        facts |= {"demands": self.commodity_count, "total demand": float(self.demand.sum())}
        facts |= {"rules": ", ".join(self.rules), "scenarios": ", ".join(name for name, _ in self.scenarios)}
        return html_table("Network", facts | {"periods": ", ".join(name for name, _ in self.periods)})

    @cached_property
    def checksum(self) -> str:
        return checksum_of(self)


def network_from_rows(node_count: int, arcs: ArrayLike, commodities: ArrayLike) -> Network:
    """An arc is its tail, head, fixed cost, unit cost and capacity; a commodity its origin, destination and demand."""
    names = ("tail", "head", "fixed_cost", "unit_cost", "capacity", "origin", "destination", "demand")
    columns: list[Any] = [*np.reshape(arcs, (-1, 5)).T, *np.reshape(commodities, (-1, 3)).T]
    return Network(node_count=node_count, **dict(zip(names, columns, strict=True)))
