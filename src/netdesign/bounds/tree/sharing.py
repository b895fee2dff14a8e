"""Several workers on one tree. Each open node has one owner; they exchange reports, and nodes to even out the work.

The bound is safe because messages reach all workers in one order. A giver counts the nodes that it gave in its own
bound until the taker's report, which counts them, says that they have arrived.
"""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.tree.estimate import Stand, TreeSize
from netdesign.bounds.tree.nodes import TreeNode
from netdesign.bounds.tree.search import Tree
from netdesign.kernels.graph import Floats

MOST_GIVEN = 24
LEAST_BACKLOG = 40
"""A worker that has work gets nodes only from one with this many better ones."""


class Gift(NamedTuple):
    to: int
    serial: int
    nodes: list[TreeNode]


class TreeReport(NamedTuple):
    """`token` tells a worker from its successor. `arrived` has, by the giver's token, the serial of its last gift.

    `bound` holds for all nodes that the worker answers for, and `next_bound` is that of its next work: infinite
    without any, and minus infinity where it has no room for more.
    """

    worker: int
    token: int
    bound: float
    next_bound: float
    nodes_done: int
    nodes_open: int
    learnt: Floats
    step: float
    arrived: dict[int, int]
    gifts: list[Gift]


class SharedTree:
    """Only the worker that has the `root` knows of every report, so only its `bound` is that of the whole tree."""

    def __init__(self, tree: Tree, worker: int, token: int, root: TreeNode | None) -> None:
        self.tree, self._worker, self._token, self._root = tree, worker, token, root
        self._others: dict[int, TreeReport] = {}
        self._arrived: dict[int, int] = {}
        self._on_the_way: dict[int, tuple[int, float]] = {}  # by the taker's token: the serial and the least bound
        self._serial, self._reported, self._must_answer = 0, (-1, 0.0), False
        self._size = TreeSize()
        if root is not None:
            tree.nodes.add(root)

    @property
    def _own_bound(self) -> float:
        return min([self.tree.bound, *(bound for _, bound in self._on_the_way.values())])

    @property
    def _least_known(self) -> float:
        return min([self._own_bound, *(other.bound for other in self._others.values())])

    @property
    def bound(self) -> float:
        return -math.inf if self._root is None else self._least_known

    @property
    def nodes_done(self) -> int:
        return self.tree.count + sum(other.nodes_done for other in self._others.values())

    @property
    def has_work(self) -> bool:
        """Whether any worker has open nodes to work on."""
        return self.tree.has_work or any(other.next_bound < math.inf for other in self._others.values())

    def nodes_left(self) -> float:
        """An estimate. Call it regularly, since it learns from each call."""
        if not self.nodes_done:
            return math.inf
        nodes_open = len(self.tree.nodes) + sum(other.nodes_open for other in self._others.values())
        return self._size.nodes_left(Stand(self.nodes_done, nodes_open, self._least_known), self.tree.goal.cutoff())

    def receive(self, report: TreeReport) -> None:
        known = self._others.get(report.worker)
        self._must_answer |= known is None or known.token != report.token
        if known is not None and known.token != report.token:
            # That worker died with its nodes, so the search starts again from the root.
            self._on_the_way.pop(known.token, None)
            if self._root is not None:
                self.tree.nodes.add(self._root)
        self._others[report.worker] = report._replace(gifts=[])
        if report.token in self._on_the_way and report.arrived.get(self._token) == self._on_the_way[report.token][0]:
            del self._on_the_way[report.token]
            self._must_answer = True
        for gift in report.gifts:
            if gift.to == self._token:
                self._arrived[report.token], self._must_answer = gift.serial, True
                self.tree.nodes.add_all(gift.nodes)
        if report.nodes_done and not self.tree.count:
            self.tree.relaxation.step = report.step
        self.tree.brancher.heard = np.sum([other.learnt for other in self._others.values()], axis=0)

    def _gift_for(self, other: TreeReport) -> Gift | None:
        if other.token in self._on_the_way or not self.tree.has_work:
            return None
        least = 0 if other.next_bound == math.inf else LEAST_BACKLOG
        if not (nodes := self.tree.nodes.give_away(other.next_bound, least, MOST_GIVEN)):
            return None
        self._serial += 1
        self._on_the_way[other.token] = self._serial, min(node.bound for node in nodes)
        return Gift(other.token, self._serial, nodes)

    def report(self) -> TreeReport | None:
        """What to tell all the others, if there is anything new."""
        tree = self.tree
        gifts = [gift for other in self._others.values() if (gift := self._gift_for(other)) is not None]
        if (state := (tree.count, self._own_bound)) == self._reported and not gifts and not self._must_answer:
            return None
        self._reported, self._must_answer = state, False
        next_bound = tree.nodes.bound if tree.has_work else math.inf
        if tree.has_work and not tree.nodes.has_room:
            next_bound = -math.inf
        progress = tree.count, len(tree.nodes), tree.brancher.learnt.copy(), tree.relaxation.step
        return TreeReport(self._worker, self._token, self._own_bound, next_bound, *progress, dict(self._arrived), gifts)
