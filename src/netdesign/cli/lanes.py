"""Propose links between sites from their coordinates, as a table to edit."""

import argparse
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netdesign.cli.shared import Exit, add_reading_options, assignments, naming_of, say
from netdesign.problem.errors import InputError, suggestion, warn

if TYPE_CHECKING:
    from netdesign.formats.tables.lanes import Join

_RATES = {
    "detour": "a way's length over the straight line; default: 1",
    "speed": "distance an hour; gives the column time",
    "stop_time": "added to each lane's time",
    "module_capacity": "what one truck or other module holds",
    "module_cost": "for each module",
    "module_cost_per_km": "for each module, by distance",
    "fixed_cost": "for opening a lane",
    "fixed_cost_per_km": "for opening a lane, by distance",
    "unit_cost": "for each unit of flow",
    "unit_cost_per_km": "for each unit of flow, by distance",
    "capacity": "of a lane; default: only its modules', or else unlimited",
    "far": "a longer lane gets a unit_far of 1, so that a limit on the measure far states a service level",
}
NEAREST = 5


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    sites = "a workbook, a folder, or a GraphML, GML or TNTP file with the table nodes; or that table as a CSV file"
    add("instance", type=Path, metavar="SITES", help=sites)
    output = ".csv for the lanes; .xlsx or a folder for the whole network"
    add("--output", "-o", type=Path, required=True, metavar="PATH", help=output)
    add("--nearest", type=int, metavar="N", help=f"join each site to so many; default: {NEAREST}")
    add("--within", type=float, metavar="KM", help="join the sites within this distance")
    add("--all", action="store_true", help="join all pairs")
    meaning = "one-way lanes from one type of site to another, such as plant:DC; all pairs unless limited. Settings "
    meaning += "that follow, such as within=300 or unit_cost_per_km=0.1, hold for these lanes alone"
    add("--join", action="append", nargs="+", default=[], metavar=("FROM:TO", "NAME=VALUE"), help=meaning)
    group = parser.add_argument_group("rates; with x and y, a km is their unit")
    for name, meaning in _RATES.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="X", help=meaning)
    add_reading_options(parser)


def _join(words: list[str], common: dict[str, Any]) -> "Join":
    from netdesign.formats.tables.lanes import Join, Rates

    start, colon, end = words[0].partition(":")
    if not (start and colon and end):
        raise InputError(f"--join takes two types as FROM:TO, such as plant:DC, not {words[0]!r}")
    given = dict(common)
    for name, text in assignments("join", words[1:]).items():
        if (name := name.replace("-", "_")) not in (known := (*_RATES, "nearest", "within")):
            raise InputError(f"--join {words[0]} has no setting {name!r}.{suggestion(name, known)}")
        try:
            given[name] = int(text) if name == "nearest" else float(text)
        except ValueError:
            raise InputError(f"--join {words[0]}: {name} is {text!r}, which is not a number that it can be") from None
    nearest, within = given.pop("nearest"), given.pop("within")
    return Join(Rates(**given), nearest, within, (start, end))


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.benchmarks.tntp import is_tntp
    from netdesign.formats.instance import read_tables, write_tables
    from netdesign.formats.sheets.cells import Output, Row
    from netdesign.formats.sheets.csv_folder import SUFFIXES, file_part, write_files
    from netdesign.formats.tables.found import Tables
    from netdesign.formats.tables.from_sheets import network_from_sheets, sites_from_sheet
    from netdesign.formats.tables.gathering import gather
    from netdesign.formats.tables.lanes import Join, Rates, propose_lanes
    from netdesign.formats.tables.naming import with_file
    from netdesign.formats.tables.schema import SCHEMAS
    from netdesign.formats.tables.sheet import Origin, make_sheet
    from netdesign.formats.tables.to_sheets import network_tables
    from netdesign.formats.text.decoding import ReadOptions, read_text
    from netdesign.formats.text.files import plain_suffix

    source, output, suffix = arguments.instance, arguments.output, plain_suffix(arguments.output)
    if suffix not in ("", ".csv", ".xlsx") or os.path.lexists(output):
        raise InputError(f"{output}: the output must be a new .csv or .xlsx file, or a new folder")
    if arguments.all and (arguments.nearest, arguments.within) != (None, None):
        raise InputError("--all joins all pairs, so it does not go with --nearest or --within")
    given = {name: getattr(arguments, name) for name in _RATES if getattr(arguments, name) is not None}
    joins = [
        _join(words, given | {"nearest": arguments.nearest, "within": arguments.within}) for words in arguments.join
    ]
    nearest = (
        NEAREST if (arguments.nearest, arguments.within, arguments.all) == (None, None, False) else arguments.nearest
    )
    joins = joins or [Join(Rates(**given), nearest, arguments.within)]
    options, naming = ReadOptions(arguments.encoding, arguments.decimal), naming_of(arguments)
    if plain_suffix(source) in SUFFIXES and not is_tntp(read_text(source, options, has_names=False)):
        part = file_part(source, options)._replace(stem="nodes")
        sheets = gather(str(source), "file", [part], with_file(naming, source), ["nodes"]).sheets
    else:
        tables = read_tables(source, options, naming, ["nodes"])
        tables.note_unused(str(source))
        sheets = tables.sheets
    lanes = propose_lanes(sites_from_sheet(sheets["nodes"]), joins)
    if not any(value for join in joins for name, value in vars(join.rates).items() if "cost" in name):
        warn("no rate for a cost was given, so all costs are 0")
    if suffix == ".csv":
        write_files({output: lanes})
    else:
        sizes = sheets.get("modules")
        kept = [] if sizes is None else [row for row in sizes.rows if sizes.raw(row, "node") != ""]
        own_rows = {name: sheets.pop(name).rows for name in ("arcs", "modules", "unit_costs") if name in sheets}
        sheets |= {"modules": replace(sizes, rows=kept)} if sizes and kept else {}
        if dropped := [name for name, rows in own_rows.items() if len(rows) > len(kept) * (name == "modules")]:
            warn(f"{source}: the new lanes take the place of its {' and '.join(dropped)}")
        for table in (lanes, Output("demands", ("origin", "destination", "demand"), [])):
            rows = (Row(number, row) for number, row in enumerate(table.rows, start=2))
            schema = Tables(sheets).extended(SCHEMAS[table.name], ["far"])
            sheets.setdefault(
                table.name,
                make_sheet(Origin(str(output), "row", None, True), schema, Row(1, table.header), rows),
            )
        write_tables([lanes, *network_tables(network_from_sheets(sheets))[1:]], output)
    say(f"Wrote {output} with {len(lanes.rows)} {'one-way' if arguments.join else 'two-way'} lanes")
    return Exit.OK
