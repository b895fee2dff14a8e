"""Write a design as CSV, xlsx or GeoJSON, or the model as MPS or LP for another solver."""

import argparse
from dataclasses import replace
from pathlib import Path

from netdesign.cli.messages import Exit, say
from netdesign.cli.options import VARIANTS, add_instance, add_survive, read_instance, read_solvable, refuse_to_overwrite
from netdesign.network.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance(parser)
    add_survive(parser)
    parser.add_argument("result", type=Path, nargs="?", metavar="RESULT.json", help="not needed for a model")
    outputs = "a design: .xlsx, .csv, a folder for CSV files, .geojson, or SNDlib's .sol or .txt; a model: .mps or .lp"
    parser.add_argument("--output", "-o", type=Path, required=True, metavar="PATH", help=outputs)
    parser.add_argument("--variant", choices=VARIANTS, help="of a model; default: the result's, or else as for solve")


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.instance import write_tables
    from netdesign.formats.results.design_tables import design_tables
    from netdesign.formats.results.geojson import geojson_text
    from netdesign.formats.results.result_json import read_result
    from netdesign.formats.sheets.csv_folder import write_files
    from netdesign.formats.sndlib.writing import solution_text
    from netdesign.formats.text.files import write_text
    from netdesign.network.variant import Variant

    output: Path = arguments.output
    suffix = "" if output.is_dir() else output.suffix.lower()
    if suffix not in ("", ".csv", ".xlsx", ".geojson", ".sol", ".txt", ".mps", ".lp"):
        known = "a design is .xlsx, .csv, .geojson, .sol or a folder, and a model .mps or .lp"
        raise InputError(f"{output}: unknown format; {known}")
    refuse_to_overwrite(output, arguments.instance, arguments.result)
    network = (read_solvable if suffix in (".mps", ".lp") else read_instance)(arguments)
    result = None if arguments.result is None else read_result(arguments.result)
    written = [output]
    if suffix in (".mps", ".lp"):
        from netdesign.mip.export import model_text

        variant = Variant(arguments.variant or (result.variant if result else network.variant))
        if result is not None and result.survive != "none" and not arguments.survive:
            network = replace(network, survive=result.survive)
        write_text(output, model_text(network, variant, suffix))
    elif result is None:
        raise InputError(f"{output}: a design needs a RESULT.json; `netdesign convert` writes the instance itself")
    elif suffix == ".csv":  # a CSV file holds one table, so the others go beside the links
        tables = design_tables(network, result)[1:]
        written += [output.with_stem(f"{output.stem}-{table.name}") for table in tables[1:]]
        write_files(dict(zip(written, tables, strict=True)))
    elif suffix == ".geojson":
        write_text(output, geojson_text(network, result))
    elif suffix in (".sol", ".txt"):
        write_text(output, solution_text(network, result))
    else:
        write_tables(design_tables(network, result), output, rounded=True)
    say(f"Wrote {' and '.join(map(str, written))}")
    return Exit.OK
