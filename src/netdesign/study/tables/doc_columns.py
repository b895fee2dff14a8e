"""The columns that a table of the docs can ask for. Each is a function of the runs that one row covers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import fmean

from netdesign.study.instances.catalogue import Instance
from netdesign.study.planning.plan import Experiment, Study
from netdesign.study.planning.runs import Run
from netdesign.study.tables.gaps import WIDENED
from netdesign.study.tables.records import Record

FIRST_DESIGN = "first design"


@dataclass(frozen=True)
class TableRow:
    """One method on some instances of an experiment. `best_known` stands in where no paper has a value."""

    study: Study
    records: dict[str, Record]
    experiment: Experiment
    instances: list[Instance]
    method: str
    best_known: float = math.nan

    def runs(self, method: str = "", solver: str = "") -> list[tuple[Run, Record]]:
        """Those with a record."""
        return [
            (run, self.records[run.name])
            for run in self.experiment.runs
            if run.instance in self.instances and run.name in self.records
            if run.series.method == (method or self.method) and solver in ("", run.series.solver)
        ]

    def solved(self, method: str = "", solver: str = "") -> list[tuple[Run, Record]]:
        return [(run, record) for run, record in self.runs(method, solver) if record.get("objective") is not None]

    def reference(self, instance: Instance) -> float:
        bounds = self.study.published.bounds.get((self.experiment.variant, instance.published_as or ""))
        return bounds.best_known if bounds else self.best_known

    def gaps(self, solver: str = "") -> list[float]:
        return [_over(record["objective"], self.reference(run.instance)) for run, record in self.solved("", solver)]

    @property
    def own_gaps(self) -> list[float]:
        return [_over(record["objective"], record["lower_bound"] or math.nan) for _, record in self.solved()]

    @property
    def is_outdated(self) -> bool:
        return any(record.get("behaviour") != self.study.behaviour(run) for run, record in self.runs())


def _over(cost: float, base: float) -> float:
    return 100 * (cost / base - 1)


def _figure(values: list[float], summary: Callable[[list[float]], float] = fmean) -> str:
    if not values or any(map(math.isnan, values)):
        return ""
    decimals = 3 if abs(value := summary(values)) < 0.1 else 2 if abs(value) < 10 else 1
    return f"{rounded:,.{decimals}f}" if (rounded := round(value, decimals)) else "0"


def _seconds(values: list[float], summary: Callable[[list[float]], float] = fmean) -> str:
    return f"{summary(values):,.{int(summary(values) < 10)}f}" if values else ""


def _count(holds: list[bool], row: TableRow, method: str = "") -> str:
    """Out of all runs, so that one without a design counts against."""
    total = len(row.runs(method))
    return "" if not total else ("no", "yes")[sum(holds)] if total == 1 else f"{sum(holds)} of {total}"


def _matched(row: TableRow) -> str:
    pairs = [(record["objective"], row.reference(run.instance)) for run, record in row.solved()]
    return _count([cost <= best + 1 for cost, best in pairs], row) if _figure(row.gaps()) else ""


def _proved(row: TableRow, method: str = "") -> str:
    statuses = [record["status"] for _, record in row.runs(method)]
    return (
        "no design can" if statuses == ["infeasible"] else _count([own == "optimal" for own in statuses], row, method)
    )


def _within_gap(row: TableRow) -> str:
    """`--gap` is a share of the cost, not of the bound."""
    asked = row.runs()[0][0].series.gap
    return _count([gap / (1 + gap / 100) <= asked * (1 + 1e-6) for gap in row.own_gaps], row) if asked else ""


def _with_solver(solver: str, row: TableRow) -> str:
    solved, runs = row.solved("", solver), row.runs("", solver)
    return _figure(row.gaps(solver)) + (f" on only {len(solved)}" if len(solved) < len(runs) else "")


def _earlier(row: TableRow) -> str:
    """How much dearer the designs were at the experiment's last `read_at`."""
    if not row.experiment.read_at:
        return ""
    seconds, extra = max(row.experiment.read_at), []
    for _, record in row.solved():
        cost = min((cost for when, cost in record["history"] if when <= seconds), default=math.nan)
        extra.append(_over(cost, record["objective"]))
    return _figure(extra) and f"{_figure(extra)} at {seconds:g} s"


