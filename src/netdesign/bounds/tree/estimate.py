"""Estimates how many nodes are left, from the course of the search so far."""

import math
from typing import NamedTuple

GROWTH = 1.1
"""A point of the course is kept each time the nodes have grown by this factor."""
LOOK_BACK = 4.0
MOST = 1e18


class Stand(NamedTuple):
    nodes_done: int
    nodes_open: int
    bound: float


class TreeSize:
    """While the tree widens, each doubling of the nodes raises the bound by about the same amount.

    Once it narrows, the open nodes fall at about a steady rate. The estimate is the lesser of the two extrapolations.
    """

    def __init__(self) -> None:
        self._course: list[Stand] = []

    def nodes_left(self, now: Stand, cutoff: float) -> float:
        course = self._course
        if not course or now.nodes_done > GROWTH * course[-1].nodes_done:
            course.append(now)
        if now.bound >= cutoff:
            return 0.0
        left = MOST
        then = next((stand for stand in reversed(course) if stand.nodes_done * LOOK_BACK <= now.nodes_done), course[0])
        if now.bound > then.bound:
            exponent = math.log(max(now.nodes_done, 1) / max(then.nodes_done, 1)) / (now.bound - then.bound)
            left = now.nodes_done * math.expm1(min(exponent * (cutoff - now.bound), math.log(MOST))) or MOST
        then = course[max(len(course) - 3, 0)]
        if now.nodes_open < then.nodes_open:
            left = min(left, now.nodes_open * (now.nodes_done - then.nodes_done) / (then.nodes_open - now.nodes_open))
        return min(max(left, now.nodes_open, 1.0), MOST)
