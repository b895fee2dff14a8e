"""The study's figures. Each function draws on the axes that it is given."""

import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.figure import Figure

History = Sequence[Sequence[float]]
"""Pairs of seconds and percent above the reference, for one run."""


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
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(0, end), ylim=(0, 1.02), title="Performance profile", ylabel="share of instances")
    axes.set_xlabel(f"within this % of {comparison.reference}")


def plot_gap_over_time(axes: Any, comparison: Comparison) -> None:
    """A method's mean gap, from the moment that all its runs have a design."""
    for position, method in enumerate(comparison.gaps):
        if (histories := comparison.histories.get(method)) and all(histories):
            first = max(history[0][0] for history in histories)
            times = sorted({max(point[0], first, 0.01) for history in histories for point in history})
            means = [np.mean([min(gap for when, gap in run if when <= time) for run in histories]) for time in times]
            axes.step(times, means, where="post", **_style(position))
    label = {"xytext": (4, 4), "textcoords": "offset points", "fontsize": 8}
    for method, (seconds, gap) in comparison.published.items():
        if np.isfinite(seconds):
            axes.plot(seconds, gap, "kD", markersize=4)
            axes.annotate(method, (seconds, gap), **label)
        else:
            axes.axhline(gap, color="k", linestyle=":", linewidth=0.8)
            axes.annotate(method, (0, gap), xycoords=axes.get_yaxis_transform(), **label)
    if axes.dataLim.x1 > 0:
        axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=0.1)
    axes.set_ylim(bottom=min(0.0, axes.dataLim.y0) - 0.02)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(title="Gap over time; published means in black", xlabel="seconds")
    axes.set_ylabel(f"mean % above {comparison.reference}")


def comparison_svg(comparison: Comparison) -> str:
    """Draws both plots. The same data gives the same bytes."""
    with matplotlib.rc_context({"svg.hashsalt": "netdesign", "svg.fonttype": "none", "text.parse_math": False}):
        figure = Figure(figsize=(11, 4.6), layout="constrained")
        left, right = figure.subplots(1, 2)
        plot_profile(left, comparison)
        plot_gap_over_time(right, comparison)
        right.xaxis.set_major_formatter("{x:g}")
        for axes in (left, right):
            axes.grid(alpha=0.3)
        figure.legend(loc="outside lower center", ncols=4, frameon=False)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()
