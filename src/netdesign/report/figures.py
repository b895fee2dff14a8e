"""The study's figures. Each function draws on the axes that it is given."""

import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.figure import Figure

History = Sequence[Sequence[float]]
"""Pairs of seconds and percent above the reference, for one run."""
MARKERS = [(shape, fill) for fill in ("k", "w", "0.6") for shape in "Dos^v<>PX*"]
REACHED, SHORTEST = 1.0, 0.1
"""In the performance profile, a run is done within this percentage, and takes at least so many seconds."""


class Comparison(NamedTuple):
    """It holds, by method, each instance's final gap (NaN without a design), each history, and the published means.

    A published mean is a pair of seconds (NaN if not printed) and gap.
    """

    reference: str
    gaps: Mapping[str, Sequence[float]]
    histories: Mapping[str, Sequence[History]]
    published: Mapping[str, tuple[float, float]]


def _style(position: int) -> dict[str, Any]:
    return {"color": f"C{position % 10}", "linestyle": ("-", "--", ":")[position // 10 % 3]}


def plot_profile(axes: Any, comparison: Comparison) -> None:
    """The share of instances solved to within each gap. A run without a design never counts as solved."""
    finite = [gap for gaps in comparison.gaps.values() for gap in gaps if np.isfinite(gap)]
    end = 1.5 * max([0.1, *finite])
    for position, (method, gaps) in enumerate(comparison.gaps.items()):
        solved = np.sort(np.maximum([gap for gap in gaps if np.isfinite(gap)], 0.0))
        shares = np.arange(len(solved) + 1) / len(gaps)
        axes.step([0, *solved, end], [*shares, shares[-1]], where="post", label=method, **_style(position))
    axes.set_xscale("symlog", linthresh=0.01)
    axes.set(xlim=(0, end), ylim=(0, 1.02), title="Final gaps", ylabel="share of instances")
    axes.set_xlabel(f"within this % of {comparison.reference}")


def _seconds_to_reach(history: History) -> float:
    return min((max(seconds, SHORTEST) for seconds, gap in history if gap <= REACHED), default=np.inf)


def plot_time_profile(axes: Any, comparison: Comparison) -> None:
    """Dolan and Moré's profile: the share of instances that a method solves within a factor of the quickest's time."""
    methods = [method for method in comparison.gaps if method in comparison.histories]
    seconds = np.array([list(map(_seconds_to_reach, comparison.histories[method])) for method in methods])
    ratios = seconds / np.nan_to_num(seconds.min(axis=0), posinf=1.0) if methods else seconds
    end = 1.5 * max(2.0, ratios[np.isfinite(ratios)].max(initial=0))
    for method, own in zip(methods, ratios, strict=True):
        reached = np.sort(own[np.isfinite(own)])
        shares = np.arange(len(reached) + 1) / len(own)
        axes.step(
            [1, *reached, end], [*shares, shares[-1]], where="post", **_style(list(comparison.gaps).index(method))
        )
    axes.set_xscale("log", base=2 if end < 100 else 10)
    axes.set(xlim=(1, end), ylim=(0, 1.02), title="Performance profile", ylabel="share of instances")
    axes.set_xlabel(f"time to within {REACHED:g}% of {comparison.reference},\nas a multiple of the quickest method's")


def plot_gap_over_time(axes: Any, comparison: Comparison) -> None:
    """A method's mean gap, from the moment that all its runs have a design."""
    for position, method in enumerate(comparison.gaps):
        if (histories := comparison.histories.get(method)) and all(histories):
            first = max(history[0][0] for history in histories)
            times = sorted({max(point[0], first, 0.01) for history in histories for point in history})
            means = [np.mean([min(gap for when, gap in run if when <= time) for run in histories]) for time in times]
            axes.step(times, means, where="post", **_style(position))
    for position, (method, (seconds, gap)) in enumerate(comparison.published.items()):
        style = {"color": "k", "label": f"{method} (published)"}
        if np.isfinite(seconds):
            shape, fill = MARKERS[position % len(MARKERS)]
            axes.plot(seconds, gap, linestyle="", marker=shape, markerfacecolor=fill, markersize=6, **style)
        else:
            axes.axhline(gap, linestyle=(0, (1 + 2 * position, 2)), linewidth=0.8, **style)
    if axes.dataLim.x1 > 0:
        axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=0.1)
    axes.set_ylim(bottom=min(0.0, axes.dataLim.y0) - 0.02)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(title="Gap over time", xlabel="seconds")
    axes.set_ylabel(f"mean % above {comparison.reference}")


def comparison_files(comparison: Comparison) -> dict[str, bytes]:
    """The three plots as SVG and as PDF, by suffix. The same data gives the same bytes."""
    settings = {"svg.hashsalt": "netdesign", "svg.fonttype": "none", "text.parse_math": False, "pdf.fonttype": 42}
    with matplotlib.rc_context(settings):  # type: ignore[arg-type]
        rows = (len(comparison.gaps) + len(comparison.published) + 2) // 3
        # Fixed margins: those that a layout engine solves for differ in their last digits, and with them the SVG's ids.
        figure, files = Figure(figsize=(11, height := 4.3 + 0.22 * rows)), {}
        figure.subplots_adjust(0.06, 1 - 3.35 / height, 0.98, 1 - 0.35 / height, wspace=0.27)
        for axes, plot in zip(
            figure.subplots(1, 3), (plot_profile, plot_time_profile, plot_gap_over_time), strict=True
        ):
            plot(axes, comparison)
            axes.xaxis.set_major_formatter(lambda x, _: f"{x / 1000:g}k" if x >= 1000 and x % 1000 == 0 else f"{x:g}")
            axes.xaxis.set_minor_formatter("")
            axes.grid(alpha=0.3)
        figure.legend(loc="lower center", ncols=3, frameon=False)
        for kind, undated in (("svg", {"Date": None}), ("pdf", {"CreationDate": None, "Producer": None})):
            figure.savefig(content := io.BytesIO(), format=kind, metadata=undated | {"Creator": None})
            files[f".{kind}"] = content.getvalue()
    return files
