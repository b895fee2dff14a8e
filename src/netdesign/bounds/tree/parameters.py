"""The parameters of the branch-and-cut."""

from typing import NamedTuple


class TreeParameters(NamedTuple):
    iterations: int = 85  # at a node, and in a probe
    step: float = 0.8  # as a multiple of the one that is best for a single ascent; less leaves the children less noise
    step_after_probe: float = 0.5
    stop_margin: float = 5e-5  # the `float32` value must pass the cutoff by this share to end an ascent

    first_tunings: int = 12  # nodes at which the step size is tuned; later, one in `tune_every`
    tune_every: int = 60
    step_trial: float = 1.4
    least_step_change: float = 0.04

    cut_every: int = 4  # nodes
    walks: int = 20
    most_cuts: int = 20
    least_violation: float = 0.1  # of one of the caller's rows, for it to get a multiplier again

    candidates: int = 6  # arcs that may be probed at a node
    reliable: float = 2.0  # observations like the present one, after which an arc's pseudo-costs are trusted
    power: float = 1.5  # the gain of a branch is taken to grow with this power of the change in `y`
    fading: float = 0.05  # of an arc's earlier observations, with each new one
    closing_power: float = 1.3  # the score is the gain by closing to this power, times the gain by opening
    first_guess: float = 0.3  # of an arc's pseudo-cost, as a share of its fixed cost

    nearly_whole: float = 0.1  # a node whose `y` are all this near to 0 or 1 is rounded and routed
    plunge_every: int = 300  # nodes; a plunge follows the likelier child down to the end, for designs
    leaf_seconds: float = 0.5  # for a leaf's first MIP on single paths, and four times more for each later one
    leaf_nodes: int = 100  # the same with `--iterations`
    leaf_attempts: int = 4
    megabytes: float = 400.0  # of a worker's open nodes

    # On its own, the tree gets its designs from dives.
    root_dives: int = 3
    dive_patience: float = 150.0  # after each so many dives in vain, one more node is done between two dives


TREE = TreeParameters()
