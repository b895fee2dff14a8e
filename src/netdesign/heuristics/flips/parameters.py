"""The parameters of the flips. Temperatures and margins are shares of the mean fixed cost of an open arc."""

from typing import NamedTuple


class FlipParameters(NamedTuple):
    restart: float = 0.5  # the first temperature of a chain, over the whole network
    hot: float = 0.25  # a region's cycle starts between `warm` and `hot`, and cools to `cold` and then to `frozen`
    warm: float = 0.07
    cold: float = 0.03
    frozen: float = 0.003
    between_cycles: float = 0.1  # the temperature at which a cycle's result is accepted
    least_gain: float = 0.02  # what counts as progress
    pool_margin: float = 0.3  # how far above the best a design is still routed
    cut_penalty: float = 2.0  # added to the cost of a design that violates a cut
    least_region: int = 10  # in nodes; the sizes have a long tail
    cycle_work: float = 500  # per pair of an open arc and an open arc of the region
    turn_work: float = 1e8
    routing_work: float = 2e4  # the least work between two routing LPs, per arc of the design's paths
    patience: float = 0.7  # a chain ends after this many cycles a node without progress
    cycle_share: float = 0.3  # how often a move flips a cycle of arcs where the balance does not force it
    mirror_share: float = 0.4  # how often it also flips the reverse arcs
    longest_cycle: int = 7
    check_after: int = (
        30  # a design that has stood for so many moves is priced more closely, lest a low estimate hold it
    )
    move_iterations: int = 100  # of the bundle method
    most_nodes: int = 2_000  # the search for cuts holds a table of all pairs
    most_labels: int = 250_000  # origins times nodes


FLIP = FlipParameters()
