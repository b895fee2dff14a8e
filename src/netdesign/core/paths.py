"""Many paths in a few flat arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netdesign.core.problem import Problem
from netdesign.kernels.graph import Floats, Ints, Mask


class Table(Protocol):
    """How kernels hold paths: row `p` has one in the first `hops[p]` entries of `arcs[p]`."""

    @property
    def arcs(self) -> NDArray[Any]: ...

    @property
    def hops(self) -> Ints: ...


@dataclass(frozen=True, eq=False)
class Paths:
    """Path `p` belongs to `commodity[p]` and has `hops[p]` arcs; `arcs` lists them path after path.

    In a timetable, `times` says when each path enters each of its arcs.
    """

    commodity: Ints
    hops: Ints
    arcs: Ints
    times: Floats | None = None

    @classmethod
    def from_lists(cls, commodities: Sequence[int], paths: Sequence[Sequence[int]]) -> "Paths":
        hops = np.array([len(path) for path in paths], np.int64)
        return cls(np.array(commodities, np.int64), hops, np.array([arc for path in paths for arc in path], np.int64))

    @classmethod
    def from_table(cls, table: Table, commodity: Ints | None = None) -> "Paths":
        """The rows that hold a path. Row `k` belongs to commodity `k`, unless `commodity` says otherwise."""
        rows = np.flatnonzero(table.hops)
        hops = table.hops[rows]
        width = hops.max(initial=0)
        arcs = table.arcs[rows, :width][np.arange(width) < hops[:, None]].astype(np.int64)
        return cls(rows if commodity is None else commodity[rows], hops, arcs)

    @classmethod
    def join(cls, parts: Iterable["Paths"]) -> "Paths":
        fields = zip(*((part.commodity, part.hops, part.arcs) for part in parts), strict=True)
        return cls(*(np.concatenate(field) for field in fields))

    def __len__(self) -> int:
        return len(self.commodity)

    @cached_property
    def owner(self) -> Ints:
        """The path of each entry of `arcs`."""
        return np.repeat(np.arange(len(self)), self.hops)

    @cached_property
    def keys(self) -> NDArray[np.uint64]:
        """A hash of each path's commodity and set of arcs, with their times."""
        keys = _mix(~self.commodity)
        np.add.at(
            keys, self.owner, _mix(self.arcs if self.times is None else (self.times.astype(np.int64) << 20) + self.arcs)
        )
        return keys

    def to_lists(self) -> list[list[int]]:
        arcs, ends = self.arcs.tolist(), np.cumsum(self.hops).tolist()
        return [arcs[end - hops : end] for end, hops in zip(ends, self.hops.tolist(), strict=True)]

    def write_to(self, table: Table, rows: Ints) -> None:
        position = np.arange(len(self.arcs)) - (np.cumsum(self.hops) - self.hops)[self.owner]
        table.arcs[rows[self.owner], position] = self.arcs
        table.hops[rows] = self.hops

    def select(self, chosen: Mask) -> "Paths":
        kept = chosen[self.owner]
        times = None if self.times is None else self.times[kept]
        return Paths(self.commodity[chosen], self.hops[chosen], self.arcs[kept], times)

    def renumbered(self, commodity: Ints) -> "Paths":
        return Paths(commodity[self.commodity], self.hops, self.arcs)

    def first_copies(self) -> Mask:
        first = np.zeros(len(self), bool)
        first[np.unique(self.keys, return_index=True)[1]] = True
        return first

    def distinct(self) -> "Paths":
        return self.select(self.first_copies())

    def within(self, arcs: Mask) -> Mask:
        """For each path, whether it uses no other arcs than these."""
        return np.asarray(np.bincount(self.owner[~arcs[self.arcs]], minlength=len(self)) == 0)

    def pairs(self, arc_count: int) -> Ints:
        """For each entry of `arcs`, one number for its commodity and arc."""
        return self.commodity[self.owner] * arc_count + self.arcs

    def costs(self, problem: Problem) -> Floats:
        """The cost of each path if it carries its commodity's whole demand."""
        return _sums(self.owner, problem.flow_cost(self.commodity[self.owner], self.arcs), len(self))

    def measured(self, problem: Problem, share: Floats) -> Floats:
        """What these flows, and the demand that they leave unserved, add to each row of the measures."""
        measures, count = problem.measures, problem.commodity_count
        assert measures is not None
        lacking = np.maximum(1 - _sums(self.commodity, share, count), 0.0) * problem.is_optional
        commodity, steps = self.commodity[self.owner], np.arange(len(self.arcs))
        uses = sparse.csr_array((share[self.owner], (steps, commodity)), (len(steps), count))
        each = measures.per_unit(problem.demands[commodity], self.arcs) @ uses
        each = each + measures.per_lacking(problem.demands) * lacking
        return np.asarray((each * measures.weight[:, problem.scenario]) @ problem.graph.demand)

    def carried(self, problem: Problem, share: Floats) -> Floats:
        """The flow on each arc, with a row for each scenario."""
        place, scenarios = (
            problem.scenario[self.commodity[self.owner]] * problem.arc_count + self.arcs,
            len(problem.states.scenarios),
        )
        amount = (share * problem.graph.demand[self.commodity])[self.owner]
        return _sums(place, amount, scenarios * problem.arc_count).reshape(scenarios, -1)

    def come_back(self, problem: Problem) -> bool:
        """Whether any of them comes to a site twice."""
        start, end = (problem.site[own[self.arcs]] for own in (problem.graph.tail, problem.graph.head))
        path = np.append(self.owner[start != end], np.arange(len(self)))
        visits = path * problem.node_count + np.append(
            end[start != end], problem.site[problem.graph.origin[self.commodity]]
        )
        return len(np.unique(visits)) < len(visits)

    def loads(self, problem: Problem, share: Floats) -> Floats:
        """The flow in each arc's capacity row if each path carries this share of its commodity."""
        return _sums(
            problem.graph.row[self.arcs], (share * problem.graph.demand[self.commodity])[self.owner], problem.arc_count
        )


NO_PATHS = Paths.from_lists([], [])


def look_up(ordered: NDArray[Any], wanted: NDArray[Any]) -> tuple[Ints, Mask]:
    """The position of each wanted value in a sorted array, and whether it is there."""
    position = np.searchsorted(ordered, wanted)
    return position, (position < len(ordered)) & (np.resize(ordered, len(ordered) + 1)[position] == wanted)


def _sums(group: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(group, values, count).astype(np.float64, copy=False)


def _mix(values: Ints) -> NDArray[np.uint64]:
    """The SplitMix64 finaliser."""
    mixed = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(mixed ^ (mixed >> np.uint64(31)))
