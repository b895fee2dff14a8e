"""The library's `sweep`."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from netdesign.earlier_designs.carrying import carry_over
from netdesign.formats.sheets.csv_folder import write_files
from netdesign.formats.text.files import PathLike, write_text
from netdesign.network.errors import InputError
from netdesign.network.idle_terms import check_terms_can_matter
from netdesign.network.links import arc_keys, described
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.network.vehicles import check_fleets
from netdesign.network.verifier import verified, with_costs
from netdesign.report.page import show
from netdesign.run.run_log import RunLog
from netdesign.run.settings import Settings, check_settings
from netdesign.run.solve import run_method
from netdesign.run.supervisor import Hooks
from netdesign.sweeps.outputs import sweep_page, sweep_table
from netdesign.sweeps.points import Axis, Setting, crossed, setting, title_of
from netdesign.sweeps.sharing import with_bound_of, with_design_of
from netdesign.sweeps.store import Store

Values = Iterable[float | str]


@dataclass(frozen=True)
class Sweep:
    """Each point's result and network by its label, the rows of the one table, and the page."""

    results: dict[str, Result]
    networks: dict[str, Network] = field(repr=False)
    table: list[dict[str, Any]] = field(repr=False)
    html: str = field(repr=False)


class SweepRun:
    """Points that differ only in a limit run from the loosest, whose bounds hold for all."""

    def __init__(
        self,
        axes: Sequence[Axis],
        points: Sequence[Setting],
        settings: Settings,
        folder: Path | None,
        source: Sequence[str] = (),
    ) -> None:
        labels = [point.label for point in points]
        if not points or len(set(labels)) < len(labels):
            raise InputError("a sweep needs at least one point, and each only once")
        measure = axes[0].name if [axis.kind for axis in axes] == ["limit"] else ""
        self._axes, self._points, self._settings, self._folder = axes, points, settings, folder
        for point in points:
            check_terms_can_matter(point.network)
        self.store, self._results = Store(folder, title_of(axes), points, settings.variant, source), dict[str, Result]()
        is_total = all(
            limit.max == math.inf for own in points for limit in own.network.limits if limit.measure == measure
        )
        listed = {own.label: (*own.network.limits, *own.network.total_limits * is_total) for own in points}
        self._limits = {label: limit for label, own in listed.items() for limit in own if limit.measure == measure}
        self._most = {own.label: own.network.most_of(self._limits[own.label]) for own in points if measure}
        self.order = sorted(points, key=lambda point: -self._most.get(point.label, 0.0))
        self.done = set[str]()

    @contextmanager
    def opened(self, only: str | None = None, may_renew: bool = False) -> Iterator[None]:
        """Claims the folder, and takes up the results that are there."""
        with self.store.claimed(only, may_renew):
            for point in self._points:
                result, is_done = self.store.load(point, self._settings)
                if result is not None and result.design is not None and not result.cost_lines:
                    result = described(
                        with_costs(result, verified(point.network, result)), point.network, arc_keys(point.network)
                    )
                self._results |= {} if result is None else {point.label: result}
                self.done |= {point.label} if is_done else set()
            yield

    def _is_no_tighter(self, label: str, other: str) -> bool:
        """A share and a plain number are limits of two kinds."""
        if label == other or not self._most:
            return label == other
        is_alike = (self._limits[label].percent is None) == (self._limits[other].percent is None)
        return self._most[label] >= self._most[other] and (is_alike or self._most[label] == math.inf)

    def _helped(self, point: Setting, result: Result) -> Result:
        for label, other in self._results.items():
            if self._is_no_tighter(label, point.label):
                result = with_bound_of(result, other)
            is_ruled_out = bool(self._most) and (other.objective or math.inf) >= (result.objective or math.inf)
            result = result if is_ruled_out else with_design_of(result, point.network, other, label)
        return result

    def _nearest(self, point: Setting) -> Result | None:
        """The design of the nearest point that has one, unless its network has no link in common with this one."""
        labels = [own.label for own in self.order]
        known = [label for label, result in self._results.items() if result.design is not None]
        near = min(known, key=lambda label: abs(labels.index(label) - labels.index(point.label)), default=None)
        try:
            return self._results[near] if near is not None and carry_over(self._results[near], point.network) else None
        except InputError:
            return None

    def solve(self, point: Setting, hooks: Hooks) -> Result:
        """A point that the others have settled needs no run of its own."""
        result = self._helped(point, RunLog(point.network, self._settings).result())
        if result.status != "optimal" and (result.gap is None or result.gap > self._settings.gap):
            start = result if result.design is not None else self._nearest(point)
            result = self._helped(point, run_method(point.network, self._settings, start, hooks))
        self._results[point.label] = result
        self.store.save(point.label, result)
        return result

    def finish(self) -> Sweep:
        """Each design is tried on all points, until none gains."""
        for _ in self._points:
            before = dict(self._results)
            for point in self.order:
                self._results[point.label] = self._helped(point, self._results[point.label])
            if not (changed := [label for label in before if self._results[label] is not before[label]]):
                break
            for label in changed:
                self.store.save(label, self._results[label])
        results = {point.label: self._results[point.label] for point in self._points}
        pages = {own: self.store.page(own) for own in results if self._folder is not None and results[own].design}
        table = sweep_table(self._axes, self._points, results)
        page = sweep_page(self._axes, self._points, results, {label: path.name for label, path in pages.items()})
        for label, _, network, *_ in (own for own in self._points if own.label in pages):
            title = f"With {title_of(self._axes)} at {label}"
            show(network, results[label], title=title, stress_limit=0).save(pages[label])
        if self._folder is not None:
            write_files({self._folder / "sweep.csv": table})
            write_text(self._folder / "sweep.html", page)
        rows = [dict(zip(table.header, row, strict=True)) for row in table.rows]
        return Sweep(results, {point.label: point.network for point in self._points}, rows, page)


