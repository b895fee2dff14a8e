"""Solve a network for each value of a count, a limit, a column or a factor, or several networks; draw the curve."""

import argparse
import os
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING

from netdesign.cli.messages import Exit, complain, say, stop_on_signals
from netdesign.cli.options import add_instance, add_unit_names, assignments, read_solvable, with_unit_names
from netdesign.cli.solve import add_settings, settings_given
from netdesign.network.errors import InputError
from netdesign.network.names import spelling

if TYPE_CHECKING:
    from netdesign.network.network import Network
    from netdesign.sweeps.points import Axis, Setting
    from netdesign.sweeps.run import SweepRun

_KINDS = ("exactly", "limit", "value", "factor")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Give one or two of --exactly, --limit, --value and --factor several values, such as --exactly DC=3..6, "
        " --factor demand=1..2:0.25 "
        "or --value nodes.hub_cost=100,200; or name several instances. The time limit is for each point."
    )
    add_instance(parser)
    add = parser.add_argument
    add("others", type=Path, nargs="*", metavar="INSTANCE", help="more networks, to compare them")
    add("--exactly", action="append", default=[], metavar="NAME=COUNT", help="open just so many; --limit is at most")
    add_settings(parser)
    add_unit_names(parser)
    meaning = "a sweep goes on from the results that are there"
    add("--output", "-o", type=Path, required=True, metavar="FOLDER", help=meaning)
    add("--renew", action="store_true", help="after an edit of the data, set the folder's old results aside")
    add("--quiet", "-q", action="store_true", help="do not tell of each point as it is done")
    add("--list", action="store_true", help="only print the points, one a line")
    add("--only", type=int, metavar="N", help="solve only the point in line N of --list, as a cluster's job does")


def _points(arguments: argparse.Namespace) -> tuple[list["Axis"], list["Setting"]]:
    """Of two axes, the first runs along the chart and the second makes its series."""
    from netdesign.sweeps.points import VARIATIONS, Axis, crossed, setting, values_in, with_count

    given = {kind: assignments(kind, getattr(arguments, kind)) for kind in _KINDS}
    axes = [
        Axis(kind, name, own) for kind in given for name, text in given[kind].items() if len(own := values_in(text)) > 1
    ]
    paths = [arguments.instance, *arguments.others]
    stems = [path.stem if len({path.stem for path in paths}) == len(paths) else str(path) for path in paths]
    axes += [Axis("network", "network", stems)] if arguments.others else []
    axes.sort(key=lambda axis: axis.kind not in VARIATIONS)
    if not 1 <= len(axes) <= 2:
        advice = "give --exactly, --limit, --value or --factor several values, or name several instances"
        raise InputError(f"a sweep varies one thing or two: {advice}")
    varying = {axis[:2] for axis in axes}
    fixed = {kind: {name: text for name, text in given[kind].items() if (kind, name) not in varying} for kind in given}
    # A measure's columns are read only if it has a limit.
    fixed["limit"] = dict.fromkeys((*given["exactly"], *given["limit"]), "inf") | fixed["limit"]

    def read(*chosen: tuple[Axis, float | str]) -> "Network":
        values = fixed | {
            "value": fixed["value"] | {axis.name: str(own) for axis, own in chosen if axis.kind == "value"}
        }
        texts = {kind: [f"{name}={text}" for name, text in own.items()] for kind, own in values.items()}
        path = next((paths[stems.index(own)] for axis, own in chosen if axis.kind == "network"), paths[0])
        network = read_solvable(argparse.Namespace(**vars(arguments) | texts | {"instance": path}))
        return reduce(
            lambda own, count: with_count(own, *count), fixed["exactly"].items(), with_unit_names(network, arguments)
        )

    first, last = axes[0], axes[-1]
    if first.kind not in VARIATIONS and len(axes) == 2:
        pairs = (
            (setting(own, read((first, own), (last, series))), str(series))
            for series in last.values
            for own in first.values
        )
        return axes, [point._replace(label=f"{point.label}, {series}", series=series) for point, series in pairs]
    points = last.vary(read()) if last.kind in VARIATIONS else [setting(own, read((last, own))) for own in last.values]
    points = crossed(points, first.vary) if len(axes) == 2 else points
    measures = {spelling(own.measure): own.measure for own in points[0].network.limits}
    return [own._replace(name=measures[spelling(own.name)]) if own.kind in _KINDS[:2] else own for own in axes], points


