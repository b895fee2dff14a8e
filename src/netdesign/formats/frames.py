"""Networks from pandas frames, and networks and designs back to them."""

from numbers import Real
from typing import Any

import pandas as pd

from netdesign.formats.from_sheets import network_from_sheets
from netdesign.formats.instance import warn_of_oddities
from netdesign.formats.sheet import LAYOUTS, Cell, Row, Sheet, make_sheet, missing_columns, no_header
from netdesign.formats.text import ReadOptions
from netdesign.formats.to_sheets import design_tables, network_tables
from netdesign.problem.errors import InputError
from netdesign.problem.network import Network
from netdesign.problem.result import Result


def as_cell(value: Any) -> Cell:
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, Real) and not isinstance(value, bool):
        exact = not isinstance(value, int) or abs(value) < 2**53  # a long identifier keeps its digits
        return float(value) if exact else str(value)
    return str(value)


def _sheet(table: str, frame: pd.DataFrame, options: ReadOptions) -> Sheet:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{table} must be a pandas DataFrame, not a {type(frame).__name__}")
    layout = LAYOUTS[table]
    if missing_columns(layout, list(map(str, frame.columns))):
        frame = frame.reset_index(names="name" if table == "nodes" and frame.index.name is None else None)
    header = Row(0, list(map(str, frame.columns)))
    if missing_columns(layout, header.cells):
        raise no_header(table, layout, [header], "row")
    rows = (Row(number, list(map(as_cell, row))) for number, row in enumerate(frame.itertuples(index=False, name=None)))
    return make_sheet(table, "row", layout, header, rows, options.decimal, point_is_usual=True)


def from_frames(
    arcs: pd.DataFrame,
    demands: pd.DataFrame,
    nodes: pd.DataFrame | None = None,
    unit_costs: pd.DataFrame | None = None,
    *,
    decimal: str | None = None,
) -> Network:
    """The frames have the columns of the CSV files. Messages count rows from 0."""
    options = ReadOptions(decimal=decimal)
    sheets = {"arcs": _sheet("arcs", arcs, options), "demands": _sheet("demands", demands, options)}
    for table, frame in (("nodes", nodes), ("unit_costs", unit_costs)):
        if frame is not None:
            sheets[table] = _sheet(table, frame, options)
    return warn_of_oddities(network_from_sheets(sheets), "network")


def to_frames(network: Network, result: Result | None = None) -> dict[str, pd.DataFrame]:
    """The network's tables, as `from_frames` takes them; or, with a result, `summary`, `open_links` and `routes`."""
    tables = network_tables(network) if result is None else design_tables(network, result)
    return {table.name: pd.DataFrame(list(table.rows), columns=list(table.header)) for table in tables}
