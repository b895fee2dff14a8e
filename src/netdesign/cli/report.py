"""Write one offline HTML page that shows a design."""

import argparse
from pathlib import Path

from netdesign.cli.messages import Exit, say
from netdesign.cli.options import add_instance, add_page_options, read_instance, refuse_to_overwrite, with_unit_names


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("result", type=Path, metavar="RESULT.json")
    parser.add_argument(
        "--output", "-o", type=Path, default=Path("report.html"), metavar="PAGE.html", help="default: %(default)s"
    )
    add_page_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.results.result_json import read_result
    from netdesign.report.page import check_page_name, show

    check_page_name(arguments.output)
    refuse_to_overwrite(arguments.output, arguments.instance, arguments.result)
    network, result = with_unit_names(read_instance(arguments), arguments), read_result(arguments.result)
    title = arguments.title or arguments.instance.resolve().name
    show(network, result, title=title, stress_limit=arguments.stress_limit).save(arguments.output)
    say(f"Wrote {arguments.output}")
    return Exit.OK
