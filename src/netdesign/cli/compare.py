"""List the costs and links that differ between two results, or draw them."""

import argparse
from pathlib import Path

from netdesign.cli.messages import Exit, say
from netdesign.cli.options import add_instance, add_stress_limit, read_instance, refuse_to_overwrite
from netdesign.network.errors import InputError

MOST_SHOWN = 6


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", type=Path, metavar="A.json")
    parser.add_argument("second", type=Path, metavar="B.json")
    page = "also write B's page with the changes; needs --instance, B's network"
    parser.add_argument("--output", "-o", type=Path, metavar="PAGE.html", help=page)
    meaning = f"list every change, not only the {MOST_SHOWN} largest of each kind"
    parser.add_argument("--all", action="store_true", help=meaning)
    add_instance(parser, "--instance")
    add_stress_limit(parser)


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.results.result_json import read_result
    from netdesign.report.changes import describe_changes

    first, second = arguments.first, arguments.second
    names = (first.name, second.name) if first.name != second.name else (str(first), str(second))
    if (arguments.output is None) != (arguments.instance is None):
        raise InputError(f"a page needs both --output and --instance, the network of {second}")
    before, after = read_result(first), read_result(second)
    say("\n".join(describe_changes(before, after, names, None if arguments.all else MOST_SHOWN)))
    if arguments.output is not None:
        from netdesign.report.page import check_page_name, make_page

        check_page_name(arguments.output)
        refuse_to_overwrite(arguments.output, arguments.instance, first, second)
        title = f"{names[1]} against {names[0]}"
        make_page(read_instance(arguments), after, title, arguments.stress_limit, before, names).save(arguments.output)
        say(f"\nWrote {arguments.output}")
    return Exit.OK
