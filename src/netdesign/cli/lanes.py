"""Propose links between sites from their coordinates, as a table to edit."""

import argparse
import os
from pathlib import Path

from netdesign.cli.shared import Exit, add_reading_options, naming_of, say
from netdesign.problem.errors import InputError, warn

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
    group = parser.add_argument_group("rates; with x and y, a km is their unit")
    for name, meaning in _RATES.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="X", help=meaning)
    add_reading_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.benchmarks.tntp import is_tntp
    from netdesign.formats.instance import read_tables, write_tables
    from netdesign.formats.sheets.cells import Output, Row
    from netdesign.formats.sheets.csv_folder import SUFFIXES, file_part, write_files
    from netdesign.formats.tables.from_sheets import network_from_sheets, sites_from_sheet
    from netdesign.formats.tables.gathering import gather
    from netdesign.formats.tables.lanes import Rates, propose_lanes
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
    rates, options, naming = Rates(**given), ReadOptions(arguments.encoding, arguments.decimal), naming_of(arguments)
    if plain_suffix(source) in SUFFIXES and not is_tntp(read_text(source, options, has_names=False)):
        part = file_part(source, options)._replace(stem="nodes")
        sheets = gather(str(source), "file", [part], with_file(naming, source), ["nodes"]).sheets
    else:
        tables = read_tables(source, options, naming, ["nodes"])
        tables.note_unused(str(source))
        sheets = tables.sheets
    nearest = (
        NEAREST if (arguments.nearest, arguments.within, arguments.all) == (None, None, False) else arguments.nearest
    )
    lanes = propose_lanes(sites_from_sheet(sheets["nodes"]), rates, nearest, arguments.within)
    if not any(value for name, value in given.items() if "cost" in name):
        warn("no rate for a cost was given, so all costs are 0")
    if suffix == ".csv":
        write_files({output: lanes})
    else:
        if dropped := [name for name in ("arcs", "modules", "unit_costs") if name in sheets and sheets.pop(name).rows]:
            warn(f"{source}: the new lanes take the place of its {' and '.join(dropped)}")
        for table in (lanes, Output("demands", ("origin", "destination", "demand"), [])):
            rows = (Row(number, row) for number, row in enumerate(table.rows, start=2))
            sheets.setdefault(
                table.name,
                make_sheet(Origin(str(output), "row", None, True), SCHEMAS[table.name], Row(1, table.header), rows),
            )
        write_tables([lanes, *network_tables(network_from_sheets(sheets))[1:]], output)
    say(f"Wrote {output} with {len(lanes.rows)} two-way lanes")
    return Exit.OK
