"""The options that several commands share, and the reading of the instance that they describe."""

import argparse
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netdesign.network.errors import InputError

if TYPE_CHECKING:
    from netdesign.formats.options import ReadOptions
    from netdesign.network.network import Network

VARIANTS = ("splittable", "unsplittable", "balanced")


class StoreOnce(argparse.Action):
    """Stores an option's value, and refuses a second one that differs."""

    def __call__(
        self, parser: argparse.ArgumentParser, arguments: argparse.Namespace, value: Any, option: str | None = None
    ) -> None:
        given, before = vars(arguments).setdefault("given_options", set()), getattr(arguments, self.dest)
        if self.dest in given and before != value:
            parser.error(f"{self.option_strings[0]} is given as {before} and as {value}; leave out one")
        given.add(self.dest)
        setattr(arguments, self.dest, value)


def add_instance(parser: argparse.ArgumentParser, name: str = "instance") -> None:
    formats = "a folder of CSV files, .xlsx, .xls, .ods, GraphML, GML, TNTP, SNDlib, .dow, .std or .dat"
    parser.add_argument(name, type=Path, metavar="INSTANCE", help=formats)
    parser.add_argument(
        "--model", metavar="CODE", help="of an SNDlib network: a code such as U-U-M-N-C-A-N-N, or a file"
    )
    meaning = "the max of a measure, such as hubs=3, fixed_cost=2e6 or far=10%%"
    parser.add_argument("--limit", action="append", default=[], metavar="NAME=VALUE", help=meaning)
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for tables with your own names; netdesign.toml beside them can say the same")
    group.add_argument("--table", action="append", default=[], metavar="NAME=SHEET", help="such as arcs=Routes")
    group.add_argument(
        "--column", action="append", default=[], metavar="TABLE.NAME=HEADER", help="such as demands.demand=Pallets"
    )
    example = "for all rows, such as arcs.two_way=yes"
    group.add_argument("--value", action="append", default=[], metavar="TABLE.NAME=VALUE", help=example)
    example = "multiply a column, such as demands.demand=0.001"
    group.add_argument("--factor", action="append", default=[], metavar="TABLE.NAME=NUMBER", help=example)
    group = parser.add_argument_group("for files that can be read in two ways")
    group.add_argument("--reading", action="append", default=[], metavar="DOUBT=ANSWER", help="as a refusal prints it")
    group.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark, where a file does not show it")
    group.add_argument("--encoding", metavar="NAME", help="the code page of text that is not Unicode, such as cp1251")


def add_survive(parser: argparse.ArgumentParser) -> None:
    meaning = "any of links,hubs,risks: after one of those fails, all that was served can be routed again"
    parser.add_argument("--survive", metavar="KINDS", help=f"{meaning}; default: what a result or an SNDlib model says")


def add_page_options(parser: argparse.ArgumentParser) -> None:
    meaning = "for finding the weakest points; 0 leaves them out; default: 10"
    parser.add_argument("--stress-limit", type=float, default=10.0, metavar="SECONDS", help=meaning)
    parser.add_argument("--title", help="default: the files' names")
    add_unit_names(parser)


def add_unit_names(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--currency", metavar="NAME", help="such as EUR; default: what the tables' headings state")
    parser.add_argument("--unit", metavar="NAME", help="of the amounts, such as pallets; default: likewise")


def assignments(option: str, texts: list[str]) -> dict[str, str]:
    given: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--{option} takes NAME=VALUE, not {text!r}")
        if (before := given.get(name := name.strip(), value)) != value:
            raise InputError(f"--{option} {name} is given as {before} and as {value}; leave out one")
        given[name] = value
    return given


def options_of(arguments: argparse.Namespace) -> "ReadOptions":
    from netdesign.formats.options import SECTIONS, make_options

    sections = {name: assignments(name[:-1], getattr(arguments, name[:-1])) for name in SECTIONS}
    options = make_options(sections, arguments.encoding, arguments.decimal)
    return replace(options, limits=dict(assignments("limit", getattr(arguments, "limit", []))))


def read_instance(arguments: argparse.Namespace) -> "Network":
    from netdesign.formats.instance import read_described

    network = read_described(arguments.instance, options_of(arguments), arguments.model)[0]
    return replace(network, survive=arguments.survive) if getattr(arguments, "survive", None) else network


def with_unit_names(network: "Network", arguments: argparse.Namespace) -> "Network":
    units = {name: getattr(arguments, name) for name in ("currency", "unit") if getattr(arguments, name) is not None}
    return replace(network, **units) if units else network


def read_solvable(arguments: argparse.Namespace) -> "Network":
    """A stored result of a network that is refused here can still be verified and shown."""
    from netdesign.network.idle_terms import check_terms_can_matter

    network = read_instance(arguments)
    try:
        check_terms_can_matter(network)
    except InputError as error:
        raise InputError(f"{arguments.instance}, {error}") from None
    return network


def refuse_to_overwrite(output: Path, *inputs: Path | None) -> None:
    from netdesign.formats.sheets.csv_folder import table_files

    for source in filter(None, inputs):
        files = [source, *table_files(source)] if source.is_dir() else [source]
        if any(os.path.exists(output) and os.path.exists(file) and output.samefile(file) for file in files):
            raise InputError(f"{output}: this is an input of the command; choose another output")
