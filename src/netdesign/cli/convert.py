"""Write an instance in another format."""

import argparse
import os
from pathlib import Path

from netdesign.cli.messages import Exit, say
from netdesign.cli.options import add_instance, read_instance, refuse_to_overwrite
from netdesign.network.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance(parser)
    formats = ".xlsx, SNDlib's .txt or .xml, .dow, .std or .dat (add .gz to compress), or a folder for CSV files"
    parser.add_argument("target", type=Path, nargs="?", metavar="OUTPUT", help=formats)
    parser.add_argument("--output", "-o", type=Path, metavar="OUTPUT", help="the same, as an option")


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.instance import write, write_tables
    from netdesign.formats.tables.blanks import IncompleteError, tables_to_fill_in
    from netdesign.formats.text.files import plain_suffix

    if (arguments.target is None) == (arguments.output is None):
        raise InputError("convert needs one output: netdesign convert INSTANCE OUTPUT")
    output = arguments.target or arguments.output
    refuse_to_overwrite(output, arguments.instance)
    try:
        network = read_instance(arguments)
    except IncompleteError as error:
        if plain_suffix(output) not in ("", ".xlsx"):
            raise
        if os.path.lexists(output):
            raise InputError(f"{output}: it exists already, and may have been filled in; choose another name") from None
        tables, missing = tables_to_fill_in(error.tables)
        write_tables(tables, output)
        say(f"Wrote {output}. Before a solve, fill in {', '.join(missing)}")
    else:
        write(network, output)
        say(f"Wrote {output}")
    return Exit.OK
