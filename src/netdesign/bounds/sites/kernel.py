"""The relaxation of flow conservation on a last mile. It falls apart by facility, as it does for any network.

Each customer has a multiplier. Within the trunk the potentials are shortest distances, under multipliers for the
capacities and the side rows. Each layer of facilities must hold all demand, which is kept as a knapsack.
"""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.facilities.knapsacks import Count, cover, fill, keep_count
from netdesign.bounds.facilities.ties import SizeRows
from netdesign.bounds.lagrangian.rows import CLOSED, FREE, OPEN
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inner, kernel

TAIL, HEAD, FACILITY, PRICE = range(4)
"""The columns of `Trunk.arcs`. The last is the position of the multiplier of the arc's capacity row, or -1."""


class Trunk(NamedTuple):
    """`cost` is by stream and arc, and `use` by side row and arc. The nodes are numbered anew."""

    arcs: Ints
    cost: Floats
    use: Floats
    origin: Ints
    site_node: Ints


class Sites(NamedTuple):
    """Facility `e` has the sizes from `first_size[e]` on, and lies in `layer[e]` and is the gate of `site[e]`, or -1.

    The multipliers are the customers', the ties', from `first_row` on the side rows', and then those of the capacity
    rows, which `owner` has. Side row `m` is at most `limit[m]`, and counts `opening[m, e]`. The row `use_row[i, s]`
    counts `use[i, s, j]`. Site `s` can serve only the customers within its `span`. Each layer must hold its `need`.
    """

    cost: Floats
    demand: Floats
    weight: Floats
    use: Floats
    opening: Floats
    limit: Floats
    first_size: Ints
    capacity: Floats
    size_cost: Floats
    site: Ints
    layer: Ints
    owner: Ints
    order: Ints
    need: Floats
    most_open: Count
    span: Ints
    use_row: Ints
    ties: SizeRows
    first_row: int


class Scratch(NamedTuple):
    """The last evaluation. `value` is what each facility adds if it is open, at the capacity `held`.

    It has the `size` among those in its `window`, which the caller sets: from the first row to the second.
    Site `s` then takes the first `taken[s]` of `items[s]` and the `part[s]` of the next; more room is worth `rent[s]`.
    """

    distance: Floats
    via: Ints
    gain: Floats
    items: Ints
    taken: Ints
    part: Floats
    rent: Floats
    value: Floats
    held: Floats
    largest: Floats
    y: Floats
    members: Ints
    path: Ints
    size: Floats
    window: Ints


class SiteTerms(NamedTuple):
    data: Sites
    trunk: Trunk
    work: Scratch


@inner
def _find_distances(trunk: Trunk, status: Ints, price: Floats, first_row: int, work: Scratch) -> None:
    """Bellman and Ford's method. The arcs are ordered by depth, so a second pass mostly finds nothing."""
    arcs = trunk.arcs
    for stream in range(len(trunk.origin)):
        distance, via, is_changed = work.distance[stream], work.via[stream], True
        distance[:], via[:] = 1e30, -1
        distance[trunk.origin[stream]] = 0.0
        while is_changed:
            is_changed, latest = False, 0
            for arc in range(len(arcs)):
                latest, further = max(latest, arcs[arc, TAIL]), distance[arcs[arc, TAIL]] + trunk.cost[stream, arc]
                if further >= distance[arcs[arc, HEAD]] or (
                    arcs[arc, FACILITY] >= 0 and status[arcs[arc, FACILITY]] == CLOSED
                ):
                    continue
                further += price[arcs[arc, PRICE]] if arcs[arc, PRICE] >= 0 else 0.0
                for row in range(len(trunk.use)):
                    further += price[first_row + row] * trunk.use[row, arc]
                if further < distance[arcs[arc, HEAD]]:
                    distance[arcs[arc, HEAD]], via[arcs[arc, HEAD]] = further, arc
                    is_changed |= arcs[arc, HEAD] <= latest


