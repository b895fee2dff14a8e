"""Write a small workbook to start from: one with every column explained, or that of a recipe."""

import argparse
import os
from pathlib import Path

from netdesign.cli.messages import Exit, say
from netdesign.network.errors import InputError

TEMPLATES = {
    "carrier": "lanes with trucks, by the clock",
    "supply-chain": "plants, warehouses and customers",
    "periods": "a supply chain over four years",
    "stock": "one over four seasons",
    "history": "last year's shipments",
    "parcels": "depots and their overnight demands",
    "backbone": "cities, links and ducts",
    "growth": "a backbone over years",
    "access": "an exchange and its cabinets",
    "tutorial": "a carrier's workbook under its own names",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.xlsx")
    meaning = "; ".join(f"{name}: {what}" for name, what in TEMPLATES.items()) + ". The default is carrier"
    parser.add_argument("--template", choices=TEMPLATES, default="carrier", metavar="NAME", help=meaning)


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.tables.template import WITH_ALL_COLUMNS, write_template

    path: Path = arguments.file
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: the template is a workbook, so its name must end in .xlsx")
    if os.path.lexists(path):
        raise InputError(f"{path}: it exists already; choose another name")
    write_template(path, arguments.template)
    advice = "Its last sheet explains the columns; `netdesign solve` takes it as it is."
    say(f"Wrote {path}. {advice if arguments.template in WITH_ALL_COLUMNS else 'The manual goes on from there.'}")
    return Exit.OK
