"""Write an instance in another format."""

import argparse
from pathlib import Path

from netdesign.cli.shared import Exit, add_instance, read_instance, refuse_to_overwrite, say
from netdesign.problem.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance(parser)
    formats = ".xlsx, SNDlib's .txt or .xml, .dow, .std or .dat (add .gz to compress), or a folder for CSV files"
    parser.add_argument("target", type=Path, nargs="?", metavar="OUTPUT", help=formats)
    parser.add_argument("--output", "-o", type=Path, metavar="OUTPUT", help="the same, as an option")


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.instance import write

    if (arguments.target is None) == (arguments.output is None):
        raise InputError("convert needs one output: netdesign convert INSTANCE OUTPUT")
    output = arguments.target or arguments.output
    refuse_to_overwrite(output, arguments.instance)
    write(read_instance(arguments), output)
    say(f"Wrote {output}")
    return Exit.OK