def sweep(
    network: Network | Mapping[Any, Network] | Sequence[Network],
    *,
    exactly: tuple[str, Values] | None = None,
    limit: tuple[str, Values] | None = None,
    factor: tuple[str, Values] | None = None,
    folder: PathLike | None = None,
    renew: bool = False,
    variant: str | None = None,
    method: str = "auto",
    solver: str = "highs",
    survive: str | None = None,
    on_point: Callable[[str, Result], None] | None = None,
    **settings: Any,
) -> Sweep:
    """Solve for each count or `max` of a measure, each factor on a column, or each network; or for two of these.

    `exactly` and `limit` are such as `("DC", [3, 4, 5])`, and `factor` such as `("demands.demand", [1, 1.2])`. The
    other `settings` are those of `solve`, and hold for each point. With a `folder`, it writes each result,
    `sweep.csv` and `sweep.html`, and goes on from the results that are there. With `renew`, it sets aside those
    whose network has changed.
    """
    given = {"exactly": exactly, "limit": limit, "factor": factor}
    axes = [Axis(kind, own[0], list(own[1])) for kind, own in given.items() if own is not None]
    if not isinstance(network, Network):
        named = network.items() if isinstance(network, Mapping) else enumerate(network, 1)
        points = [setting(label, own) for label, own in named]
        axes.append(Axis("network", "network", [point.label for point in points]))
    if not 1 <= len(axes) <= 2:
        raise InputError("sweep varies one thing or two: of exactly, limit, factor, and several networks")
    points = axes[-1].vary(network) if isinstance(network, Network) else points
    if not all(axis.values for axis in axes) or not all(isinstance(point.network, Network) for point in points):
        raise InputError("sweep needs at least one point, and a Network for each")
    points = crossed(points, axes[0].vary) if len(axes) == 2 else points
    points = [own._replace(network=replace(own.network, survive=survive)) if survive else own for own in points]
    for point in points:
        check_fleets(point.network, variant, is_new=True)
    checked = check_settings(variant or points[0].network.variant, method, solver, **settings)
    run = SweepRun(axes, points, checked, None if folder is None else Path(folder))
    with run.opened(may_renew=renew):
        for point in (own for own in run.order if own.label not in run.done):
            if (result := run.solve(point, Hooks())).interrupted:
                raise KeyboardInterrupt
            if on_point is not None:
                on_point(point.label, result)
        return run.finish()
