"""List the costs and links that differ between two results."""

import argparse
from pathlib import Path

from netdesign.cli.shared import Exit, say


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", type=Path, metavar="A.json")
    parser.add_argument("second", type=Path, metavar="B.json")


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.result_json import read_result
    from netdesign.report.changes import describe_changes

    first, second = arguments.first, arguments.second
    names = (first.name, second.name) if first.name != second.name else (str(first), str(second))
    say("\n".join(describe_changes(read_result(first), read_result(second), names)))
    return Exit.OK