@inner
def _offers(data: Sites, trunk: Trunk, price: Floats, site: int, work: Scratch) -> tuple[int, float]:
    """Lists the customers that gain at this site, with their gains for each unit. Returns their number and weight."""
    low, high, items = data.span[site, 0], data.span[site, 1], work.items[site]
    gain, own, cost = work.gain[low:high], price[low:high], data.cost[site][low:high]
    for at in range(len(gain)):
        gain[at] = own[at] - cost[at]
    for stream in range(len(data.demand)):
        distance, demand = work.distance[stream, trunk.site_node[site]], data.demand[stream][low:high]
        for at in range(len(gain) if distance > 0 else 0):
            gain[at] -= distance * demand[at]
    for row in range(len(data.use)):
        factor, use = price[data.first_row + data.use_row[row, site]], data.use[row, site][low:high]
        for at in range(len(gain) if factor > 0 else 0):
            gain[at] -= factor * use[at]
    count, wanted = 0, 0.0
    for at in range(len(gain)):
        items[count] = low + at
        count += gain[at] > 0
    for customer in items[:count]:
        work.gain[customer] /= data.weight[customer]
        wanted += data.weight[customer]
    return count, wanted


@inner
def _take(data: Sites, work: Scratch, site: int, count: int, wanted: float, room: float) -> float:
    if wanted > room:
        total, work.taken[site], work.part[site], work.rent[site] = fill(
            work.gain, data.weight, work.items[site], count, room
        )
        return total
    total, work.taken[site], work.part[site], work.rent[site] = 0.0, count, 0.0, 0.0
    for customer in work.items[site, :count]:
        total += work.gain[customer] * data.weight[customer]
    return total


@inner
def _value_facilities(data: Sites, trunk: Trunk, status: Ints, price: Floats, work: Scratch) -> None:
    first, rows, ties = data.first_row, len(data.limit), data.ties
    work.held[:] = 0.0
    for row in range(len(data.owner)):
        work.held[data.owner[row]] += price[first + rows + row]
    for facility in range(len(status)):
        site, refund, count, wanted = data.site[facility], work.held[facility], 0, 0.0
        if status[facility] == CLOSED:
            continue
        if site >= 0:
            count, wanted = _offers(data, trunk, price, site, work)
        least, last = np.inf, work.window[1, facility]
        work.largest[facility] = data.capacity[last]
        for size in range(work.window[0, facility], last + 1):
            value = data.size_cost[size] - refund * data.capacity[size]
            for at in range(ties.first[size], ties.first[size + 1]):
                value += price[len(data.weight) + ties.row[at]] * ties.value[at]
            value -= _take(data, work, site, count, wanted, data.capacity[size]) if site >= 0 else 0.0
            if value < least:
                least, work.held[facility], work.size[facility] = value, data.capacity[size], size
        if site >= 0 and work.held[facility] != data.capacity[last]:
            _take(data, work, site, count, wanted, work.held[facility])
        for row in range(rows):
            least += price[first + row] * data.opening[row, facility]
        work.value[facility] = least


@inner
def _choose(data: Sites, status: Ints, layer: int, work: Scratch) -> float:
    """The least value of this layer's facilities. Those of the layer -1 need not hold anything."""
    total, need, count, place = 0.0, (data.need[layer] * (1 - 1e-6) if layer >= 0 else 0.0), 0, 0
    for facility in data.order:
        if data.layer[facility] == layer:
            work.y[facility] = status[facility] == OPEN or (status[facility] == FREE and work.value[facility] < 0)
            if work.y[facility]:
                total, need = total + work.value[facility], need - work.largest[facility]
            elif status[facility] == FREE and work.largest[facility] > 0:
                work.members[count], count = facility, count + 1
    if need <= 0:
        return total
    total += cover(work.value, work.largest, work.members, count, need, work.y, work.path)
    for position in range(len(data.order)):  # keeps the order for the next call
        facility = data.order[position]
        if (
            data.layer[facility] == layer
            and status[facility] == FREE
            and work.value[facility] >= 0
            and work.largest[facility] > 0
        ):
            data.order[position], place = work.members[place], place + 1
    return total


