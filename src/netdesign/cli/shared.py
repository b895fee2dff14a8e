"""Exit codes, options and error handling that the commands share."""

import argparse
import contextlib
import os
import re
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from dataclasses import replace
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netdesign.problem.errors import InputError, InputNote, InputWarning, ShortageError, shortage_in, warn

if TYPE_CHECKING:
    from netdesign.formats.tables.naming import Naming
    from netdesign.problem.network import Network

VARIANTS = ("splittable", "unsplittable", "balanced")


class Exit(IntEnum):
    OK = 0
    FAULT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_DESIGN = 4
    INTERRUPTED = 130


def printable(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str) -> None:
    """A reader that has seen enough, such as `head`, does not stop the command from writing its files."""
    try:
        print(printable(text), flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def complain(text: str) -> None:
    with contextlib.suppress(OSError):
        print(printable(f"netdesign: {text}"), file=sys.stderr)


class StoreOnce(argparse.Action):
    """Stores an option's last value, with a warning if it was given before with another."""

    def __call__(
        self, parser: argparse.ArgumentParser, arguments: argparse.Namespace, value: Any, option: str | None = None
    ) -> None:
        given, before = vars(arguments).setdefault("given_options", set()), getattr(arguments, self.dest)
        if self.dest in given and before != value:
            complain(f"warning: {self.option_strings[0]} is given as {before} and as {value}; the last one counts")
        given.add(self.dest)
        setattr(arguments, self.dest, value)


def add_instance(parser: argparse.ArgumentParser, name: str = "instance") -> None:
    formats = "a folder of CSV files, .xlsx, .xls, .ods, GraphML, GML, TNTP, SNDlib, .dow, .std or .dat"
    parser.add_argument(name, type=Path, metavar="INSTANCE", help=formats)
    parser.add_argument(
        "--model", metavar="CODE", help="of an SNDlib network: a code such as U-U-M-N-C-A-N-N, or a file"
    )
    meaning = "the max of a measure, such as hubs=3, fixed_cost=2e6 or far=10%%"
    parser.add_argument("--limit", action="append", default=[], metavar="NAME=VALUE", help=meaning)
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for tables with your own names; netdesign.toml beside them can say the same")
    group.add_argument("--table", action="append", default=[], metavar="NAME=SHEET", help="such as arcs=Routes")
    group.add_argument(
        "--column", action="append", default=[], metavar="TABLE.NAME=HEADER", help="such as demands.demand=Pallets"
    )
    example = "for all rows, such as arcs.two_way=yes"
    group.add_argument("--value", action="append", default=[], metavar="TABLE.NAME=VALUE", help=example)
    group = parser.add_argument_group("for files that can be read in two ways")
    group.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark, where a file does not show it")
    group.add_argument("--encoding", metavar="NAME", help="the code page of text that is not Unicode, such as cp1251")


def add_survive(parser: argparse.ArgumentParser) -> None:
    meaning = "any of links,hubs,risks: after one of those fails, all that was served can be routed again"
    parser.add_argument("--survive", metavar="KINDS", help=f"{meaning}; default: what a result or an SNDlib model says")


def add_stress_limit(parser: argparse.ArgumentParser) -> None:
    meaning = "for finding the weakest points; 0 leaves them out; default: 10"
    parser.add_argument("--stress-limit", type=float, default=10.0, metavar="SECONDS", help=meaning)


def assignments(option: str, texts: list[str]) -> dict[str, str]:
    given: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--{option} takes NAME=VALUE, not {text!r}")
        if (before := given.get(name := name.strip(), value)) != value:
            warn(f"--{option} {name} is given as {before} and as {value}; the last one counts")
        given[name] = value
    return given


def naming_of(arguments: argparse.Namespace) -> "Naming":
    from netdesign.formats.tables.naming import make_naming

    given = {f"{kind}s": assignments(kind, getattr(arguments, kind)) for kind in ("table", "column", "value")}
    return replace(make_naming(given), limits=dict(assignments("limit", getattr(arguments, "limit", []))))


def read_instance(arguments: argparse.Namespace) -> "Network":
    from netdesign.formats.instance import read_described
    from netdesign.formats.text.decoding import ReadOptions

    options = ReadOptions(arguments.encoding, arguments.decimal)
    network = read_described(arguments.instance, options, arguments.model, naming_of(arguments))[0]
    return replace(network, survive=arguments.survive) if getattr(arguments, "survive", None) else network


def read_solvable(arguments: argparse.Namespace) -> "Network":
    """A stored result of a network that is refused here can still be verified and shown."""
    from netdesign.problem.idle_terms import check_terms_can_matter

    network = read_instance(arguments)
    try:
        check_terms_can_matter(network)
    except InputError as error:
        raise InputError(f"{arguments.instance}, {error}") from None
    return network


def refuse_to_overwrite(output: Path, *inputs: Path | None) -> None:
    from netdesign.formats.sheets.csv_folder import table_files

    for source in filter(None, inputs):
        files = [source, *table_files(source)] if source.is_dir() else [source]
        if any(os.path.exists(output) and os.path.exists(file) and output.samefile(file) for file in files):
            raise InputError(f"{output}: this is an input of the command; choose another output")


def stop_on_signals() -> threading.Event:
    """From now on, Ctrl-C and SIGTERM set the event instead of ending the program."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop


def guarded(command: Callable[[], int]) -> int:
    """Run a command, and turn whatever goes wrong into a message and an exit code."""

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        complain(f"{'note' if isinstance(message, InputNote) else 'warning'}: {message}")

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show
            return command()
    except InputError as error:
        for fault in str(error).split("\n"):
            if fault.startswith("  "):  # a line to paste
                print(printable(fault), file=sys.stderr)
            else:
                complain(fault)
        return Exit.BAD_INPUT
    except KeyboardInterrupt:
        complain("interrupted")
        return Exit.INTERRUPTED
    except Exception as error:
        cause = str(error) if isinstance(error, ShortageError) else shortage_in(f"{type(error).__name__}: {error}")
        complain(cause or f"internal fault; please report it with the input\n{traceback.format_exc()}")
        return Exit.FAULT
