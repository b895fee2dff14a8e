"""Reliability branching: by pseudo-costs, and by probing both children of an arc whose pseudo-costs are young."""

import numpy as np

from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.bounds.tree.bounding import Bounded, Bounder
from netdesign.bounds.tree.nodes import Branch, TreeNode
from netdesign.bounds.tree.parameters import TREE
from netdesign.kernels.graph import Floats

GAIN, CHANGE = 0, 1
GUESS_WEIGHT = 0.01
LEAST_CHANGE = 0.05


class Brancher:
    """`learnt[GAIN or CHANGE, side, arc]` sums this worker's observations, and `heard` those of the others.

    A pseudo-cost is the ratio of the two sums. A mean of ratios would be ruled by the noise in small changes.
    """

    def __init__(self, bounder: Bounder, fixed_cost: Floats) -> None:
        self._bounder = bounder
        self._guess = TREE.first_guess * (fixed_cost + 1e-3 * np.median(fixed_cost) + 1e-9)
        self.learnt, self.heard = np.zeros((2, 2, 2, len(fixed_cost)))

    def learn(self, branch: Branch, value: float, cutoff: float) -> None:
        """A child that reached the cutoff might have gained more, so it counts for at least what was expected."""
        gained, changed = self.learnt[:, branch.side, branch.arc].tolist()
        gain, change = min(value, cutoff) - branch.value, abs(branch.side - branch.y) ** TREE.power
        if value >= cutoff:
            gain = max(gain, gained / (changed + GUESS_WEIGHT) * change)
        if abs(gain) < np.inf:
            kept = 1 - TREE.fading
            self.learnt[:, branch.side, branch.arc] = kept * gained + gain, kept * changed + change

    def children(self, node: Bounded, cutoff: float) -> list[TreeNode]:
        """Two nodes that together hold all designs of this one; the likelier to hold the best comes last."""
        free = np.flatnonzero(node.status == FREE)
        gained, changed = self.learnt[:, :, free] + self.heard[:, :, free]
        y, gap = np.clip(node.y[free], 1e-3, 1 - 1e-3), cutoff - node.bound
        change = np.array((y, 1 - y)) ** TREE.power
        gain = (np.maximum(gained, 0) + GUESS_WEIGHT * self._guess[free]) / (changed + GUESS_WEIGHT) * change
        score, is_young = _score(gain, gap), (changed < TREE.reliable * change).any(axis=0)
        best, chosen, children = -1.0, 0, None
        for place in np.argsort(-score)[: TREE.candidates].tolist():
            probed, value = None, score[place]
            if is_young[place] and LEAST_CHANGE < y[place] < 1 - LEAST_CHANGE:
                probed = [self._probe(child, cutoff) for child in _split(node, int(free[place]))]
                if max(child.bound for child in probed) >= cutoff:
                    return probed
                value = _score(np.array([child.bound - node.bound for child in probed]), gap)
            if value > best:
                best, chosen, children = value, place, probed
        children = children or _split(node, int(free[chosen]))
        return children if y[chosen] > 0.4 else children[::-1]

    def _probe(self, child: TreeNode, cutoff: float) -> TreeNode:
        assert child.branch is not None
        probed, value = self._bounder.probe(child, cutoff)
        self.learn(child.branch, value, cutoff)
        return probed


def _score(gain: Floats, gap: float) -> Floats:
    return np.asarray((gain[CLOSED] + 1e-4 * gap) ** TREE.closing_power * (gain[OPEN] + 1e-4 * gap))


def _split(node: Bounded, arc: int) -> list[TreeNode]:
    children = []
    for side in (CLOSED, OPEN):
        status = node.status.astype(np.int8)
        status[arc] = side
        branch = Branch(arc, side, float(node.y[arc]), node.value)
        children.append(TreeNode(node.bound_with(arc, side), status, node.multipliers, branch))
    return children
