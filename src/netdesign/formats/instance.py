"""Reads and writes an instance in the format that its path shows."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from netdesign.formats.benchmarks.dow import parse_dow, write_dow
from netdesign.formats.benchmarks.lines import NumberedFile
from netdesign.formats.benchmarks.location import layout_of, parse_location
from netdesign.formats.benchmarks.lots import is_lots, parse_lots
from netdesign.formats.benchmarks.mmcf import parse_mmcf, write_mmcf
from netdesign.formats.benchmarks.timed import is_timed_file, parse_timed
from netdesign.formats.benchmarks.tntp import is_tntp, net_files, tntp_parts
from netdesign.formats.graphs.gml import is_gml, parse_gml
from netdesign.formats.graphs.graph_files import graph_parts
from netdesign.formats.graphs.graphml import is_graphml, parse_graphml
from netdesign.formats.options import ReadOptions, make_options, with_file
from netdesign.formats.sheets.cells import Output
from netdesign.formats.sheets.csv_folder import folder_parts, table_files, write_folder
from netdesign.formats.sheets.workbook import WORKBOOKS, workbook_parts
from netdesign.formats.sndlib.entries import build_network
from netdesign.formats.sndlib.model import EXAMPLE, OPTIONS, read_model
from netdesign.formats.sndlib.native import is_native, parse_native
from netdesign.formats.sndlib.writing import write_sndlib
from netdesign.formats.sndlib.xml_network import parse_xml_network
from netdesign.formats.tables.found import Part, Tables
from netdesign.formats.tables.from_sheets import network_from_sheets
from netdesign.formats.tables.gathering import gather
from netdesign.formats.tables.schema import REQUIRED_TABLES, gives_way
from netdesign.formats.tables.to_sheets import network_tables
from netdesign.formats.text.decoding import read_text
from netdesign.formats.text.files import PathLike, plain_suffix
from netdesign.formats.text.xml_tree import is_xml
from netdesign.network.errors import InputError, and_more, note, warn
from netdesign.network.factors import scaled
from netdesign.network.network import Network
from netdesign.network.period_terms import with_limits

_FORMATS = "a folder with arcs.csv and demands.csv, an .xlsx workbook, SNDlib's .txt or .xml, or .dow, .std or .dat"
_READ_ONLY = ".xls, .ods, .graphml, .gml and .tntp"
_MMCF, _SNDLIB = (".std", ".dat"), (".txt", ".xml")
_OTHERS = (".csv", ".tsv", ".json", ".zip")


def read(
    path: PathLike,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    model: PathLike | None = None,
    tables: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    values: Mapping[str, str | float] | None = None,
    factors: Mapping[str, float] | None = None,
    readings: Mapping[str, str] | None = None,
    limits: Mapping[str, str | float] | None = None,
) -> Network:
    """Read a folder of CSV files, a workbook, or a GraphML, GML, TNTP, SNDlib, `.dow` or MMCF file.

    Any file may be gzipped.
    `encoding` names the code page of text that is not Unicode. `decimal` is "point" or "comma".
    An SNDlib network needs its `model`: a code such as "U-U-M-N-C-A-N-N", or a model file.
    `tables` names the sheet or file of a table, `columns` the heading of "TABLE.NAME", and `values` one value for it.
    `factors` multiplies such a column, and `readings` answers doubts.
    `limits` sets the `max` of each measure that it names.
    """
    sections = {"tables": tables, "columns": columns, "values": values, "factors": factors, "readings": readings}
    options = replace(make_options(sections, encoding, decimal), limits=dict(limits or {}))
    return read_described(Path(path), options, model)[0]


def read_described(path: Path, options: ReadOptions, model: PathLike | None) -> tuple[Network, Iterable[str]]:
    """The network, and lines that say what was read as what."""
    description: Iterable[str]
    if not os.path.exists(path):
        raise InputError(f"{path}: no such file or folder")
    is_text = not path.is_dir() and plain_suffix(path) not in (*WORKBOOKS, *_OTHERS)
    layout = ("lots" if is_lots(path, model) else layout_of(path, model)) if is_text else None
    text = read_text(path, options.encoding, is_padded=bool(layout)) if is_text else ""
    if path.is_dir() or plain_suffix(path) in WORKBOOKS or _graph_format(path, text):
        if model is not None:
            raise InputError(f"{path}: a model is only for SNDlib's network files, and this is none")
        tables = read_tables(path, options)
        return network_from_tables(str(path), tables), tables.describe()
    if is_text and (options.tables or options.columns or options.values):
        raise InputError(f"{path}: --table, --column and --value are only for tables, GraphML, GML or TNTP")
    if layout == "lots":
        network, description = parse_lots(path, text), ["a lot sizing problem"]
    elif layout:
        network, description = parse_location(path, text, layout), [f"a location problem of the set {layout}"]
    elif is_xml(text) or is_native(text):
        network, description = _read_sndlib(path, text, options, model)
    elif model is not None:
        raise InputError(f"{path}: a model is only for SNDlib's network files, and this is none")
    elif is_timed_file(text):
        network, description = parse_timed(path, text), ["a timed instance, whose demands each take one path"]
    else:
        network, description = _read_numbered(path, options)
    for key, factor in options.factors.items():
        network = scaled(network, key, factor)
    network = with_limits(network, options.limits) if options.limits else network
    return _noted(network, str(path)), description


def network_from_tables(source: str, tables: Tables) -> Network:
    """A factor on a column that the tables lack is put on the network's figures of that name."""
    network, options = network_from_sheets(tables.sheets), tables.sheets["arcs"].options
    for key in options.factors.keys() - {sheet.key(name) for sheet in tables.sheets.values() for name in sheet.columns}:
        network = network if key in options.from_file else scaled(network, key, options.factors[key])
    tables.note_unused(source)
    return _noted(network, source)


