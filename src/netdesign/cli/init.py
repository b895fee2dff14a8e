"""Write a small working workbook to start from, with every column explained."""

import argparse
import os
from pathlib import Path

from netdesign.cli.messages import Exit, say
from netdesign.network.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.xlsx")
    meaning = "carrier, the default: lanes with trucks; supply-chain: plants, warehouses and customers; "
    meaning += "periods: a supply chain over four years; stock: one over four seasons"
    kinds = ("carrier", "supply-chain", "periods", "stock")
    parser.add_argument("--template", choices=kinds, default="carrier", help=meaning)


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.tables.template import write_template

    path: Path = arguments.file
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: the template is a workbook, so its name must end in .xlsx")
    if os.path.lexists(path):
        raise InputError(f"{path}: it exists already; choose another name")
    write_template(path, arguments.template)
    say(f"Wrote {path}. Its last sheet explains the columns; `netdesign solve` takes it as it is.")
    return Exit.OK
