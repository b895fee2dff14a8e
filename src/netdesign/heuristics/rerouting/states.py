"""What the kernel keeps for a planner's rules. It is compiled without all this where `states` is None.

The kernel knows only failures of single links, and failure `e` is that of link `e`.
After a failure, only the commodities that crossed the link move, each to one other path. A protected commodity's
backup holds its capacity in all states, and is also its path after a failure.
"""

from typing import NamedTuple

import numpy as np

from netdesign.heuristics.rerouting.loads import Loads
from netdesign.kernels.graph import Floats, Graph, Mask
from netdesign.kernels.jit import inlined
from netdesign.kernels.rules import NORMAL, Labels, Rules

NOISE = 1e-10


class StateLoads(NamedTuple):
    """While link `e` is down, the load of entry `i` of `Loads.load` is `shift[i, e]` above its normal one.

    `reserve[i]` is the largest of those, and is part of that load. `length` and `is_barred` are room for a search.
    """

    rules: Rules
    shift: Floats
    reserve: Floats
    labels: Labels
    length: Floats
    is_barred: Mask


@inlined
def load_entry(graph: Graph, states: StateLoads, commodity: int, arc: int) -> int:
    return int(states.rules.scenario[commodity] * len(graph.row) + graph.row[arc])


@inlined
def load_met(graph: Graph, loads: Loads, states: StateLoads | None, commodity: int, state: int, arc: int) -> float:
    """The load that a path in this state adds to."""
    if states is None:
        return float(loads.load[graph.row[arc]])
    entry = load_entry(graph, states, commodity, arc)
    return float(loads.load[entry] + (states.shift[entry, state] - states.reserve[entry] if state >= 0 else 0.0))


@inlined
def paid_share(states: StateLoads | None, commodity: int, state: int) -> float:
    """The share of the unit costs that a path pays in this state."""
    if states is None:
        return 1.0
    return float(states.rules.weight[commodity]) if state == NORMAL else 0.0


@inlined
def unserved_cost(states: StateLoads, commodity: int, amount: float) -> float:
    penalty = states.rules.penalty[commodity]
    return np.inf if penalty == np.inf else float(amount * penalty * states.rules.weight[commodity])


@inlined
def shift_load(loads: Loads, states: StateLoads, entry: int, failed: int, amount: float) -> None:
    before, reserve = states.shift[entry, failed], states.reserve[entry]
    states.shift[entry, failed] = after = before + amount if abs(before + amount) > NOISE else 0.0
    if after > reserve:
        reserve = after
    elif after < before == reserve > 0:
        reserve = 0.0
        for other in range(states.shift.shape[1]):
            reserve = max(reserve, states.shift[entry, other])
    loads.load[entry] += reserve - states.reserve[entry]
    states.reserve[entry] = reserve