def _saving(row: TableRow, rival: str) -> str:
    """The mean saving on the rival, and on how many instances that found nothing better than our first design."""
    own = {run.instance.name: record["objective"] for run, record in row.solved()}
    rivals = [(own[run.instance.name], record) for run, record in row.solved(rival) if run.instance.name in own]
    text = _figure([-_over(cost, record["objective"]) for cost, record in rivals])
    idle = sum(record["found_by"] == FIRST_DESIGN for _, record in rivals)
    return text if not idle else f"{text} ‡" if len(rivals) == 1 else f"{text} (‡ on {idle})"


def _dearer_than_mip(row: TableRow) -> str:
    own = {run.instance.name: record["objective"] for run, record in row.solved()}
    extra = [_over(own.get(run.instance.name, math.inf), record["objective"]) for run, record in row.solved("mip")]
    dearer = [gap for gap in extra if gap > 1e-3]
    return "" if not extra else f"{len(dearer)}, by up to {_figure(dearer, max)}%" if dearer else "none"


def _published(row: TableRow) -> str:
    """For a published method, its own paper. For any other, each code that the experiment names."""
    published, variant, parts = row.study.published, row.experiment.variant, []
    own = published.codes_of(variant, row.method)
    mean_seconds = published.mean_seconds(variant, (instance.published_as for instance in row.instances))
    codes = [code for code in row.experiment.published if code in own or row.method == "auto"]
    for code in codes[:1] if own else codes:
        found = ((published.objectives.get((variant, code, item.published_as or "")), item) for item in row.instances)
        printed = [(values, instance) for values, instance in found if values]
        gap = _figure([_over(values.objective, row.reference(instance)) for values, instance in printed])
        times = [values.seconds for values, _ in printed if values.seconds is not None]
        seconds = _seconds(
            [mean_seconds[code]] if code in mean_seconds else times if len(times) == len(printed) else []
        )
        took = f" in {seconds} s" if seconds else ""
        part = f", on {len(printed)}" if len(printed) < len(row.instances) else ""
        parts.append(f"{gap}%{took}{part} (`{code}`)")
    return "; ".join(parts)


def _left_the_paper(row: TableRow) -> str:
    records = [record for _, record in row.runs()]
    counts = {
        "widened": sum(any(WIDENED in note for note in record["notes"]) for record in records),
        "by the safety net": sum(record.get("safety_net") == "design" for record in records),
    }
    return "; ".join(f"{count} of {len(records)} {what}" for what, count in counts.items() if count)


COLUMNS: dict[str, Callable[[TableRow], str]] = {
    "method": lambda row: f"`{row.method}`",
    "limit": lambda row: f"{row.runs()[0][0].series.time_limit:g} s",
    "% over best known": lambda row: _figure(row.gaps()),
    "worst run, %": lambda row: _figure(row.gaps(), max),
    "matched": _matched,
    "proved": _proved,
    "within the gap": _within_gap,
    "% over our bound": lambda row: _figure(row.own_gaps),
    "widest gap, %": lambda row: _figure(row.own_gaps, max),
    "% dearer earlier": _earlier,
    "seconds": lambda row: _seconds([record["seconds"] for _, record in row.solved()]),
    "longest, s": lambda row: _seconds([record["seconds"] for _, record in row.solved()], max),
    "first design, s": lambda row: _seconds([record["history"][0][0] for _, record in row.solved()], max),
    "memory, GB": lambda row: _seconds([record["peak_memory_mb"] / 1000 for _, record in row.solved()], max),
    "% cheaper than the MIP": lambda row: _saving(row, "mip"),
    "% cheaper than large-scale": lambda row: _saving(row, "large-scale"),
    "dearer than the MIP on": _dearer_than_mip,
    "the MIP's limit": lambda row: "".join(f"{run.series.time_limit:g} s" for run, _ in row.runs("mip")[:1]),
    "the MIP proves": lambda row: _proved(row, "mip"),
    "runs that left the paper": _left_the_paper,
    "published": _published,
}
COLUMNS |= {f"{solver}, %": partial(_with_solver, solver) for solver in ("cbc", "highs", "scip", "pulp", "native")}
