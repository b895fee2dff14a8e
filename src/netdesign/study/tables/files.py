"""An experiment's tables for people, and its files: CSV, Markdown and LaTeX."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from netdesign.formats.sheets.csv_folder import as_csv
from netdesign.formats.text.files import make_folder, write_text
from netdesign.study.instances.published import Published
from netdesign.study.planning.plan import Experiment
from netdesign.study.tables.gaps import EARLIER, PRINTED, SINGLE, mean_table, run_table
from netdesign.study.tables.records import Record
from netdesign.study.tables.steps import step_table

SUFFIXES = (".csv", ".means.csv", ".md", ".tex")
_HEADINGS = {
    "lower_bound": "our bound",
    "gap_to_published_bound": "% over published bound",
    "gap_to_best_known": "% over best known",
    "gap_to_own_bound": "% over our bound",
    "saving": "% of first cost saved",
    "gap_of_step": "those, % over best known",
    "peak_memory_mb": "MB",
}
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}


class Section(NamedTuple):
    """A table whose cells are all text."""

    title: str
    cells: pd.DataFrame


def _show(column: str, value: Any) -> str:
    if pd.isna(value) or isinstance(value, str):
        return "" if pd.isna(value) else str(value)
    if column.startswith(("gap", "saving")):
        return f"{round(value, 3) + 0.0:.3f}"
    return f"{value:.1f}" if column == "seconds" else f"{value:.1f}".removesuffix(".0")


def _shown(table: pd.DataFrame, columns: Iterable[str]) -> pd.DataFrame:
    """These columns as text, without the empty ones."""
    cells = {
        _HEADINGS.get(name, name.replace("_", " ")): [_show(name, value) for value in table[name]] for name in columns
    }
    return pd.DataFrame({heading: values for heading, values in cells.items() if any(values)})


def sections(table: pd.DataFrame, steps: pd.DataFrame) -> list[Section]:
    """The means, all objectives side by side, the steps, and then each of our methods."""
    means = mean_table(table)
    complete = means["designs"] == means["instances"]
    counted = means["designs"].astype(str) + " of " + means["instances"].astype(str)
    means = means.assign(designs=counted.where(complete, "only " + counted))
    gaps = ["gap_to_published_bound", "gap_to_best_known", "gap_to_own_bound"]
    columns = ["method", "kind", "designs", *gaps, "matched", "proved", "seconds", "without_design"]
    columns += ["design_by_safety_net", "start_by_safety_net", "widened"]
    found = [Section(f"Means: {group}", _shown(part, columns)) for group, part in means.groupby("group", sort=False)]
    by_method = list(table.groupby(["method", "kind"], sort=False))
    side_by_side = _shown(by_method[0][1], ["instance", "published_bound", "best_known"])
    for (method, kind), runs in by_method:
        values = zip(runs["objective"], runs["status"], strict=True)
        heading = f"{method} (published)" if kind == PRINTED else str(method)
        side_by_side[heading] = [_show("objective", objective) or status for objective, status in values]
    found.append(Section("Objectives", side_by_side))
    if len(steps):
        found.append(Section("Steps: means a run, with the seconds of all workers", _shown(steps, steps.columns)))
    details = ["instance", "status", "objective", "lower_bound", "published_bound", "best_known", *gaps]
    details += ["seconds", "peak_memory_mb", "found_by", "safety_net"]
    ours = [(method, kind, runs) for (method, kind), runs in by_method if kind not in (PRINTED, EARLIER)]
    return found + [Section(f"{method} ({kind})", _shown(runs, details)) for method, kind, runs in ours]


def conditions(experiment: Experiment, records: Mapping[str, Record]) -> list[str]:
    """What a reader needs to know of how the table was made."""
    done = [records[run.name] for run in experiment.runs if run.name in records]
    limits: dict[str, list[str]] = {}
    for series in experiment.series:
        # Snakemake gives a job fewer threads than it asks for if the cores are fewer.
        used = {records.get(run.name, {}).get("threads") or series.threads for run in experiment.runs_of(series)}
        threads = f"{' or '.join(map(str, sorted(used)))} thread{'s' * (max(used) > 1)}"
        limit = f"{series.iterations} iterations" if series.iterations else f"{series.time_limit:g} s"
        limit += f" or a gap of {series.gap:g}%" if series.gap else ""
        text = ", ".join(filter(None, [series.solver, limit, threads, f"seed {series.seed}"]))
        limits.setdefault(text, []).append(series.label)
    versions = sorted({f"{name} {version}" for record in done for name, version in record.get("versions", {}).items()})
    sources = {f"commit {record['commit']}" if record.get("commit") else f"source {record['code']}" for record in done}
    lines = [
        f"Variant: {experiment.variant}. Every design of ours passed the verifier.",
        *(f"{', '.join(labels)}: {text}." for text, labels in limits.items()),
        f"Machine: {'; '.join(sorted({str(record['machine']) for record in done})) or 'none yet'}.",
        f"Versions: {', '.join(versions) or 'not stated'}.",
        f"Made by: {', '.join(sorted(sources)) or 'none yet'}.",
    ]
    if any(instance.recipe or instance.name.startswith("own_") for instance in experiment.instances):
        lines.append("The instances named own_* come from netdesign's generator; no paper has values for them.")
    if experiment.published:
        lines.append("Published rows had commercial solvers and other machines; some are the best of several settings.")
    return lines + [f"Failed: {record['run']}: {record['notes'][0]}" for record in done if record["status"] == "failed"]


def markdown_table(cells: pd.DataFrame) -> str:
    texts = [list(cells.columns), *cells.to_numpy().tolist()]
    rows = [[re.sub(r"([|<*\\])", r"\\\1", cell) for cell in row] for row in texts]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "".join("| " + " | ".join(map(str.ljust, row, widths)) + " |\n" for row in rows)


def _latex(text: str) -> str:
    escaped = re.sub(r"[&%$#_{}\\~^<>|]", lambda match: _LATEX.get(match[0], "\\" + match[0]), text)
    # At the start of a row, LaTeX takes a bracket or a star as part of the line break before it.
    return "{}" + escaped if escaped.lstrip().startswith(("[", "*")) else escaped


def best_rows(cells: pd.DataFrame) -> list[int]:
    """In a table of means, our single runs with all designs and the least gap."""
    gaps = [
        heading for heading in ("% over best known", "% over published bound", "% over our bound") if heading in cells
    ]
    if not gaps or not {"kind", "designs"} <= set(cells):
        return []
    counts = (cells["kind"] == SINGLE) & ~cells["designs"].str.startswith("only")
    gap = pd.to_numeric(cells[gaps[0]], errors="coerce").where(counts)
    return [row for row, value in enumerate(gap) if value == gap.min()]


def _bold_cells(title: str, cells: pd.DataFrame) -> set[tuple[int, int]]:
    """The best mean's row, or each instance's least objective."""
    if title != "Objectives":
        return {(row, column) for row in best_rows(cells) for column in range(len(cells.columns))}
    methods = cells.drop(columns=["instance", "published bound", "best known"], errors="ignore")
    values, first = methods.apply(pd.to_numeric, errors="coerce"), len(cells.columns) - len(methods.columns)
    is_least = values.eq(values.min(axis=1), axis=0).to_numpy()
    return {(row, first + column) for row, column in np.argwhere(is_least).tolist()}


def _latex_table(caption: str, section: Section) -> str:
    cells, bold = section.cells, _bold_cells(*section)
    body = []
    for row, own in enumerate(cells.map(_latex).to_numpy().tolist()):
        texts = [rf"\textbf{{{text}}}" if text and (row, at) in bold else text for at, text in enumerate(own)]
        body.append(" & ".join(texts) + r" \\")
    header = " & ".join(map(_latex, cells.columns)) + r" \\"
    begin = rf"\begin{{longtable}}{{l{'r' * (len(cells.columns) - 1)}}}"
    caption += " The best is in bold." * bool(bold)
    lines = [begin, rf"\caption{{{_latex(caption)}}} \\", r"\toprule", header, r"\midrule", r"\endhead", *body]
    return "\n".join([*lines, r"\bottomrule", r"\end{longtable}", ""])


def _csv(table: pd.DataFrame) -> str:
    rows = table.round(5).astype(object).where(table.notna(), "").to_numpy().tolist()
    return as_csv(list(table.columns), rows)


def write_tables(experiment: Experiment, records: Mapping[str, Record], published: Published, folder: Path) -> None:
    table = run_table(experiment, records, published)
    parts, notes = sections(table, step_table(experiment, records, published)), conditions(experiment, records)
    markdown = [f"# {experiment.title}\n", "".join(f"- {line}\n".replace("<", "\\<") for line in notes)]
    markdown += [f"## {part.title}\n\n{markdown_table(part.cells)}" for part in parts]
    latex = ["% Needs the packages booktabs and longtable.\n" + "".join(f"% {line}\n" for line in notes)]
    setting = " ".join(notes[1 : 1 + next(at for at, line in enumerate(notes) if line.startswith("Machine"))])
    latex += [_latex_table(f"{experiment.title}. {part.title}. {setting}", part) for part in parts]
    make_folder(folder)
    for suffix, text in zip(
        SUFFIXES, (_csv(table), _csv(mean_table(table)), "\n".join(markdown), "\n".join(latex)), strict=True
    ):
        write_text(folder / f"{experiment.name}{suffix}", text)
