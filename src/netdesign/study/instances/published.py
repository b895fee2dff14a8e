"""The values that the papers print."""

import csv
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

TIGHT = ("c100_400_10_F_T_10", "c100_400_30_F_T_10")
"""Their LP bound is so weak that they would swamp a mean, so tables also give the means without them."""


class Bounds(NamedTuple):
    group: str
    lower_bound: float | None
    best_known: float


class Printed(NamedTuple):
    objective: float
    seconds: float | None


class Published:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def _rows(self, name: str) -> list[dict[str, str]]:
        with (self._folder / name).open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    @cached_property
    def bounds(self) -> dict[tuple[str, str], Bounds]:
        """The published lower bounds, by variant and instance."""
        bounds = {
            (row["variant"], row["instance"]): Bounds(row["set"], _number(row["lower_bound"]), float(row["best_known"]))
            for row in self._rows("bounds.csv")
        }
        for row in self._rows("sndlib.csv"):
            if best := _number(row["best_known"]):
                proved = best if row["proven_optimal"] == "true" else None
                bounds["splittable", f"{row['network']}--{row['model']}"] = Bounds("SNDlib", proved, best)
        for row in self._rows("location.csv"):
            best = float(row["best_known"])
            bounds["splittable", row["instance"]] = Bounds(row["set"], best if row["proved"] == "yes" else None, best)
        return bounds

    @cached_property
    def location_sets(self) -> set[str]:
        return {row["set"] for row in self._rows("location.csv")}

    @cached_property
    def timed(self) -> dict[str, str]:
        """Each timed instance's class, such as HCLF."""
        return {row["instance"]: row["class"] for row in self._rows("timed.csv")}

    def timed_class(self, start: str) -> list[str]:
        return [name for name, own in self.timed.items() if own.startswith(start)]

    def sndlib_models(self, variant: str) -> dict[str, str]:
        """One of the library's models for each of its networks, with the variant's routing."""
        routing = "-S-" if variant == "unsplittable" else "-C-"
        return {row["network"]: row["model"].replace("-C-", routing) for row in self._rows("sndlib.csv")}

    @cached_property
    def objectives(self) -> dict[tuple[str, str, str], Printed]:
        """The published objectives, by variant, method and instance."""
        return {
            (row["variant"], row["method"], row["instance"]): Printed(float(row["objective"]), _number(row["seconds"]))
            for row in self._rows("objectives.csv")
        }

    def methods(self, variant: str) -> list[str]:
        return sorted({method for printed_for, method, _ in self.objectives if printed_for == variant})

    @cached_property
    def meanings(self) -> dict[tuple[str, str], str]:
        """By variant and code."""
        return {(row["variant"], row["code"]): row["meaning"] for row in self._rows("methods.csv")}

    def codes_of(self, variant: str, method: str) -> list[str]:
        """The codes under which the papers print the method that one of ours rebuilds."""
        return [row["code"] for row in self._rows("methods.csv") if (row["variant"], row["ours"]) == (variant, method)]

    def paper_set(self, variant: str, letter: str) -> list[str]:
        """The C or R instances of this variant's paper. Its C set includes the `c100_400` files of CPlus."""
        return sorted(
            name
            for (printed_for, name), bounds in self.bounds.items()
            if printed_for == variant and bounds.group.startswith(letter) and not name.startswith("c25_")
        )

    def mean_seconds(self, variant: str, instances: Iterable[str | None]) -> dict[str, float]:
        """The seconds by method, where a paper gives only its mean time. That holds for its whole set, and no other."""
        names = set(instances)
        return {
            row["method"]: float(row["seconds"])
            for row in self._rows("mean_seconds.csv")
            if row["variant"] == variant and names == set(self.paper_set(variant, row["set"]))
        }


def _number(text: str) -> float | None:
    return float(text) if text else None
