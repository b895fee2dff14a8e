"""What each step of a method costs and brings."""

import math
from collections.abc import Iterator, Mapping
from statistics import fmean

import pandas as pd

from netdesign.study.instances.published import Published
from netdesign.study.planning.plan import Experiment
from netdesign.study.tables.records import Record

COLUMNS = ["method", "step", "seconds", "improved", "saving", "own_designs", "gap_of_step"]
SHORTEST = 0.05
"""A step that takes fewer seconds and finds nothing is left out."""


def step_table(experiment: Experiment, records: Mapping[str, Record], published: Published) -> pd.DataFrame:
    """Means over the runs with a design. `saving` is what the step took off, in percent of the first design's cost.

    `gap_of_step` is that of the step's own best design, the run's best or not, over the runs in which it found one.
    """
    return pd.DataFrame(_rows(experiment, records, published), columns=COLUMNS)


def _first_cost(record: Record) -> float:
    return float(record["objective"] + sum(record["step_savings"].values()))


def _own_gaps(runs: list[tuple[Record, float]], step: str) -> list[float]:
    found = ((record.get("step_objectives", {}).get(step), best_known) for record, best_known in runs)
    return [100 * (objective / best_known - 1) for objective, best_known in found if objective is not None]


def _rows(experiment: Experiment, records: Mapping[str, Record], published: Published) -> Iterator[tuple[object, ...]]:
    for series in experiment.series:
        runs = []
        for run in experiment.runs_of(series):
            bounds = published.bounds.get((experiment.variant, run.instance.published_as or ""))
            if (record := records.get(run.name, {})).get("objective") and "step_savings" in record:
                runs.append((record, (bounds and bounds.best_known) or math.nan))
        for step in dict.fromkeys(step for record, _ in runs for step in record["step_seconds"]):
            seconds = fmean(record["step_seconds"].get(step, 0.0) for record, _ in runs)
            savings = [100 * record["step_savings"].get(step, 0.0) / _first_cost(record) for record, _ in runs]
            improved, gaps = sum(saving > 0 for saving in savings), _own_gaps(runs, step)
            own = (f"{len(gaps)} of {len(runs)}", fmean(gaps)) if gaps else ("", math.nan)
            if improved or gaps or seconds >= SHORTEST:
                yield series.label, step, seconds, f"{improved} of {len(runs)}", fmean(savings), *own