def _read_sndlib(path: Path, text: str, options: ReadOptions, given: PathLike | None) -> tuple[Network, Iterable[str]]:
    listing = parse_xml_network(path, options.encoding) if is_xml(text) else parse_native(path, text)
    if given is None:
        raise InputError(f"{path}: an SNDlib network needs --model: a code such as {EXAMPLE}, or a model file")
    model = read_model(given)
    network, unused = build_network(path, listing, model, options.decimal)
    if unused:
        note(f"{path}: not used under the model {model.code}: {', '.join(unused)}")
    options_read = [f"  {option.key} = {option.values[letter]}" for option, letter in zip(OPTIONS, model, strict=True)]
    left_out = [f"not used: {part}" for part in unused]
    return network, [f"an SNDlib network under the model {model.code}", *options_read, *left_out]


def _graph_format(path: Path, text: str) -> str | None:
    """Tells the format of a graph file by its suffix, or else by its content."""
    tests = {".graphml": is_graphml, ".gml": is_gml, ".tntp": is_tntp}
    by_content = (kind for kind, test in tests.items() if test(text))
    return plain_suffix(path) if plain_suffix(path) in tests else next(by_content, None)


def _parts(path: Path, options: ReadOptions) -> tuple[str, list[Part]]:
    """What messages call a part of this source, and its parts."""
    if path.is_dir():
        nets = [] if table_files(path) else net_files(path)
        return ("table", tntp_parts(nets[0], options)) if len(nets) == 1 else ("file", folder_parts(path, options))
    if plain_suffix(path) in WORKBOOKS:
        return "sheet", workbook_parts(path, options)
    match _graph_format(path, text := read_text(path, options.encoding)):
        case ".tntp":
            return "table", tntp_parts(path, options)
        case ".gml":
            return "table", graph_parts(path, *parse_gml(path, text), options)
        case ".graphml":
            return "table", graph_parts(path, *parse_graphml(path, options.encoding), options)
    raise InputError(f"{path}: this file holds no tables; `netdesign convert` writes a network as a workbook")


def read_tables(path: Path, options: ReadOptions, required: Sequence[str] = REQUIRED_TABLES) -> Tables:
    """Reads the tables from a folder, a workbook, or a GraphML, GML or TNTP file."""
    options = with_file(options, path)
    return gather(str(path), *_parts(path, options), options, required)


def _read_numbered(path: Path, options: ReadOptions) -> tuple[Network, Iterable[str]]:
    if (suffix := plain_suffix(path)) in _OTHERS:
        raise InputError(f"{path}: an instance is {_FORMATS}; {_READ_ONLY} are read too")
    file = NumberedFile(path, options)
    widths = [len(line.fields) for line in file.body[:2]]
    shows_dow = "MULTIGEN" in file.title.upper() or widths[:1] > [5]
    if (
        suffix == ".dow"
        or shows_dow
        or (suffix not in _MMCF and (widths != [5, 3] or len(file.body) == file.arcs + file.commodities))
    ):
        return parse_dow(file), [f"a .dow file, with its counts in line {file.header.number}"]
    return parse_mmcf(file), [f"a standard MMCF file, with its counts in line {file.header.number}"]


def _noted(network: Network, source: str) -> Network:
    if len(loops := np.flatnonzero(network.tail == network.head)):
        note(f"{source}: the arc {network.arc_label(loops[0])} is a loop and carries nothing{and_more(len(loops))}")
    if len(there := np.flatnonzero(~network.travels)):
        first = network.commodity_label(there[0])
        note(f"{source}: the demand {first} is already at its destination{and_more(len(there))}")
    if not network.commodity_count:
        warn(f"{source}: there are no demands")
    return network


def write(network: Network, path: PathLike) -> None:
    """Write `.xlsx`, SNDlib's `.txt` or `.xml`, `.dow`, `.std` or `.dat`; without a suffix, a folder of CSV files."""
    path = Path(path)
    suffix = "" if path.is_dir() else plain_suffix(path)
    if suffix == ".dow":
        write_dow(network, path)
    elif suffix in _MMCF:
        write_mmcf(network, path)
    elif suffix in _SNDLIB:
        write_sndlib(network, path)
    elif suffix in ("", ".xlsx"):
        tables = network_tables(network)
        for old in table_files(path) if path.is_dir() else ():
            if old.name not in {f"{table.name}.csv" for table in tables} and not gives_way(old.name.partition(".")[0]):
                raise InputError(f"{old}: it would count in the new network; move it, or choose another folder")
        write_tables(tables, path)
        implied = [f"--variant {network.variant}"] if network.variant != "splittable" else []
        if implied := implied + ([f"--survive {network.survive}"] if network.survive != "none" else []):
            note(f"{path}: to solve the same problem, add {' '.join(implied)}")
    else:
        raise InputError(f"{path}: unknown format; an instance is written as {_FORMATS}")


def write_tables(tables: Sequence[Output], path: Path, rounded: bool = False) -> None:
    """Writes the tables to a workbook, or else to a folder."""
    if plain_suffix(path) == ".xlsx":
        from netdesign.formats.sheets.workbook_writer import write_workbook

        write_workbook(tables, path, rounded)
    else:
        write_folder(tables, path)
