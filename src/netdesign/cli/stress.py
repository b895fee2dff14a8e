"""Tell what each single link or hub failure leaves unserved, and how far demand can grow."""

import argparse
from dataclasses import asdict
from pathlib import Path

from netdesign.cli.messages import Exit, say
from netdesign.cli.options import add_instance, read_instance, refuse_to_overwrite
from netdesign.network.errors import InputError

MOST_SHOWN = 40


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("result", type=Path, metavar="RESULT.json")
    limit = "default: 60; what is not settled by then is given as a range"
    parser.add_argument("--time-limit", type=float, default=60.0, metavar="SECONDS", help=limit)
    parser.add_argument("--output", "-o", type=Path, metavar="PATH", help="all failures, as .csv, .xlsx or .json")


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.instance import write_tables
    from netdesign.formats.results.result_json import read_result, write_json
    from netdesign.formats.sheets.cells import Output
    from netdesign.formats.sheets.csv_folder import write_files
    from netdesign.formats.text.files import check_writable
    from netdesign.network.stress import Loss
    from netdesign.report.words import failure_words, growth_words, loss_words, money
    from netdesign.stress_test.run import stress

    output: Path | None = arguments.output
    if output is not None:
        if output.suffix.lower() not in (".csv", ".xlsx", ".json"):
            raise InputError(f"{output}: unknown format; it can be .csv, .xlsx or .json")
        check_writable(output)
        refuse_to_overwrite(output, arguments.instance, arguments.result)
    found = stress(read_instance(arguments), read_result(arguments.result), time_limit=arguments.time_limit)
    say(f"{growth_words(found)}\n{failure_words(found)}")
    if losing := [loss for loss in found.losses if loss.most > 0]:
        rows = [("Failure", "Carries", f"Unserved of {money(found.served)}")]
        rows += [(f"{loss.kind} {loss.name}", money(loss.load), loss_words(loss)) for loss in losing[:MOST_SHOWN]]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        say("\n".join(["", *(f"{a:<{widths[0]}}  {b:>{widths[1]}}  {c:>{widths[2]}}" for a, b, c in rows)]))
        if len(losing) > MOST_SHOWN:
            say(f"and {len(losing) - MOST_SHOWN} more; --output writes them all")
    if output is None:
        return Exit.OK
    failures = Output("failures", Loss._fields, found.losses)
    growth = {"growth": found.growth, "most_growth": found.most_growth}
    if output.suffix.lower() == ".json":
        unlimited = {key: None for key, factor in growth.items() if factor == float("inf")}
        write_json(asdict(found) | unlimited | {"losses": [loss._asdict() for loss in found.losses]}, output)
    elif output.suffix.lower() == ".csv":
        write_files({output: failures})
    else:
        write_tables([failures, Output("growth", ("item", "value"), list(growth.items()))], output)
    say(f"Wrote {output}")
    return Exit.OK
