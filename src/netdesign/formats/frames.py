"""Networks from pandas frames, and networks and designs back to them."""

from collections.abc import Collection
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from netdesign.formats.instance import warn_of_oddities
from netdesign.formats.results.design_tables import design_tables
from netdesign.formats.sheets.cells import Cell, Row
from netdesign.formats.tables.found import Tables, node_names
from netdesign.formats.tables.from_sheets import network_from_sheets
from netdesign.formats.tables.matrix import is_matrix_header, matrix_sheet
from netdesign.formats.tables.remarks import drop_totals
from netdesign.formats.tables.schema import SCHEMAS, Schema, missing_columns
from netdesign.formats.tables.sheet import NoHeaderError, Origin, Sheet, make_sheet
from netdesign.formats.tables.to_sheets import network_tables
from netdesign.formats.text.decoding import ReadOptions
from netdesign.problem.errors import InputError
from netdesign.problem.network import Network
from netdesign.problem.result import Result


def as_cell(value: Any) -> Cell:
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, np.float32 | np.float16):  # it stands for the decimal that it prints as
        return float(str(value))
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return str(value)
    number: Any = value
    is_exact = isinstance(value, Integral) or (isinstance(value, Decimal) and value == value.to_integral())
    # A long identifier keeps its digits.
    return str(int(number)) if is_exact and 2**53 <= abs(number) < 10**400 else float(number)


def _rows(frame: pd.DataFrame) -> list[Row]:
    # By column, since iterating over rows would turn a float32 into a float with all its noise.
    columns = [list(map(as_cell, column.array)) for _, column in frame.items()]
    return [Row(number, cells) for number, cells in enumerate(zip(*columns, strict=True))]


def _sheet(schema: Schema, frame: pd.DataFrame, decimal: str | None, nodes: Collection[str]) -> Sheet:
    table = schema.name
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{table} must be a pandas DataFrame, not a {type(frame).__name__}")
    origin = Origin(table, "row", decimal, point_is_usual=True)
    if missing_columns(schema, frame.columns):
        name = "name" if table == "nodes" and frame.index.name is None else None
        indexed = frame.reset_index(names=name, allow_duplicates=True)
        if table == "demands" and missing_columns(schema, indexed.columns):
            for matrix in (frame, indexed):
                if is_matrix_header(header := Row(0, list(map(as_cell, matrix.columns))), nodes):
                    return matrix_sheet(origin, header, _rows(matrix), nodes)
        frame = indexed
    header = Row(0, list(map(str, frame.columns)))
    if missing_columns(schema, header.cells):
        raise NoHeaderError(origin, schema, [header])
    sheet = make_sheet(origin, schema, header, _rows(frame))
    drop_totals(sheet)
    return sheet


def from_frames(
    arcs: pd.DataFrame,
    demands: pd.DataFrame,
    nodes: pd.DataFrame | None = None,
    unit_costs: pd.DataFrame | None = None,
    modules: pd.DataFrame | None = None,
    scenarios: pd.DataFrame | None = None,
    *,
    supplies: pd.DataFrame | None = None,
    limits: pd.DataFrame | None = None,
    decimal: str | None = None,
) -> Network:
    """The frames have the columns of the CSV files. Messages count rows from 0."""
    tables, decimal = Tables(), ReadOptions(decimal=decimal).decimal
    frames = {"limits": limits, "arcs": arcs, "nodes": nodes, "supplies": supplies, "demands": demands}
    frames |= {"modules": modules, "unit_costs": unit_costs, "scenarios": scenarios}
    for table, frame in frames.items():
        if frame is not None or table in ("arcs", "demands"):
            known = node_names(tables.sheets.values()) if table == "demands" else ()
            tables.sheets[table] = _sheet(tables.extended(SCHEMAS[table]), frame, decimal, known)
    network = network_from_sheets(tables.sheets)
    tables.note_unused("network")
    return warn_of_oddities(network, "network")


def to_frames(network: Network, result: Result | None = None) -> dict[str, pd.DataFrame]:
    """The network's tables, as `from_frames` takes them; or, with a result, those of its design."""
    tables = network_tables(network) if result is None else design_tables(network, result)
    return {table.name: pd.DataFrame(list(table.rows), columns=list(table.header)) for table in tables}
