"""The demo's view of a study: a progress line while Snakemake runs, and then one short table."""

import re
import subprocess
import sys
from collections.abc import Sequence

import pandas as pd
from tqdm import tqdm

from netdesign.formats.text.files import make_folder
from netdesign.report.words import money
from netdesign.study.planning.plan import Study
from netdesign.study.tables.files import markdown_table
from netdesign.study.tables.records import Record, collect_records, reusable_records

_PROGRESS = re.compile(r"(\d+) of (\d+) steps \(\d+%\) done")
LOG_LINES_SHOWN = 25


def run_quietly(study: Study, arguments: Sequence[str]) -> bool:
    """Run Snakemake with its output in a log, whose end is shown if it fails; returns whether all went well."""
    make_folder(study.folder)
    log_path, command = study.folder / "snakemake.log", [sys.executable, "-m", "snakemake", *arguments]
    with (
        log_path.open("w") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as run,
        tqdm(desc=f"{study.title}: {len(study.runs)} runs", unit=" jobs", disable=None) as bar,
    ):
        for line in run.stdout or ():
            log.write(line)
            if done := _PROGRESS.match(line):
                bar.total = int(done[2])
                bar.update(int(done[1]) - bar.n)
    if run.returncode != 0 or {"-n", "--dry-run"} & set(arguments):
        ending = log_path.read_text().splitlines()[-LOG_LINES_SHOWN:]
        print(*ending, f"Snakemake's whole log is {log_path}.", sep="\n", file=sys.stderr)
    return run.returncode == 0


def _cell(record: Record) -> str:
    if record.get("objective") is None:
        return str(record.get("status", "missing"))
    if record["status"] == "optimal" or not record["lower_bound"]:
        return f"{money(record['objective'])} ({record['status']})"
    return f"{money(record['objective'])} ({record['objective'] / record['lower_bound'] - 1:.1%})"


def short_table(study: Study) -> str:
    """It holds no seconds, so that runs limited by `iterations` give the same table on a busy machine."""
    records = collect_records(study, study.runs.values(), reusable_records(study))
    parts = []
    for experiment in study.experiments.values():
        cells = {"instance": [instance.name for instance in experiment.instances]}
        for series in experiment.series:
            cells[series.label] = [_cell(records.get(run.name, {})) for run in experiment.runs_of(series)]
        parts.append(f"\n{experiment.title}\n\n{markdown_table(pd.DataFrame(cells))}")
    legend = "Each cell is a verified design's cost, and how far it is above the method's own lower bound."
    where = f"The full tables are in {study.folder / 'tables'}, and the report is {study.folder / 'report.html'}."
    return "\n".join([*parts, legend, where])