def sweep_of(arguments: argparse.Namespace) -> tuple["SweepRun", str, list[str]]:
    """The sweep, its axis and its points' labels. It refuses the folder of another sweep, and writes nothing."""
    from netdesign.formats.text.files import check_format
    from netdesign.network.vehicles import check_fleets
    from netdesign.run.settings import check_settings
    from netdesign.sweeps.points import title_of
    from netdesign.sweeps.run import SweepRun

    instances = [arguments.instance, *arguments.others]
    if any(path.is_dir() and arguments.output.resolve() == path.resolve() for path in instances):
        raise InputError(f"{arguments.output}: this is an input of the command; choose another output")
    if not arguments.output.is_dir():
        check_format(arguments.output, "a sweep is a folder, which gets sweep.csv and sweep.html")
    axes, points = _points(arguments)
    check_fleets(points[0].network, arguments.variant, is_new=True)
    settings = check_settings(arguments.variant or points[0].network.variant, **settings_given(arguments))
    paths = [os.path.relpath(path, arguments.output) for path in instances]
    source = [*paths, settings.variant, arguments.survive or "", arguments.model or ""]
    for kind in ("table", "column", *_KINDS):
        source += sorted(f"--{kind} {text}" for text in getattr(arguments, kind) if not _varies(kind, text))
    sweep = SweepRun(axes, points, settings, arguments.output, source)
    sweep.store.check(arguments.renew)
    return sweep, title_of(axes), [point.label for point in points]


def _varies(kind: str, text: str) -> bool:
    from netdesign.sweeps.points import values_in

    return kind in _KINDS and len(values_in(text.partition("=")[2])) > 1


def run(arguments: argparse.Namespace) -> int:
    from netdesign.report.words import decimals_for
    from netdesign.run.supervisor import Hooks

    sweep, axis, labels = sweep_of(arguments)
    if arguments.list:
        say("\n".join(labels))
        return Exit.OK
    if arguments.only is not None and not 1 <= arguments.only <= len(labels):
        raise InputError(f"--only is {arguments.only}, but the points are 1 to {len(labels)}")
    only, hooks = None if arguments.only is None else labels[arguments.only - 1], Hooks(stop=stop_on_signals())
    with sweep.opened(only, arguments.renew):
        for point in (own for own in sweep.order if only in (None, own.label) and own.label not in sweep.done):
            result = sweep.solve(point, hooks)
            if not arguments.quiet:
                complain(f"{axis} {point.label}: {result.status} after {result.seconds:.1f} s")
            if hooks.stop.is_set():
                complain("interrupted; the same command goes on from here")
                return Exit.INTERRUPTED
        if only is not None:
            return Exit.OK
        results = sweep.finish().results
    rows = [(axis, "status", "total cost", "gap", "")]
    digits = decimals_for(own.objective or 0.0 for own in results.values())
    for label, own in results.items():
        cost = "-" if own.objective is None else f"{own.objective:,.{digits}f}"
        gap = "-" if own.gap is None else f"{own.gap:.2%}"
        unsettled = "the time ran out; a design may exist" if own.status == "unknown" else ""
        rows.append((label, own.status, cost, gap, own.reason or unsettled))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    say("\n".join("  ".join([*map(str.rjust, row[:4], widths), row[4]]).rstrip() for row in rows))
    say(f"Wrote {arguments.output / 'sweep.html'}, with sweep.csv and each point's result and page beside it")
    if any(own.design is not None for own in results.values()):
        return Exit.OK
    return Exit.INFEASIBLE if all(own.status == "infeasible" for own in results.values()) else Exit.NO_DESIGN
