"""Set the costs of several results side by side; for two, also list the links that differ, or draw them."""

import argparse
from pathlib import Path

from netdesign.cli.messages import Exit, say
from netdesign.cli.options import add_instance, add_page_options, read_instance, refuse_to_overwrite, with_unit_names
from netdesign.network.errors import InputError

MOST_SHOWN = 6


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", type=Path, metavar="A.json")
    parser.add_argument("others", type=Path, nargs="+", metavar="B.json")
    page = "also write the last one's page, with the changes from A; needs --instance, its network"
    parser.add_argument("--output", "-o", type=Path, metavar="PAGE.html", help=page)
    meaning = f"list every change, not only the {MOST_SHOWN} largest of each kind"
    parser.add_argument("--all", action="store_true", help=meaning)
    add_instance(parser, "--instance")
    add_page_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.results.result_json import read_result
    from netdesign.report.changes import describe_changes

    paths = [arguments.first, *arguments.others]
    names = [path.name if len({path.name for path in paths}) == len(paths) else str(path) for path in paths]
    if (arguments.output is None) != (arguments.instance is None):
        raise InputError(f"a page needs both --output and --instance, the network of {paths[-1]}")
    results = list(map(read_result, paths))
    say("\n".join(describe_changes(results, names, None if arguments.all else MOST_SHOWN)))
    if arguments.output is not None:
        from netdesign.report.page import check_page_name, make_page

        check_page_name(arguments.output)
        refuse_to_overwrite(arguments.output, arguments.instance, *paths)
        title = arguments.title or f"{names[-1]} against {names[0]}"
        make_page(
            with_unit_names(read_instance(arguments), arguments), results, names, title, arguments.stress_limit
        ).save(arguments.output)
        say(f"\nWrote {arguments.output}")
    return Exit.OK
