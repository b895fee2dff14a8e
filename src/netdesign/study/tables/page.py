"""A study's figures, and the one offline page that holds them with all its tables."""

import base64
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import yaml

from netdesign.formats.text.files import make_folder, write_bytes, write_text
from netdesign.report.figures import Comparison, comparison_files
from netdesign.report.html import render
from netdesign.study.instances.published import Published
from netdesign.study.planning.plan import Experiment, Study
from netdesign.study.tables.files import best_rows, conditions, sections
from netdesign.study.tables.gaps import PRINTED, SINGLE, mean_table, run_table
from netdesign.study.tables.glossary import glossary
from netdesign.study.tables.records import Record
from netdesign.study.tables.steps import step_table


def _comparison(
    experiment: Experiment, table: pd.DataFrame, records: Mapping[str, Record], published: Published
) -> Comparison:
    is_published = table["best_known"].notna().all()
    reference = table.groupby("instance")["best_known" if is_published else "objective"].min()
    table = table.assign(gap=100 * (table["objective"] / table["instance"].map(reference) - 1))
    histories: dict[str, list[list[tuple[float, float]]]] = {}
    for run in experiment.runs:
        record, base = records.get(run.name, {}), reference[run.instance.name]
        final = [] if record.get("objective") is None else [(record["seconds"], record["objective"])]
        points = [
            (when, 100 * (objective / base - 1)) for when, objective in [*record.get("history", []), *final] if base > 0
        ]
        histories.setdefault(run.series.label, []).append(points)
    printed = table[table["kind"] == PRINTED].groupby("method", sort=False)
    mean_seconds = published.mean_seconds(experiment.variant, (item.published_as for item in experiment.instances))
    singles = table[table["kind"] == SINGLE].groupby("method", sort=False)
    gaps = {str(method): runs["gap"].tolist() for method, runs in singles}
    means = {
        str(method): (mean_seconds.get(str(method), rows["seconds"].mean(skipna=False)), rows["gap"].mean())
        for method, rows in printed
        if rows["gap"].notna().all()
    }
    return Comparison("the best known" if is_published else "the best run", gaps, histories, means)


def _summary(experiment: Experiment, table: pd.DataFrame) -> dict[str, str]:
    """The best of our single runs and the best published method, among those with a design for every instance."""
    means = mean_table(table).query("group == 'all' and designs == instances")
    gap, over = (
        ("gap_to_best_known", "best known") if table["best_known"].notna().all() else ("gap_to_own_bound", "our bound")
    )
    row = {
        "name": experiment.name,
        "chapter": experiment.title,
        "instances": str(len(experiment.instances)),
        "% over": over,
    }
    for kind, whose in ((SINGLE, "ours"), (PRINTED, "published")):
        if len(own := means[(means["kind"] == kind) & means[gap].notna()]):
            best = own.loc[own[gap].idxmin()]
            seconds = "" if pd.isna(best["seconds"]) else f" in {best['seconds']:,.0f} s"
            row[whose] = f"{round(best[gap], 3) + 0.0:.3f}%{seconds}, {best['method']}"
    return row


def write_page(study: Study, records: Mapping[str, Record], folder: Path) -> None:
    make_folder(folder / "figures")
    chapters, summary = [], []
    for name, experiment in study.experiments.items():
        table = run_table(experiment, records, study.published)
        files = comparison_files(_comparison(experiment, table, records, study.published))
        for suffix, content in files.items():
            write_bytes(folder / "figures" / f"{name}{suffix}", content)
        chapter = {"name": name, "title": experiment.title, "figure": base64.b64encode(files[".svg"]).decode()}
        summary.append(_summary(experiment, table))
        parts = sections(table, step_table(experiment, records, study.published))
        chapters.append(chapter | {"conditions": conditions(experiment, records), "sections": parts})
    config = yaml.safe_dump(study.config, sort_keys=False, default_flow_style=None)
    shown = {"chapters": chapters, "summary": summary, "glossary": glossary(study), "config": config}
    page = render("study.html", title=study.title, best_rows=best_rows, **shown)
    write_text(folder / "report.html", page)
