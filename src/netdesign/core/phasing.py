"""The cheapest purchases over time for given loads: a shortest path through each chain's likely states."""

import numpy as np

from netdesign.core.problem import Problem
from netdesign.core.ties import SLACK, Chains
from netdesign.kernels.graph import Floats, Ints, Mask
from netdesign.kernels.tolerances import FITS
from netdesign.network.modules import ModuleChoice

NEVER = 1e30
"""The cost of what is forbidden. Unlike `inf`, it can be multiplied by 0."""


class Phasing:
    """Arrays are by chain, period and entry of the state. A state's own `cost` is that of being in it for a period."""

    def __init__(self, problem: Problem) -> None:
        assert problem.ties is not None
        facilities, self.chains = problem.facilities, problem.ties.chains
        column, closed = self.chains.column, np.zeros(problem.arc_count - facilities.link_count)
        self.link = link = column[..., 0]

        def entries(of_links: Floats | Mask, of_modules: Floats) -> Floats:
            return np.asarray(np.concatenate([of_links[: facilities.link_count], closed, of_modules, [0.0]])[column])

        self.cost, self.capacity = (
            entries(problem.link_cost, facilities.cost),
            entries(facilities.base, facilities.size),
        )
        self._most = entries(problem.may_open, facilities.most)
        self._must_open, self._is_sized = problem.must_open[link], np.isin(link, facilities.sized)
        self._is_single = (facilities.choice[link] == ModuleChoice.ONE).any(axis=1)
        self._rise, self._fall = self.chains.rise.clip(max=NEVER), self.chains.fall.clip(max=NEVER)

    def states(self, columns: Floats) -> Floats:
        return np.asarray(np.append(columns, 0.0)[self.chains.column])

    def _staying(self, chain: Ints, period: int, states: Floats) -> Floats:
        """What it costs to be in each of the chains' states. Each chain has a row of them."""
        at = chain[:, None], period
        is_open, modules = states[..., 0] > 0, states[..., 1:].sum(axis=-1)
        is_barred = ((states > self._most[at] * FITS) | (states < self.chains.least[at])).any(axis=-1) | (
            self._must_open[at] & ~is_open
        )
        is_barred |= (self._is_sized[at] & is_open & (modules == 0)) | (self._is_single[chain, None] & (modules > 1))
        return np.asarray((states * self.cost[at]).sum(axis=-1) + NEVER * is_barred)

    def _changing(self, chain: Ints, period: int, step: Floats) -> Floats:
        at, step = (chain[:, None], period), np.where(np.abs(step) > SLACK, step, 0.0)
        cost = np.where(step > 0, step * self._rise[at], -step * self._fall[at]).sum(axis=-1)
        size = self.chains.size[at]
        shrinks = (step * size).sum(axis=-1) < -SLACK * size.max(axis=-1)
        return np.asarray(cost + NEVER * (shrinks & self.chains.stays[chain, None]))

    def cost_of(self, chain: Ints, states: Floats) -> Floats:
        """The cost of each of these courses of a chain over all periods."""
        steps = np.diff(states, axis=1, prepend=self.chains.existing[chain, None])
        each = (
            self._staying(chain, at, states[:, [at]]) + self._changing(chain, at, steps[:, [at]])
            for at in range(states.shape[1])
        )
        return np.asarray(sum(each, np.zeros((len(chain), 1)))[:, 0])

    def cheapest(self, needed: Floats, load: Floats, may_open: Mask) -> Floats:
        """`needed` has the states that each period would have by itself, for its `load` on each link."""
        options = _likely_states(self.chains, needed, self._is_single)
        chain, count = np.arange(len(options)), options.shape[1]
        steps = (options[:, None] - options[:, :, None]).reshape(len(chain), count**2, options.shape[2])
        total, earlier = self._changing(chain, 0, options - self.chains.existing[:, None]), []
        for period, link in enumerate(self.link.T):
            if period:
                ways = total[:, :, None] + self._changing(chain, period, steps).reshape(len(chain), count, count)
                total = ways.min(axis=1)
                earlier.append(ways.argmin(axis=1))
            is_short = (options * self.capacity[:, None, period]).sum(axis=-1) * FITS < load[link, None]
            is_unfit = np.where(options[..., 0] > 0, is_short | ~may_open[link, None], needed[:, None, period, 0] > 0)
            total = total + self._staying(chain, period, options) + NEVER * is_unfit
        course = [total.argmin(axis=1)]
        for before in reversed(earlier):
            course.append(before[chain, course[-1]])
        return np.asarray(options[chain[:, None], np.array(course[::-1]).T])


def _likely_states(chains: Chains, needed: Floats, is_single: Mask) -> Floats:
    """Closed; open with no module or one; what exists; what a period needs, or all up to it. Each is there once."""
    count, _, width = needed.shape
    if chains.least.any():
        needed = np.concatenate(
            [np.maximum(needed, chains.least), np.maximum(chains.least, needed * (np.arange(width) == 0))], axis=1
        )
    simple = np.vstack([np.zeros(width), np.eye(width)])
    simple[1:, 0] = 1.0
    so_far = np.maximum.accumulate(np.concatenate([chains.existing[:, None], needed], axis=1), axis=1)
    states = np.concatenate([np.tile(simple, (count, 1, 1)), needed, so_far * ~is_single[:, None, None]], axis=1)
    keys = states @ np.sqrt(np.arange(width) + np.pi)
    order = np.argsort(keys, axis=1, kind="stable")
    is_again = np.diff(np.take_along_axis(keys, order, 1), axis=1, prepend=-1.0) == 0
    order = np.take_along_axis(order, np.argsort(is_again, axis=1, kind="stable"), 1)
    return np.take_along_axis(states, order[:, : (~is_again).sum(axis=1).max(initial=1), None], 1)


def phasing_of(problem: Problem) -> Phasing:
    if "phasing" not in problem.__dict__:
        problem.__dict__["phasing"] = Phasing(problem)
    phasing: Phasing = problem.__dict__["phasing"]
    return phasing


def phased(problem: Problem, columns: Floats, load: Floats, may_open: Mask) -> Floats:
    """The purchase that each period needs by itself, with each chain's cheapest course in place of its own."""
    ties, columns = problem.ties, np.append(columns, 0.0)
    assert ties is not None
    np.maximum.at(columns, ties.leader, columns[ties.follower])
    if len(ties.chains.column):
        phasing = phasing_of(problem)
        columns[ties.chains.column] = phasing.cheapest(phasing.states(columns[:-1]), load, may_open)
    columns[ties.follower] = columns[ties.leader]
    columns[: problem.arc_count] = columns[problem.facilities.link]
    return columns[:-1]
