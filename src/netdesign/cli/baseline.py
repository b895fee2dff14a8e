"""Price today's network from the table history, and list the rules that it breaks."""

import argparse
from pathlib import Path

from netdesign.cli.messages import Exit, say
from netdesign.cli.options import VARIANTS, add_instance, add_survive, read_instance, refuse_to_overwrite


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("--variant", choices=VARIANTS, help="whose rules it is held against; default: splittable")
    add_survive(parser)
    parser.add_argument("--output", "-o", type=Path, metavar="RESULT.json", help="for compare, report and --start")


def run(arguments: argparse.Namespace) -> int:
    from netdesign.baseline.pricing import baseline
    from netdesign.formats.results.result_json import write_result
    from netdesign.formats.text.files import check_format, check_writable
    from netdesign.report.summary import baseline_summary

    if arguments.output is not None:
        check_writable(arguments.output)
        refuse_to_overwrite(arguments.output, arguments.instance)
        check_format(arguments.output, "a result is JSON; `netdesign export` and `report` write the others", ".json")
    network = read_instance(arguments)
    say(baseline_summary(network, result := baseline(network, arguments.variant)))
    if arguments.output is not None:
        write_result(result, arguments.output)
        say(f"Wrote {arguments.output}")
    return Exit.OK