@inner
def _find_slope(data: Sites, trunk: Trunk, work: Scratch, slope: Floats) -> None:
    first, rows = data.first_row, len(data.limit)
    slope[: len(data.weight)] = 1.0
    for row in range(rows):
        slope[first + row] = -data.limit[row]
    for row in range(len(data.owner)):
        slope[first + rows + row] = -work.held[data.owner[row]] * work.y[data.owner[row]]
    for facility in range(len(work.y)):
        site = data.site[facility]
        for row in range(rows):
            slope[first + row] += data.opening[row, facility] * work.y[facility]
        if site < 0 or not work.y[facility]:
            continue
        taken, part, items = work.taken[site], work.part[site], work.items[site]
        for position in range(taken + (part > 0)):
            share = 1.0 if position < taken else part
            slope[items[position]] -= share
            for row in range(len(data.use)):
                slope[first + data.use_row[row, site]] += share * data.use[row, site, items[position]]
        for stream in range(len(data.demand) if len(slope) > first else 0):
            flow, arc = 0.0, work.via[stream, trunk.site_node[site]]
            for position in range(taken + (part > 0)):
                flow += data.demand[stream, items[position]] * (1.0 if position < taken else part)
            while arc >= 0:
                if trunk.arcs[arc, PRICE] >= 0:
                    slope[trunk.arcs[arc, PRICE]] += flow
                for row in range(len(trunk.use)):
                    slope[first + row] += flow * trunk.use[row, arc]
                arc = work.via[stream, trunk.arcs[arc, TAIL]]


@inner
def _find_tie_slope(data: Sites, work: Scratch, price: Floats, slope: Floats) -> None:
    ties, own, first = data.ties, slope[len(data.weight) : data.first_row], len(data.weight)
    for row in range(len(own)):
        own[row] = -ties.offset[row]
    for facility in range(len(work.y) if len(own) else 0):
        size = int(work.size[facility])
        for at in range(ties.first[size], ties.first[size + 1]):
            own[ties.row[at]] += ties.value[at] * work.y[facility]
    for row in range(len(own)):
        if price[first + row] == (ties.upper[row] if own[row] > 0 else ties.lower[row]):
            own[row] = 0.0


@inner
def _evaluate(data: Sites, trunk: Trunk, status: Ints, price: Floats, work: Scratch) -> float:
    """The ties' multipliers are first brought within their bounds."""
    customers, ties = len(data.weight), data.ties
    for row in range(len(ties.offset)):
        price[customers + row] = min(max(price[customers + row], ties.lower[row]), ties.upper[row])
    _find_distances(trunk, status, price, data.first_row, work)
    _value_facilities(data, trunk, status, price, work)
    total = keep_count(data.most_open, status, work.value)
    for customer in range(customers):
        total += price[customer] - 1e-11 * abs(price[customer])
    for row in range(len(data.limit)):
        total -= price[data.first_row + row] * data.limit[row]
    for row in range(len(ties.offset)):
        total -= price[customers + row] * ties.offset[row]
    for layer in range(-1, len(data.need)):
        total += _choose(data, status, layer, work)
    return total


@inner
def evaluate(terms: SiteTerms, status: Ints, price: Floats, slope: Floats) -> float:
    value = _evaluate(terms.data, terms.trunk, status, price, terms.work)
    _find_slope(terms.data, terms.trunk, terms.work, slope)
    _find_tie_slope(terms.data, terms.work, price, slope)
    return value


@kernel
def probe(data: Sites, trunk: Trunk, status: Ints, price: Floats, work: Scratch) -> Floats:
    """The bounds at these multipliers with each facility closed, in the first row, and with it open."""
    bound = _evaluate(data, trunk, status, price, work)
    bounds, y, own = np.full((2, len(status)), bound), work.y.copy(), np.zeros(len(data.need) + 1)
    for layer in range(-1, len(own) - 1):
        own[layer] = _choose(data, status, layer, work)
    for facility in np.flatnonzero(status == FREE):
        layer = data.layer[facility]
        status[facility] = CLOSED if y[facility] else OPEN
        change = _choose(data, status, layer, work) - own[layer] if layer >= 0 else abs(work.value[facility])
        bounds[int(1 - y[facility]), facility] += max(change, 0.0)
        status[facility] = FREE
    work.y[:] = y
    return bounds
