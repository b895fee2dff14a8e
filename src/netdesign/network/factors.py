"""Multiplies a network's figures of one kind."""

from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.network.columns import columns_of
from netdesign.network.errors import InputError, suggestion
from netdesign.network.modules import Module
from netdesign.network.network import Network
from netdesign.network.period_terms import in_each_period
from netdesign.network.rates import Rate
from netdesign.network.supplies import Supply
from netdesign.network.tables import ArcTable, DemandTable, NodeTable


def _scalable(table: Any) -> list[str]:
    return [name for name, own in columns_of(table).items() if own.kind.dimension in ("money", "amount", "time")]


_FLAT = {"arcs": ArcTable, "nodes": NodeTable, "demands": DemandTable}
_ROWS = {
    **{f"modules.{name}": (("modules", "hub_modules"), name) for name in _scalable(Module)},
    **{f"arcs.module_{name}": (("modules",), name) for name in _scalable(Module)},
    **{f"supplies.{name}": (("supplies",), name) for name in _scalable(Supply)},
    **{f"rates.{name}": (("rates",), name) for name in _scalable(Rate)},
    "limits.price": (("limits", "total_limits"), "price"),
}
_COLUMNS = (*(f"{table}.{name}" for table, own in _FLAT.items() for name in _scalable(own)), *_ROWS)


def _times(values: Any, factor: float) -> Any:
    """What is unlimited stays so."""
    return np.where(np.isinf(values), np.inf, np.nan_to_num(values, nan=np.nan, posinf=0.0) * factor)


def scaled(network: Network, column: str, factor: float) -> Network:
    """`column` is TABLE.NAME, or a name that only one table has."""
    if len(fitting := [own for own in _COLUMNS if column in (own, own.partition(".")[2])]) != 1:
        known = f"{suggestion(column, _COLUMNS)} It can on {', '.join(fitting or _COLUMNS)}"
        raise InputError(f"a factor cannot be put on {column!r}.{known}")
    return in_each_period(network, lambda own: _scaled(own, fitting[0], factor))


def _scaled(network: Network, column: str, factor: float) -> Network:
    table, _, name = column.partition(".")
    fields, name = _ROWS.get(column) or ((), columns_of(_FLAT[table])[name].field)
    changes: dict[str, Any] = {
        field: [own._replace(**{name: float(_times(getattr(own, name), factor))}) for own in getattr(network, field)]
        for field in fields
    }
    return replace(network, **(changes or {name: _times(getattr(network, name), factor)}))
