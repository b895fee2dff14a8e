"""Solve a network over the values of a limit, a column or a factor, or solve several networks, and draw the curve."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from netdesign.cli.messages import Exit, complain, say, stop_on_signals
from netdesign.cli.options import add_instance, assignments, read_solvable
from netdesign.cli.solve import add_settings, settings_given
from netdesign.network.errors import InputError
from netdesign.network.names import spelling

if TYPE_CHECKING:
    from netdesign.network.network import Network
    from netdesign.sweeps.points import Setting
    from netdesign.sweeps.run import SweepRun


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Give one --limit, --value or --factor several values, such as --limit DC=3,4,5, --factor demand=1..2:0.25 "
        "or --value nodes.hub_cost=100,200; or name several instances. The time limit is for each point."
    )
    add_instance(parser)
    add = parser.add_argument
    add("others", type=Path, nargs="*", metavar="INSTANCE", help="more networks, to compare them")
    add_settings(parser)
    meaning = "a sweep goes on from the results that are there"
    add("--output", "-o", type=Path, required=True, metavar="FOLDER", help=meaning)
    add("--renew", action="store_true", help="after an edit of the data, set the folder's old results aside")
    add("--quiet", "-q", action="store_true", help="do not tell of each point as it is done")
    add("--list", action="store_true", help="only print the points, one a line")
    add("--only", type=int, metavar="N", help="solve only the point in line N of --list, as a cluster's job does")


def _points(arguments: argparse.Namespace) -> tuple[str, list["Setting"], str]:
    """The name of the axis, the points, and the measure if its limit is what varies."""
    from netdesign.sweeps.points import over_factor, over_limit, setting, values_in

    given = {kind: assignments(kind, getattr(arguments, kind)) for kind in ("limit", "value", "factor")}
    varying = [(kind, name) for kind in given for name, text in given[kind].items() if len(values_in(text)) > 1]
    if len(varying) + bool(arguments.others) != 1:
        advice = "give one --limit, --value or --factor several values, or name several instances"
        raise InputError(f"a sweep varies one thing: {advice}")

    def read(instance: Path, **changes: dict[str, str]) -> "Network":
        own = {kind: given[kind] | changes.get(kind, {}) for kind in given}
        own["factor"] = {name: text for name, text in own["factor"].items() if ("factor", name) not in varying}
        texts = {kind: [f"{name}={text}" for name, text in own[kind].items()] for kind in own}
        return read_solvable(argparse.Namespace(**vars(arguments) | texts | {"instance": instance}))

    if not varying:
        paths = [arguments.instance, *arguments.others]
        names = [path.stem for path in paths] if len({path.stem for path in paths}) == len(paths) else map(str, paths)
        return "network", [setting(name, read(path)) for name, path in zip(names, paths, strict=True)], ""
    (kind, name), values = varying[0], values_in(given[varying[0][0]][varying[0][1]])
    if kind == "value":
        return name, [setting(value, read(arguments.instance, value={name: value})) for value in values], ""
    if kind == "factor":
        return f"the factor on {name}", over_factor(read(arguments.instance), name, values), ""
    network = read(arguments.instance, limit={name: values[-1]})
    measure = next(own.measure for own in network.limits if spelling(own.measure) == spelling(name))
    return f"the limit on {measure}", over_limit(network, measure, values), measure


def sweep_of(arguments: argparse.Namespace) -> tuple["SweepRun", str, list[str]]:
    """The sweep, its axis and its points' labels. It refuses the folder of another sweep, and writes nothing."""
    from netdesign.formats.text.files import check_format
    from netdesign.network.vehicles import check_fleets
    from netdesign.run.settings import check_settings
    from netdesign.sweeps.run import SweepRun

    instances = [arguments.instance, *arguments.others]
    if any(path.is_dir() and arguments.output.resolve() == path.resolve() for path in instances):
        raise InputError(f"{arguments.output}: this is an input of the command; choose another output")
    if not arguments.output.is_dir():
        check_format(arguments.output, "a sweep is a folder, which gets sweep.csv and sweep.html")
    axis, points, measure = _points(arguments)
    check_fleets(points[0].network, arguments.variant, is_new=True)
    settings = check_settings(arguments.variant or points[0].network.variant, **settings_given(arguments))
    paths = [os.path.relpath(path, arguments.output) for path in instances]
    source = [*paths, settings.variant, arguments.survive or "", arguments.model or ""]
    for kind in ("table", "column", "limit", "value", "factor"):
        source += sorted(f"--{kind} {text}" for text in getattr(arguments, kind) if not _varies(kind, text))
    sweep = SweepRun(axis, points, settings, arguments.output, measure, source)
    sweep.store.check(arguments.renew)
    return sweep, axis, [point.label for point in points]


def _varies(kind: str, text: str) -> bool:
    from netdesign.sweeps.points import values_in

    return kind in ("limit", "value", "factor") and len(values_in(text.partition("=")[2])) > 1


def run(arguments: argparse.Namespace) -> int:
    from netdesign.report.words import money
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
    rows = [(axis, "status", "total cost", "could save", "")]
    for label, own in results.items():
        cost, gap = "-" if own.objective is None else money(own.objective), "-" if own.gap is None else f"{own.gap:.2%}"
        unsettled = "the time ran out; a design may exist" if own.status == "unknown" else ""
        rows.append((label, own.status, cost, gap, own.reason or unsettled))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    say("\n".join("  ".join([*map(str.rjust, row[:4], widths), row[4]]).rstrip() for row in rows))
    say(f"Wrote {arguments.output / 'sweep.html'}, with sweep.csv and each point's result beside it")
    if any(own.design is not None for own in results.values()):
        return Exit.OK
    return Exit.INFEASIBLE if all(own.status == "infeasible" for own in results.values()) else Exit.NO_DESIGN
