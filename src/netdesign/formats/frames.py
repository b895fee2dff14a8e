"""Networks from pandas frames, and networks and designs back to them."""

from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from netdesign.formats.instance import network_from_tables
from netdesign.formats.options import make_options
from netdesign.formats.results.design_tables import design_tables
from netdesign.formats.sheets.cells import Cell, Literal, Row
from netdesign.formats.sheets.grid import grid_of
from netdesign.formats.tables.found import Part, choose_header
from netdesign.formats.tables.gathering import gather
from netdesign.formats.tables.layouts import sheet_of
from netdesign.formats.tables.schema import REQUIRED_TABLES, Schema
from netdesign.formats.tables.sheet import Origin, Sheet
from netdesign.formats.tables.to_sheets import network_tables
from netdesign.network.errors import InputError
from netdesign.network.network import Network
from netdesign.network.result import Result


def as_cell(value: Any) -> Cell:
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, list | set):
        return "".join(f"{name};" for name in value)
    if isinstance(value, np.float32 | np.float16):  # it stands for the decimal that it prints as
        return float(str(value))
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return Literal(value) if str(value).startswith("#") else str(value)
    number: Any = value
    is_exact = isinstance(value, Integral) or (isinstance(value, Decimal) and value == value.to_integral())
    # A long identifier keeps its digits.
    return str(int(number)) if is_exact and 2**53 <= abs(number) < 10**400 else float(number)


def _sheet(frame: pd.DataFrame, decimal: str | None, schema: Schema) -> Sheet:
    """The frame's index counts where its columns are not enough."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{schema.name} must be a pandas DataFrame, not a {type(frame).__name__}")
    name = "name" if schema.name == "nodes" and frame.index.name is None else None
    frames = [frame, frame.reset_index(names=name, allow_duplicates=True)]
    headers = [Row(0, list(map(as_cell, own.columns))) for own in frames]
    chosen = choose_header(origin := Origin(schema.name, "row", decimal, point_is_usual=True), schema, headers)
    # By column, since iterating over rows would turn a float32 into a float with all its noise.
    rows = zip(*(map(as_cell, column.array) for _, column in frames[chosen].items()), strict=True)
    return sheet_of(origin, schema, headers[chosen], grid_of(enumerate(rows)))


def from_frames(
    arcs: pd.DataFrame,
    demands: pd.DataFrame | None = None,
    nodes: pd.DataFrame | None = None,
    unit_costs: pd.DataFrame | None = None,
    modules: pd.DataFrame | None = None,
    scenarios: pd.DataFrame | None = None,
    *,
    supplies: pd.DataFrame | None = None,
    limits: pd.DataFrame | None = None,
    periods: pd.DataFrame | None = None,
    rates: pd.DataFrame | None = None,
    history: pd.DataFrame | None = None,
    decimal: str | None = None,
    **sections: Mapping[str, str | float],
) -> Network:
    """The frames have the columns of the CSV files. Messages count rows from 0.

    `columns`, `values`, `factors` and `readings` are as for `read`.
    """
    frames = {"limits": limits, "arcs": arcs, "nodes": nodes, "supplies": supplies, "demands": demands}
    frames |= {"modules": modules, "unit_costs": unit_costs, "scenarios": scenarios, "periods": periods, "rates": rates}
    frames |= {"history": history}
    required = REQUIRED_TABLES if history is None else ("arcs",)
    given = {table: frame for table, frame in frames.items() if frame is not None or table in required}
    options = make_options({**sections, "tables": {table: table for table in given}}, decimal=decimal)
    parts = [Part(table, table, partial(_sheet, frame, decimal)) for table, frame in given.items()]
    return network_from_tables("network", gather("network", "table", parts, options))


def to_frames(network: Network, result: Result | None = None) -> dict[str, pd.DataFrame]:
    """The network's tables, as `from_frames` takes them; or, with a result, those of its design."""
    tables = network_tables(network) if result is None else design_tables(network, result)
    return {table.name: pd.DataFrame(list(table.rows), columns=list(table.header)) for table in tables}
