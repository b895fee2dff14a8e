"""Multiplies a network's figures of one kind."""

from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.network.errors import InputError, suggestion
from netdesign.network.network import Network

_FIELDS = {
    "arcs": ("fixed_cost", "unit_cost", "capacity", "time"),
    "nodes": ("hub_cost", "hub_capacity", "handling_cost", "handling_time"),
    "demands": ("demand", "penalty", "max_time", "failure_max_time"),
}
_ROWS = {
    **{f"modules.{name}": (("modules", "hub_modules"), name) for name in ("capacity", "cost")},
    **{f"arcs.module_{name}": (("modules",), name) for name in ("capacity", "cost")},
    **{f"supplies.{name}": (("supplies",), name) for name in ("capacity", "unit_cost", "fixed_cost")},
    "limits.price": (("limits",), "price"),
}
_COLUMNS = (*(f"{table}.{name}" for table, names in _FIELDS.items() for name in names), *_ROWS)


def _times(values: Any, factor: float) -> Any:
    """What is unlimited stays so."""
    return np.where(np.isinf(values), np.inf, np.nan_to_num(values, nan=np.nan, posinf=0.0) * factor)


def scaled(network: Network, column: str, factor: float) -> Network:
    """`column` is TABLE.NAME, or a name that only one table has."""
    if len(fitting := [own for own in _COLUMNS if column in (own, own.partition(".")[2])]) != 1:
        known = f"{suggestion(column, _COLUMNS)} It can on {', '.join(fitting or _COLUMNS)}"
        raise InputError(f"a factor cannot be put on {column!r}.{known}")
    fields, name = _ROWS.get(fitting[0], ((), fitting[0].partition(".")[2]))
    changes: dict[str, Any] = {
        field: [own._replace(**{name: float(_times(getattr(own, name), factor))}) for own in getattr(network, field)]
        for field in fields
    }
    return replace(network, **(changes or {name: _times(getattr(network, name), factor)}))
