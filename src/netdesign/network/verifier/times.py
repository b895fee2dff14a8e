"""Checks a timetable: that each route can keep its times, and that the vehicles which leave then hold it."""

import math
from collections import defaultdict
from collections.abc import Iterator

from netdesign.network.design import Design
from netdesign.network.modules import ModuleChoice
from netdesign.network.network import Network, TwoWay
from netdesign.network.result import TOLERANCE
from netdesign.network.times import DAY, time_text
from netdesign.network.verifier.routes import Walk


def malformed_times(network: Network, design: Design) -> Iterator[str]:
    for number, route in enumerate(design.routes):
        if len(route.times) != len(route.arcs) or not all(abs(time) < 1e15 for time in route.times):
            yield f"route {number} must have a finite time for each of its arcs"
    for number, (arc, time, module, count, backwards) in enumerate(design.departures):
        if not 0 <= module < len(network.kinds.get(arc, ())) or (backwards and not network.two_way[arc]):
            yield f"departure {number}: arc {arc} has no such module, or no such direction"
        elif not (0 <= count < 1e100 and abs(time) < 1e15):
            yield f"departure {number} needs a finite time, and a finite count that is not negative"


def _late_routes(network: Network, walks: list[Walk], slack: float) -> Iterator[str]:
    def shown(time: float) -> str:
        return time_text(network.time_zero, time)

    travel, handling = network.time.tolist(), network.handling_time.tolist()
    for walk in (walk for walk in walks if walk.route.arcs):
        commodity, times = walk.route.commodity, walk.route.times
        there = network.ready[commodity]
        name = f"commodity {commodity}, {network.commodity_label(commodity)},"
        for leg, (arc, node, time) in enumerate(zip(walk.route.arcs, walk.left, times, strict=True)):
            there += handling[node] if leg and node is not None else 0.0
            if time < there - slack:
                yield f"{name} takes arc {arc} at {shown(time)}, but is not ready for it before {shown(there)}"
            there = time + travel[arc]
        if there > network.due[commodity] + slack:
            yield f"{name} arrives at {shown(there)}, but is due at {shown(network.due[commodity])}"
        if there - times[0] > network.max_time[commodity] * (1 + TOLERANCE) + slack:
            yield f"{name} is under way for {there - times[0]:.12g}, over its max_time {network.max_time[commodity]:g}"


def _broken_departures(network: Network, design: Design, slack: float) -> Iterator[str]:
    bought, used = {own[:2]: own.count for own in design.modules}, defaultdict[tuple[int, int, bool], float](float)
    for arc, time, module, count, backwards in (own for own in design.departures if own.count):
        name = f"arc {arc}, {network.arc_label(arc)},"
        used[arc, module, backwards] += count
        if count % 1 and network.module_choice[arc] != ModuleChoice.FRACTIONAL:
            yield f"{name} has a departure of {count:.12g} vehicles, which is not a whole number"
        if fixed := network.fixed_departures.get(arc):
            offsets = (math.remainder(time - own, DAY) if fixed.is_daily else time - own for own in fixed.times)
            if min(map(abs, offsets)) > slack:
                yield f"{name} has a vehicle at {time_text(network.time_zero, time)}, which is not among its departures"
    for (arc, module, _), count in used.items():
        if count > (most := bought.get((arc, module), 0.0)) * (1 + TOLERANCE):
            name = f"arc {arc}, {network.arc_label(arc)},"
            yield f"{name} has {count:.12g} departures of module {module} in one direction, but {most:.12g} are bought"


def _overloads(network: Network, design: Design, walks: list[Walk]) -> Iterator[str]:
    """What the vehicles of a departure cannot hold counts against the link's own capacity."""
    excess = defaultdict[tuple[int, bool, float], float](float)
    for walk in walks:
        for arc, node, time in zip(walk.route.arcs, walk.left, walk.route.times, strict=True):
            excess[arc, node != network.ends(arc)[0], time] += walk.route.flow
    for arc, time, module, count, backwards in (own for own in design.departures if own.count):
        excess[arc, backwards, time] -= count * network.kinds[arc][module].capacity * (1 + TOLERANCE)
    left = defaultdict[tuple[int, bool], list[tuple[float, float]]](list)
    for (arc, backwards, time), amount in excess.items():
        if amount > 0:
            left[arc, backwards and network.two_way[arc] == TwoWay.YES].append((amount, time))
    for (arc, _), amounts in left.items():
        if (total := math.fsum(own[0] for own in amounts)) > network.capacity[arc] * (1 + TOLERANCE):
            when = time_text(network.time_zero, max(amounts)[1])
            yield f"arc {arc}, {network.arc_label(arc)}, carries {total:.6g} without a vehicle, most of it at {when}"


def time_violations(network: Network, design: Design, walks: list[Walk]) -> Iterator[str]:
    """A time may be off by the tolerance of the longest link's."""
    slack = TOLERANCE * (float(network.time.max(initial=0)) or 1.0)
    walks = [walk for walk in walks if walk.route.flow > 0]
    yield from _late_routes(network, walks, slack)
    yield from _broken_departures(network, design, slack)
    yield from _overloads(network, design, walks)
