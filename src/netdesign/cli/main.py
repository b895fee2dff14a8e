"""The entry point."""

import argparse
from collections.abc import Sequence
from importlib import import_module

from netdesign import __version__
from netdesign.cli.messages import guarded
from netdesign.cli.options import StoreOnce

_COMMANDS = "init lanes baseline solve sweep verify stress report compare export convert info methods fetch generate"
"""Each is a module beside this one."""
_EXIT_CODES = (
    "exit codes: 0 done; 1 a violation, no memory or disk space left, or an internal fault; 2 bad input or usage; "
    "3 proved infeasible; 4 no design within the limit; 130 interrupted"
)


def build_parser() -> argparse.ArgumentParser:
    description = "Decide which links of a network to open and how to route the demand, at least cost."
    parser = argparse.ArgumentParser(prog="netdesign", description=description, epilog=_EXIT_CODES)
    parser.add_argument("--version", action="version", version=f"netdesign {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS.split():
        module = import_module(f"netdesign.cli.{name}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        command.register("action", None, StoreOnce)
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    return guarded(lambda: arguments.run(arguments))
