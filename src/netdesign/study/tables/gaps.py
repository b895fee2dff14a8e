"""An experiment's gaps, by run and in the mean. Gaps are in percent."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from netdesign.study.instances.published import TIGHT, Published
from netdesign.study.planning.plan import Experiment
from netdesign.study.tables.records import Record

SINGLE, EARLIER, SWEEP, PRINTED = "single run", "single run, read earlier", "best of a sweep", "published"
_NUMBERS = ["objective", "lower_bound", "published_bound", "best_known", "seconds", "peak_memory_mb"]
_GAPS = {
    "gap_to_published_bound": "published_bound",
    "gap_to_best_known": "best_known",
    "gap_to_own_bound": "lower_bound",
}
_COLUMNS = ["instance", "method", "kind", "status", *_NUMBERS[:4], *_GAPS, *_NUMBERS[4:], "found_by", "notes"]
_COLUMNS += ["safety_net"]
UNUSED = "unused"
WIDENED = "the restricted MIP had no design; widened"
"""A run with this note has left its paper's restriction, so the means count it as they count the safety net."""
_Row = dict[str, Any]


def run_table(experiment: Experiment, records: Mapping[str, Record], published: Published) -> pd.DataFrame:
    """A row for every method and instance, also where the run is missing or failed."""
    rows = [*_our_rows(experiment, records), *_printed_rows(experiment, published)]
    for row, instance in zip(rows, experiment.instances * (len(rows) // len(experiment.instances)), strict=True):
        row["instance"] = instance.name
        if bounds := published.bounds.get((experiment.variant, instance.published_as or "")):
            row |= {"published_bound": bounds.lower_bound, "best_known": bounds.best_known}
    table = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_NUMBERS, float))
    for gap, base in _GAPS.items():
        table[gap] = 100 * (table["objective"] / table[base].where(table[base] > 0) - 1)
    return table


def _our_rows(experiment: Experiment, records: Mapping[str, Record]) -> Iterator[_Row]:
    sweeps: dict[str, dict[str, list[_Row]]] = {}
    for series in experiment.series:
        runs = experiment.runs_of(series)
        found = [records.get(run.name, {"status": "missing"}) for run in runs]
        for run, record in zip(runs, found, strict=True):
            row = {key: record.get(key) for key in _COLUMNS} | {"method": series.label, "kind": SINGLE}
            row["safety_net"] = record["safety_net"] or UNUSED if "safety_net" in record else None
            row["notes"] = "; ".join(record.get("notes", []))
            yield row
            if series.sweep:
                sweeps.setdefault(series.sweep, {}).setdefault(run.instance.name, []).append(row)
        # Only auto ignores its limit, so only its history shows what a shorter run would give.
        for seconds in experiment.read_at if series.method == "auto" else ():
            if seconds < series.time_limit:
                yield from (_read_earlier(record, f"{series.label} at {seconds:g} s", seconds) for record in found)
    for label, by_instance in sweeps.items():
        yield from (_best_of(rows, f"{label}, best of {len(rows)}") for rows in by_instance.values())


def _read_earlier(record: Record, label: str, seconds: float) -> _Row:
    row = {"method": label, "kind": EARLIER, "status": record["status"]}
    if record.get("objective") is None:
        return row
    objective = min((objective for when, objective in record["history"] if when <= seconds), default=None)
    status = "unknown" if objective is None else "feasible"
    return row | {"status": status, "objective": objective, "seconds": min(seconds, record["seconds"])}


def _best_of(rows: list[_Row], label: str) -> _Row:
    """The best run of a sweep. Its seconds are those of all the sweep's runs together."""
    if absent := next((row for row in rows if row["status"] in ("missing", "failed")), None):
        return {"method": label, "kind": SWEEP, "status": absent["status"]}
    best = min(rows, key=lambda row: np.inf if row["objective"] is None else row["objective"])
    seconds = sum(row["seconds"] for row in rows)
    return best | {"method": label, "kind": SWEEP, "seconds": seconds, "notes": best["method"]}


def _printed_rows(experiment: Experiment, published: Published) -> Iterator[_Row]:
    for code in experiment.published:
        printed = [
            published.objectives.get((experiment.variant, code, item.published_as or ""))
            for item in experiment.instances
        ]
        for values in printed if any(printed) else ():
            yield {"method": code, "kind": PRINTED, "status": "printed" if values else "not printed"} | (
                values._asdict() if values else {}
            )


def mean_table(table: pd.DataFrame) -> pd.DataFrame:
    """A mean covers the instances with a design; `designs` and `instances` say how many of how many."""
    tight = table["instance"].isin(TIGHT)
    groups = {"all": table}
    if tight.any() and not tight.all():
        groups |= {"without the tight ones": table[~tight], "the tight ones": table[tight]}
    rows = []
    for group, part in groups.items():
        for (method, kind), runs in part.groupby(["method", "kind"], sort=False):
            solved = runs[runs["objective"].notna()]
            absent = runs.loc[runs["objective"].isna(), "status"].value_counts()
            row: _Row = {"group": group, "method": method, "kind": kind, "instances": len(runs), "designs": len(solved)}
            # A figure that only some of the designs have gets no mean at all.
            row |= {column: solved[column].mean(skipna=False) for column in [*_GAPS, "seconds"]}
            comparable = len(solved) and solved["best_known"].notna().all()
            row["matched"] = (solved["objective"] <= solved["best_known"] + 1).sum() if comparable else np.nan
            row["proved"] = np.nan if kind in (EARLIER, PRINTED) else (solved["status"] == "optimal").sum()
            row["without_design"] = ", ".join(f"{count} {status}" for status, count in absent.items())
            is_marked = solved["safety_net"].notna().any()
            for supplied in ("design", "start"):
                row[f"{supplied}_by_safety_net"] = (solved["safety_net"] == supplied).sum() if is_marked else np.nan
            widened = runs["notes"].astype(str).str.contains(WIDENED).sum()
            rows.append(row | {"widened": widened or np.nan})
    return pd.DataFrame(rows)
