"""The parameters of the annealing. Temperatures and penalties are shares of the mean cost of opening an arc."""

from typing import NamedTuple


class AnnealingParameters(NamedTuple):
    hot: float = 0.7  # a long cycle starts between `warm` and `hot`, and a short one between half of `cool` and `warm`
    warm: float = 0.08
    cool: float = 0.02
    cold: float = 0.0015
    cycle_growth: float = 1.5  # of the work, from one long cycle to the next
    turn_work: float = 1e7  # about a sixth of a second
    routing_margin: float = 1.02  # a cycle's design gets its routing LP up to this multiple of the best cost
    first_penalty: float = 0.3  # for overloading an arc by a mean demand
    least_penalty: float = 0.01
    penalty_period: int = 40  # moves, after which the overloaded arcs' penalties rise or, if there are none, all fall
    penalty_rise: float = 1.05
    penalty_fall: float = 0.97
    overload_step: float = 0.25  # any overload counts as this many mean demands more, so that a slight one is removed
    split_cost: float = 6.0  # for each further route that an arc with too little room causes; a move pays a random part
    free_split_share: float = 0.3  # of the moves, which pay none, so that a split route can come back as it was
    routes_per_arc: float = 5.0  # with more, a route matters less: penalties and the last temperature shrink to match
    most_neighbours: int = 10  # routes that a move also removes near its arc
    swap_share: float = 0.5  # how often closing an arc also makes a closed one nearby free
    both_ways_share: float = 0.3  # how often an arc's reverse is treated like it


ANNEAL = AnnealingParameters()
