"""Reads and writes an instance in the format that its path shows."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from netdesign.formats.benchmarks.dow import parse_dow, write_dow
from netdesign.formats.benchmarks.lines import NumberedFile
from netdesign.formats.benchmarks.location import layout_of, parse_location
from netdesign.formats.benchmarks.mmcf import parse_mmcf, write_mmcf
from netdesign.formats.benchmarks.tntp import is_tntp, tntp_parts
from netdesign.formats.graphs.gml import is_gml, parse_gml
from netdesign.formats.graphs.graph_files import graph_parts
from netdesign.formats.graphs.graphml import is_graphml, parse_graphml
from netdesign.formats.sheets.cells import Output
from netdesign.formats.sheets.csv_folder import folder_parts, table_files, write_folder
from netdesign.formats.sndlib.entries import build_network
from netdesign.formats.sndlib.model import EXAMPLE, OPTIONS, read_model
from netdesign.formats.sndlib.native import is_native, parse_native
from netdesign.formats.sndlib.writing import write_sndlib
from netdesign.formats.sndlib.xml_network import parse_xml_network
from netdesign.formats.tables.found import Part, Tables
from netdesign.formats.tables.from_sheets import network_from_sheets
from netdesign.formats.tables.gathering import gather
from netdesign.formats.tables.naming import Naming, make_naming, with_file
from netdesign.formats.tables.schema import REQUIRED_TABLES, gives_way
from netdesign.formats.tables.to_sheets import network_tables
from netdesign.formats.text.decoding import ReadOptions, read_text
from netdesign.formats.text.files import PathLike, plain_suffix
from netdesign.formats.text.xml_tree import is_xml
from netdesign.problem.errors import InputError, InputNote, InputWarning
from netdesign.problem.measures import with_maxima
from netdesign.problem.network import Network

_FORMATS = "a folder with arcs.csv and demands.csv, an .xlsx workbook, SNDlib's .txt or .xml, or .dow, .std or .dat"
_READ_ONLY = ".xls, .ods, .graphml, .gml and .tntp"
_MMCF, _WORKBOOKS, _SNDLIB = (".std", ".dat"), (".xlsx", ".xlsm", ".xls", ".ods"), (".txt", ".xml")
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
    limits: Mapping[str, str | float] | None = None,
) -> Network:
    """Read a folder of CSV files, a workbook, or a GraphML, GML, TNTP, SNDlib, `.dow` or MMCF file.

    Any file may be gzipped.
    `encoding` names the code page of text that is not Unicode. `decimal` is "point" or "comma".
    An SNDlib network needs its `model`: a code such as "U-U-M-N-C-A-N-N", or a model file.
    `tables` names the sheet or file of a table, `columns` the heading of "TABLE.NAME", and `values` one value for it.
    `limits` sets the `max` of each measure that it names.
    """
    naming = make_naming({"tables": tables, "columns": columns, "values": values})
    naming.limits = dict(limits or {})
    return read_described(Path(path), ReadOptions(encoding, decimal), model, naming)[0]


def read_described(
    path: Path, options: ReadOptions, model: PathLike | None, naming: Naming
) -> tuple[Network, Iterable[str]]:
    """The network, and lines that say what was read as what."""
    description: Iterable[str]
    if not os.path.exists(path):
        raise InputError(f"{path}: no such file or folder")
    is_text = not path.is_dir() and plain_suffix(path) not in (*_WORKBOOKS, *_OTHERS)
    layout = layout_of(path, model)
    text = read_text(path, options, has_names=False, is_padded=bool(layout)) if is_text else ""
    has_tables = path.is_dir() or plain_suffix(path) in _WORKBOOKS or bool(_graph_format(path, text))
    if is_text and not has_tables and naming != Naming(limits=naming.limits):
        raise InputError(
            f"{path}: --table, --column and --value are only for a workbook, a folder, GraphML, GML or TNTP"
        )
    if is_text and not has_tables and layout:
        network, description = parse_location(path, text, layout), [f"a location problem of the set {layout}"]
    elif not has_tables and (is_xml(text) or is_native(text)):
        network, description = _read_sndlib(path, is_xml(text), options, model)
    elif model is not None:
        raise InputError(f"{path}: a model is only for SNDlib's network files, and this is none")
    elif has_tables:
        tables = read_tables(path, options, naming)
        network, description = network_from_sheets(tables.sheets, naming.limits), tables.describe()
        tables.note_unused(str(path))
    else:
        network, description = _read_numbered(path, options)
    if naming.limits and not has_tables:
        network = replace(network, limits=with_maxima((), naming.limits))
    return warn_of_oddities(network, str(path)), description


def _read_sndlib(
    path: Path, as_xml: bool, options: ReadOptions, given: PathLike | None
) -> tuple[Network, Iterable[str]]:
    listing = parse_xml_network(path, options) if as_xml else parse_native(path, read_text(path, options))
    if given is None:
        raise InputError(f"{path}: an SNDlib network needs --model: a code such as {EXAMPLE}, or a model file")
    model = read_model(given)
    network, unused = build_network(path, listing, model, options.decimal)
    if unused:
        warnings.warn(f"{path}: not used under the model {model.code}: {', '.join(unused)}", InputNote, stacklevel=4)
    options_read = [f"  {option.key} = {option.values[letter]}" for option, letter in zip(OPTIONS, model, strict=True)]
    left_out = [f"not used: {part}" for part in unused]
    return network, [f"an SNDlib network under the model {model.code}", *options_read, *left_out]


def _graph_format(path: Path, text: str) -> str | None:
    """Tells the format of a graph file by its suffix, or else by its content."""
    tests = {".graphml": is_graphml, ".gml": is_gml, ".tntp": is_tntp}
    return (
        plain_suffix(path) if plain_suffix(path) in tests else next((kind for kind in tests if tests[kind](text)), None)
    )


def _parts(path: Path, options: ReadOptions, naming: Naming) -> tuple[str, list[Part]]:
    """What messages call a part of this source, and its parts."""
    if path.is_dir():
        nets = [] if table_files(path) else sorted(path.glob("*_net*.tntp"))
        return (
            ("table", tntp_parts(nets[0], options, naming)) if len(nets) == 1 else ("file", folder_parts(path, options))
        )
    is_text = plain_suffix(path) not in _WORKBOOKS
    match _graph_format(path, read_text(path, options, has_names=False)) if is_text else None:
        case ".tntp":
            return "table", tntp_parts(path, options, naming)
        case ".gml":
            return "table", graph_parts(path, *parse_gml(path, read_text(path, options)), naming)
        case ".graphml":
            return "table", graph_parts(path, *parse_graphml(path, options), naming)
    if is_text:
        raise InputError(f"{path}: this file holds no tables; `netdesign convert` writes a network as a workbook")
    from netdesign.formats.sheets.workbook import workbook_parts  # the libraries are slow to import

    return "sheet", workbook_parts(path, options)


def read_tables(path: Path, options: ReadOptions, naming: Naming, required: Sequence[str] = REQUIRED_TABLES) -> Tables:
    """Reads the tables from a folder, a workbook, or a GraphML, GML or TNTP file."""
    naming = with_file(naming, path)
    return gather(str(path), *_parts(path, options, naming), naming, required)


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


def warn_of_oddities(network: Network, source: str) -> Network:
    oddities = (
        (network.tail == network.head, network.arc_label, "the arc {} is a loop and carries nothing"),
        (~network.travels, network.commodity_label, "the demand {} is already at its destination"),
    )
    for odd, name, text in oddities:
        if odd.any():
            more = f" (and {odd.sum() - 1} more like it)" if odd.sum() > 1 else ""
            warnings.warn(f"{source}: {text.format(name(int(np.argmax(odd))))}{more}", InputWarning, stacklevel=3)
    if not network.commodity_count:
        warnings.warn(f"{source}: there are no demands", InputWarning, stacklevel=3)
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
                raise InputError(
                    f"{old}: it would be read as part of the new network; move it, or choose another folder"
                )
        write_tables(tables, path)
        implied = [f"--variant {network.variant}"] if network.variant != "splittable" else []
        if implied := implied + ([f"--survive {network.survive}"] if network.survive != "none" else []):
            warnings.warn(f"{path}: to solve the same problem, add {' '.join(implied)}", InputNote, stacklevel=2)
    else:
        raise InputError(f"{path}: unknown format; an instance is written as {_FORMATS}")


def write_tables(tables: Sequence[Output], path: Path, rounded: bool = False) -> None:
    """Writes the tables to a workbook, or else to a folder."""
    if plain_suffix(path) == ".xlsx":
        from netdesign.formats.sheets.workbook_writer import write_workbook

        write_workbook(tables, path, rounded)
    else:
        write_folder(tables, path)
