"""The open nodes: least bound first while they fit in memory, and depth first beyond that."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.bounds.lagrangian.row_ascent import Multipliers


class Branch(NamedTuple):
    """How a node came from its parent, whose relaxation had this `value`, with this `y` on the arc."""

    arc: int
    side: int
    y: float
    value: float


class TreeNode(NamedTuple):
    """`bound` holds for every design with these fixings. The multipliers are a start, and may be a sibling's too.

    `effort` counts the attempts to settle a leaf.
    """

    bound: float
    status: NDArray[np.int8]
    multipliers: Multipliers
    branch: Branch | None = None
    effort: int = 0

    @property
    def size(self) -> int:
        """In bytes, if it shares nothing."""
        start = self.multipliers
        arrays = self.status, start.potential, start.balance, start.capacity, start.row, *start.rows
        return 1500 + sum(array.nbytes for array in arrays)


class OpenNodes:
    def __init__(self, most_bytes: float) -> None:
        self._most_bytes, self._bytes = most_bytes, 0
        self._heap: list[tuple[float, int, int, TreeNode]] = []
        self._stack: list[TreeNode] = []
        self._order = itertools.count()

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    @property
    def bound(self) -> float:
        return min([self._heap[0][0] if self._heap else math.inf, *(node.bound for node in self._stack)])

    def add(self, node: TreeNode, *, is_next: bool = False) -> None:
        """Once a node is on the stack for lack of memory, so are all that follow, until the stack is done."""
        if is_next or self._stack or not self.has_room:
            self._stack.append(node)
        else:
            self._push(node)

    def add_all(self, nodes: list[TreeNode]) -> None:
        """Nodes from another worker, which gets none while it has no room."""
        for node in nodes:
            self._push(node)

    @property
    def has_room(self) -> bool:
        return self._bytes < self._most_bytes

    def _push(self, node: TreeNode) -> None:
        size = node.size
        self._bytes += size
        heapq.heappush(self._heap, (node.bound, -next(self._order), size, node))

    def pop(self) -> TreeNode:
        return self._stack.pop() if self._stack else self._pop_best()

    def _pop_best(self) -> TreeNode:
        _, _, size, node = heapq.heappop(self._heap)
        self._bytes -= size
        return node

    def give_away(self, below: float, least: int, most: int) -> list[TreeNode]:
        """Every second of the best nodes whose bound is below this, if at least so many are.

        Where the taker has nothing and the heap is empty, it gets the node at the bottom of the stack.
        """
        best: list[TreeNode] = []
        while self._heap and len(best) < 2 * most and self._heap[0][0] < below:
            best.append(self._pop_best())
        if len(best) < least:
            self.add_all(best)
            return []
        if len(best) < 2 and self._stack and not least:
            return best or ([self._stack.pop(0)] if len(self._stack) > 1 else [])
        self.add_all(best[::2])
        return best[1::2]

    def drop_from(self, cutoff: float) -> None:
        self._heap = [entry for entry in self._heap if entry[0] < cutoff]
        self._bytes = sum(entry[2] for entry in self._heap)
        heapq.heapify(self._heap)
