"""Find a design."""

import argparse
from pathlib import Path
from typing import Any

from netdesign.cli.messages import Exit, complain, say, stop_on_signals
from netdesign.cli.options import VARIANTS, add_instance, add_survive, assignments, read_solvable, refuse_to_overwrite
from netdesign.network.errors import InputError
from netdesign.run.idle import starting_a_worker

SETTINGS = ("method", "solver", "time_limit", "iterations", "gap", "threads", "seed")


def add_settings(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--variant", choices=VARIANTS, help="default: an earlier result's, an SNDlib model's, or splittable")
    add_survive(parser)
    add("--method", default="auto", metavar="NAME", help="default: auto; `netdesign methods` lists them")
    add("--solver", choices=("highs", "cbc", "scip", "pulp", "native"), default="highs", help="default: highs")
    add("--time-limit", type=float, metavar="SECONDS", help="default: 60, or none with --iterations")
    add("--iterations", type=int, metavar="N", help="limit the work instead of the time, for repeatable runs")
    add("--gap", type=float, default=0.0, metavar="PERCENT", help="stop once no design can save more than this")
    add("--threads", type=int, metavar="N", help="default: the cores available, at most 8")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--set", action="extend", nargs="+", default=[], metavar="NAME=VALUE", help="change the method's parameters")


def settings_given(arguments: argparse.Namespace) -> dict[str, Any]:
    return {key: getattr(arguments, key) for key in SETTINGS} | {"parameters": assignments("set", arguments.set)}


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance(parser)
    add_settings(parser)
    add = parser.add_argument
    add("--start", type=Path, metavar="RESULT.json", help="continue from this design, also after editing the network")
    add("--keep", type=Path, metavar="RESULT.json", help="hold this design's links, modules and hubs fixed; only route")
    add("--extend", type=Path, metavar="RESULT.json", help="keep all that this design bought, add to it, or trade up")
    add("--output", "-o", type=Path, metavar="RESULT.json", help="kept up to date as the design improves")
    add("--quiet", "-q", action="store_true", help="show no progress")


def run(arguments: argparse.Namespace) -> int:
    with starting_a_worker():
        from netdesign.cli.progress import Autosave, Progress
        from netdesign.formats.results.result_json import read_result
        from netdesign.formats.text.files import check_format, check_writable
        from netdesign.network.result import Result
        from netdesign.report.summary import summary
        from netdesign.run.settings import check_settings
        from netdesign.run.solve import as_asked, run_method
        from netdesign.run.supervisor import Hooks

    given, earlier = settings_given(arguments), (arguments.start, arguments.keep, arguments.extend)
    if arguments.variant or not (arguments.model or any(earlier)):  # refuse bad settings before a large file is read
        check_settings(arguments.variant or "splittable", **given)
    if arguments.output is not None:
        check_writable(arguments.output)
        refuse_to_overwrite(arguments.output, arguments.instance, arguments.keep, arguments.extend)
        check_format(arguments.output, "a result is JSON; `netdesign export` and `report` write the others", ".json")
    start, keep, extend = (path and read_result(path) for path in earlier)
    network = read_solvable(arguments)
    network, variant = as_asked(network, arguments.variant, arguments.survive, keep or extend or start)
    settings = check_settings(variant, **given)
    progress, autosave = Progress(arguments.quiet), Autosave(arguments.output)

    def on_progress(result: Result) -> None:
        autosave.refresh(result)
        progress.show(result)

    hooks = Hooks(on_progress, progress.compiling, stop_on_signals())
    result = run_method(network, settings, start, hooks, keep, extend)
    progress.close(result)
    try:
        saved = autosave.finish(result)
    except InputError:
        say(summary(network, result))
        raise
    say(summary(network, result) + (f"\nWrote {arguments.output}" if saved else ""))
    if result.interrupted:
        return Exit.INTERRUPTED
    if result.status == "infeasible":
        complain(f"{arguments.instance}: infeasible: {result.reason}")
        return Exit.INFEASIBLE
    return Exit.NO_DESIGN if result.design is None else Exit.OK
