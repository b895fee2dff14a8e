"""Propose links between sites from their coordinates, as a table to edit."""

import argparse
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netdesign.cli.messages import Exit, say
from netdesign.cli.options import add_reading_options, assignments, options_of
from netdesign.network.errors import InputError, note, suggestion, warn

if TYPE_CHECKING:
    from netdesign.formats.sheets.cells import Output
    from netdesign.formats.tables.found import Tables
    from netdesign.formats.tables.lanes import Join
    from netdesign.network.network import Network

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
    add("--one-way", action="store_true", help="a lane each way, as the balanced variant needs")
    meaning = "one-way lanes from one type of site to another, such as plant:DC; all pairs unless limited. Settings "
    meaning += "that follow, such as within=300 or unit_cost_per_km=0.1, hold for these lanes alone"
    add("--join", action="append", nargs="+", default=[], metavar=("FROM:TO", "NAME=VALUE"), help=meaning)
    meaning = "a new site of the second type beside each of the first, such as customer:DC. Settings that follow are "
    meaning += "its columns, such as hub_cost=9000; largest=10 takes only so many, by what they receive"
    add("--candidates", nargs="+", metavar=("BESIDE:TYPE", "NAME=VALUE"), help=meaning)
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


def _other_tables(tables: "Tables", lanes: "Output", sites: "Network", output: Path) -> list["Output"]:
    """The source's tables as they are read beside the new lanes, without those that name its own arcs."""
    from netdesign.formats.sheets.cells import Output, Row
    from netdesign.formats.tables.found import listed_part
    from netdesign.formats.tables.from_sheets import network_from_sheets
    from netdesign.formats.tables.gathering import schema_after
    from netdesign.formats.tables.sheet import Origin
    from netdesign.formats.tables.to_sheets import network_tables

    sheets, options = tables.sheets, tables.sheets["nodes"].options
    dropped: list[str] = [name for name in ("arcs", "unit_costs") if name in sheets and sheets.pop(name).count]
    if "modules" in sheets and not (is_size := sheets["modules"].has("node")).all():
        sheets["modules"].keep(is_size)
        dropped.append("modules")
    if dropped:
        note(f"the new lanes take the place of the source's {' and '.join(dropped)}")
    for table in (lanes, Output("demands", ("origin", "destination", "demand"), [])):
        rows = [Row(number, row) for number, row in enumerate(table.rows, start=2)]
        origin = Origin(str(output), "row", None, True, is_foreign=True)
        if table.name not in sheets and (load := listed_part(origin, table.name, Row(1, table.header), rows).load):
            sheets[table.name] = load(schema_after(tables, table.name, replace(options, columns={})))
            sheets[table.name].options = options
    network = network_from_sheets(sheets)
    return network_tables(replace(network, coordinates=sites.coordinates))[1:]


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.benchmarks.tntp import is_tntp
    from netdesign.formats.doubts.places import settled_places
    from netdesign.formats.instance import read_tables, write_tables
    from netdesign.formats.options import with_file
    from netdesign.formats.sheets.csv_folder import SUFFIXES, file_part, write_files
    from netdesign.formats.tables.candidates import add_candidates
    from netdesign.formats.tables.from_sheets import sites_from_sheet
    from netdesign.formats.tables.gathering import gather
    from netdesign.formats.tables.lanes import Join, Rates, propose_lanes
    from netdesign.formats.tables.sheet import refuse_faults
    from netdesign.formats.text.decoding import read_text
    from netdesign.formats.text.files import plain_suffix

    source, output, suffix = arguments.instance, arguments.output, plain_suffix(arguments.output)
    if suffix not in ("", ".csv", ".xlsx") or os.path.lexists(output):
        raise InputError(f"{output}: the output must be a new .csv or .xlsx file, or a new folder")
    if arguments.all and (arguments.nearest, arguments.within) != (None, None):
        raise InputError("--all joins all pairs, so it does not go with --nearest or --within")
    given = {name: getattr(arguments, name) for name in _RATES if getattr(arguments, name) is not None}
    reach = {"nearest": arguments.nearest, "within": arguments.within}
    nearest = arguments.nearest if arguments.all or set(reach.values()) != {None} else NEAREST
    joins = [_join(words, given | reach) for words in arguments.join]
    joins = joins or [Join(Rates(**given), nearest, arguments.within, is_one_way=arguments.one_way)]
    options = options_of(arguments)
    if plain_suffix(source) in SUFFIXES and not is_tntp(read_text(source, options.encoding)):
        part = file_part(source, options)._replace(stem="nodes")
        tables = gather(str(source), "file", [part], with_file(options, source), ["nodes"])
    else:
        tables = read_tables(source, options, ["nodes"])
    if arguments.candidates:
        beside, _, kind = arguments.candidates[0].partition(":")
        if not (beside and kind) or suffix == ".csv":
            raise InputError(
                "--candidates takes two types, such as customer:DC, and needs a workbook or a folder as output"
            )
        add_candidates(tables.sheets, beside, kind, assignments("candidates", arguments.candidates[1:]))
    sheet = tables.sheets["nodes"]
    sites = settled_places(sheet, sites_from_sheet(sheet))
    if any(join.rates.module_capacity and join.rates.capacity for join in joins):
        answers = {"limit": "every module is paid for, up to that capacity", "free": "each open lane has it for free"}
        is_free = sheet.options.ask("lanes.capacity", "there is a --capacity beside the modules", answers) == "free"
        joins = [join._replace(has_free_capacity=is_free) for join in joins]
    refuse_faults(sheet)
    lanes = propose_lanes(sites, joins)
    if not any(value for join in joins for name, value in vars(join.rates).items() if "cost" in name):
        warn("no rate for a cost was given, so all costs are 0")
    tables.note_unused(str(source))
    if suffix == ".csv":
        write_files({output: lanes})
    else:
        write_tables([lanes, *_other_tables(tables, lanes, sites, output)], output)
    say(
        f"Wrote {output} with {len(lanes.rows)} {'one-way' if arguments.join or arguments.one_way else 'two-way'} lanes"
    )
    return Exit.OK
