"""What each step of a method costs and brings."""

from collections.abc import Iterator, Mapping

import pandas as pd

from netdesign.study.planning.plan import Experiment
from netdesign.study.tables.records import Record

COLUMNS = ["method", "step", "seconds", "improved", "saving"]
SHORTEST = 0.05
"""A step that takes fewer seconds and improves nothing is left out."""


def step_table(experiment: Experiment, records: Mapping[str, Record]) -> pd.DataFrame:
    """Means over the runs with a design. `saving` is what the step took off, in percent of the first design's cost."""
    return pd.DataFrame(_rows(experiment, records), columns=COLUMNS)


def _first_cost(record: Record) -> float:
    return float(record["objective"] + sum(record["step_savings"].values()))


def _rows(experiment: Experiment, records: Mapping[str, Record]) -> Iterator[tuple[str, str, float, str, float]]:
    for series in experiment.series:
        found = (records.get(run.name, {}) for run in experiment.runs_of(series))
        runs = [record for record in found if record.get("objective") and "step_savings" in record]
        for step in dict.fromkeys(step for record in runs for step in record["step_seconds"]):
            seconds = sum(record["step_seconds"].get(step, 0.0) for record in runs) / len(runs)
            savings = [100 * record["step_savings"].get(step, 0.0) / _first_cost(record) for record in runs]
            improved = sum(saving > 0 for saving in savings)
            if improved or seconds >= SHORTEST:
                yield series.label, step, seconds, f"{improved} of {len(runs)}", sum(savings) / len(runs)
