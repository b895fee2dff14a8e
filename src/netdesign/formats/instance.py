"""Reads and writes an instance in the format that its path shows."""

import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from netdesign.formats.cells import Output
from netdesign.formats.csv_folder import read_folder, table_files, write_folder
from netdesign.formats.dow import parse_dow, write_dow
from netdesign.formats.files import PathLike, plain_suffix
from netdesign.formats.from_sheets import network_from_sheets
from netdesign.formats.lines import NumberedFile
from netdesign.formats.mmcf import parse_mmcf, write_mmcf
from netdesign.formats.tables import Tables
from netdesign.formats.text import ReadOptions
from netdesign.formats.to_sheets import network_tables
from netdesign.problem.errors import InputError, InputWarning
from netdesign.problem.network import Network

_FORMATS = "a folder with arcs.csv and demands.csv, an .xlsx workbook, or a .dow, .std or .dat file"
_MMCF = (".std", ".dat")


def read(path: PathLike, *, encoding: str | None = None, decimal: str | None = None) -> Network:
    """Read a folder of CSV files, a workbook, or a `.dow` or MMCF file; any file may be gzipped.

    `encoding` names the code page of text that is not Unicode. `decimal` is "point" or "comma".
    """
    return read_described(Path(path), ReadOptions(encoding, decimal))[0]


def read_described(path: Path, options: ReadOptions) -> tuple[Network, Iterable[str]]:
    """The network, and lines that say what was read as what."""
    network, description = _read(path, options)
    return warn_of_oddities(network, str(path)), description


def _from_tables(tables: Tables, path: Path) -> tuple[Network, Iterable[str]]:
    network = network_from_sheets(tables.sheets)
    tables.note_unused(str(path))
    return network, tables.describe()


def _read(path: Path, options: ReadOptions) -> tuple[Network, Iterable[str]]:
    suffix = plain_suffix(path)
    if not os.path.exists(path):
        raise InputError(f"{path}: no such file or folder")
    if path.is_dir():
        return _from_tables(read_folder(path, options), path)
    if suffix in (".xlsx", ".xlsm"):
        from netdesign.formats.workbook import read_workbook  # openpyxl is slow to import

        return _from_tables(read_workbook(path, options), path)
    if suffix in (".csv", ".tsv", ".xls", ".ods", ".json", ".zip"):
        raise InputError(f"{path}: an instance is {_FORMATS}")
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
        (network.origin == network.destination, network.commodity_label, "the demand {} is already at its destination"),
    )
    for odd, name, text in oddities:
        if odd.any():
            more = f" (and {odd.sum() - 1} more like it)" if odd.sum() > 1 else ""
            warnings.warn(f"{source}: {text.format(name(int(np.argmax(odd))))}{more}", InputWarning, stacklevel=3)
    if not network.commodity_count:
        warnings.warn(f"{source}: there are no demands", InputWarning, stacklevel=3)
    return network


def write(network: Network, path: PathLike) -> None:
    """Write a `.dow`, `.std`, `.dat` or `.xlsx` file or, to a path without a suffix, a folder of CSV files."""
    path = Path(path)
    suffix = "" if path.is_dir() else plain_suffix(path)
    if suffix == ".dow":
        write_dow(network, path)
    elif suffix in _MMCF:
        write_mmcf(network, path)
    elif suffix in ("", ".xlsx"):
        tables = network_tables(network)
        for old in table_files(path) if path.is_dir() else ():
            if old.name not in {f"{table.name}.csv" for table in tables}:
                raise InputError(
                    f"{old}: it would be read as part of the new network; move it, or choose another folder"
                )
        write_tables(tables, path)
    else:
        raise InputError(f"{path}: unknown format; an instance is {_FORMATS}")


def write_tables(tables: Sequence[Output], path: Path) -> None:
    """To a workbook, or else to a folder."""
    if plain_suffix(path) == ".xlsx":
        from netdesign.formats.workbook_writer import write_workbook

        write_workbook(tables, path)
    else:
        write_folder(tables, path)
