"""Whether a study that was solved again agrees with the committed one, within the noise between two runs."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import pandas as pd

from netdesign.study.planning.plan import Experiment, Study
from netdesign.study.planning.runs import Run, Series
from netdesign.study.tables.files import markdown_table
from netdesign.study.tables.records import Record, read_archived

LEAST_NOISE = 0.1
"""In percent of a cost. A few pairs of runs can agree by chance, so no method's noise counts as less."""
DEVIATIONS, LEAST_DEVIATIONS = 4.0, 2.0
"""A mean may be dearer by so many times its noise. A machine's speed does not average out, hence the second."""

_Costs = dict[tuple[str, str, str, str], float]


class Agreement(NamedTuple):
    """One method with one back end on one set. Figures are means in percent, and NaN where a run has no design."""

    experiment: str
    method: str
    solver: str
    instances: int
    paper: float
    ours: float
    yours: float
    allowed: float

    @property
    def holds(self) -> bool:
        """A cheaper design has passed the verifier, so only a dearer one disagrees."""
        return self.yours <= self.ours + self.allowed


def _method(series: Series) -> str:
    return series.label.removesuffix(f"_{series.solver}")


def _key(run: Run) -> tuple[str, str, str, str]:
    return run.experiment, _method(run.series), run.series.solver, run.instance.name


def _costs(study: Study, records: Mapping[str, Record]) -> _Costs:
    found = ((run, records.get(name, {}).get("objective")) for name, run in study.runs.items())
    return {_key(run): cost for run, cost in found if cost}


def measured_noise(first: _Costs, second: _Costs) -> dict[str, float]:
    """By method, the root mean square of the difference between two runs, in percent of the cost."""
    squares = defaultdict(list)
    for key in sorted(first.keys() & second.keys()):
        squares[key[1]].append((100 * (second[key] / first[key] - 1)) ** 2)
    return {method: math.sqrt(fmean(own)) for method, own in squares.items()}


def _printed(study: Study, experiment: Experiment, run: Run) -> float:
    codes = [
        code for code in study.published.codes_of(experiment.variant, run.series.method) if code in experiment.published
    ]
    found = (
        study.published.objectives.get((experiment.variant, code, run.instance.published_as or "")) for code in codes
    )
    return next((printed.objective for printed in found if printed), math.nan)


def agreements(study: Study, records: Mapping[str, Record]) -> Iterator[Agreement]:
    """Gaps are to the best known value or, where the papers have none, to our own run."""
    ours, again = (
        _costs(*read_archived(study.root / study.config[key], study.root)) for key in ("reproduces", "noise")
    )
    yours, noise = _costs(study, records), measured_noise(ours, again)
    for experiment in study.experiments.values():
        for series in experiment.series:
            gaps = []
            for run in experiment.runs_of(series):
                costs = [_printed(study, experiment, run), *(own.get(_key(run), math.nan) for own in (ours, yours))]
                bounds = study.published.bounds.get((experiment.variant, run.instance.published_as or ""))
                gaps.append([100 * (cost / (bounds.best_known if bounds else costs[1]) - 1) for cost in costs])
            paper, our_gap, your_gap = map(fmean, zip(*gaps, strict=True))
            deviations = max(DEVIATIONS / math.sqrt(len(gaps)), LEAST_DEVIATIONS)
            allowed = deviations * max(noise.get(_method(series), 0.0), LEAST_NOISE)
            yield Agreement(
                experiment.name, _method(series), series.solver, len(gaps), paper, our_gap, your_gap, allowed
            )


def _verdict(row: Agreement) -> str:
    if row.holds:
        return "yes"
    if math.isnan(row.ours):
        return "NO: we have no such run"
    return "NO: a run has no design" if math.isnan(row.yours) else "NO: dearer"


def agreement_page(rows: list[Agreement], report: Path) -> str:
    headings = ["set", "method", "back end", "instances", "the paper", "ours", "yours", "noise allows", "agrees"]
    cells = [
        [
            *map(str, row[:4]),
            *("" if math.isnan(gap) else f"{round(gap, 2) + 0.0:.2f}" for gap in row[4:]),
            _verdict(row),
        ]
        for row in rows
    ]
    legend = (
        "Figures are the mean percent over the best known cost; where no paper has one, over our own run.\n"
        "Yours agrees unless it is dearer than ours by more than the noise between two runs allows.\n"
        f"Every run is in {report}.\n"
    )
    failed = sum(not row.holds for row in rows)
    verdict = f"These results disagree: {failed} of {len(rows)}." if failed else "All results agree."
    return f"{markdown_table(pd.DataFrame(cells, columns=headings))}\n{legend}\n{verdict}\n"
