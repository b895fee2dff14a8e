"""Download benchmark instances, or copy them from the folder in NETDESIGN_MIRROR."""

import argparse
from pathlib import Path

from netdesign.cli.messages import Exit, say


def configure(parser: argparse.ArgumentParser) -> None:
    names = "c37, polska, a pattern like 'r10.*', or a set: C, CPlus, R, all, sndlib, location, cap, holmberg, "
    names += "yang, i300, two-stage, median, hubs, lots, timed"
    parser.add_argument("names", nargs="+", metavar="NAME", help=names)
    folder = Path("instances/downloads")
    parser.add_argument("--output", "-o", type=Path, default=folder, metavar="FOLDER", help="default: %(default)s")
    layout = "SET/NAME.dow, SNDlib/NAME.txt or Location/SET/FILE"
    parser.add_argument("--url", help=f"another server that has the files as {layout}")


def run(arguments: argparse.Namespace) -> int:
    from netdesign.study.instances.download import fetch, matching_names

    for name in dict.fromkeys(name for pattern in arguments.names for name in matching_names(pattern)):
        say(str(fetch(name, arguments.output, arguments.url)))
    return Exit.OK
