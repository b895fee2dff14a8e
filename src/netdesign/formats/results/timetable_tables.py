"""A timetable as tables: its departures, and each demand's itinerary."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from netdesign.formats.results.figures import DesignFigures, Record, named_modules
from netdesign.formats.sheets.cells import Cell
from netdesign.network.design import Design
from netdesign.network.modules import Module
from netdesign.network.network import Network
from netdesign.network.times import DAY, time_text

MOST_PASSES = 200


class Trip(NamedTuple):
    """What leaves on a link at one time."""

    time: float
    arc: int
    start: int
    end: int


def _trips(network: Network, design: Design) -> list[list[Trip]]:
    """Those of each route."""
    ways = (network.nodes_along(network.start_of(route), route.arcs) or [] for route in design.routes)
    return [
        list(map(Trip, own.times, own.arcs, nodes, nodes[1:])) for own, nodes in zip(design.routes, ways, strict=True)
    ]


def _last_allowed(network: Network, trip: Trip, time: float) -> float:
    if (fixed := network.fixed_departures.get(trip.arc)) is None or trip.arc not in network.kinds or time == math.inf:
        return time
    times = (own + DAY * math.floor((time - own) / DAY + 1e-9) if fixed.is_daily else own for own in fixed.times)
    return max((own for own in times if own <= time + 1e-9), default=trip.time)


def latest_times(network: Network, design: Design) -> dict[Trip, float]:
    """How late each trip can leave so that all stays on time, if the trips after it wait."""
    trips, latest = _trips(network, design), defaultdict[Trip, float](lambda: math.inf)
    for _ in range(MOST_PASSES):
        has_moved = False
        for route, own in (pair for pair in zip(design.routes, trips, strict=True) if pair[1]):
            limit = min(float(network.due[route.commodity]), latest[own[0]] + float(network.max_time[route.commodity]))
            for trip in reversed(own):
                limit = max(_last_allowed(network, trip, limit - float(network.time[trip.arc])), trip.time)
                has_moved |= limit < latest[trip] - 1e-9
                latest[trip] = min(limit, latest[trip])
                limit = latest[trip] - float(network.handling_time[trip.start])
        if not has_moved:
            return latest
    return defaultdict(lambda: math.inf, {trip: trip.time for trip in latest})


def _shown(network: Network, time: float) -> Cell:
    return (
        "" if not math.isfinite(time) else time_text(network.time_zero, time) if network.time_zero else round(time, 7)
    )


def vehicles_by_trip(network: Network, design: Design) -> dict[Trip, list[tuple[Module, float]]]:
    vehicles = defaultdict[Trip, list[tuple[Module, float]]](list)
    for arc, time, module, count, backwards in (own for own in design.departures if own.count):
        tail, head, _ = network.ends(arc)
        vehicles[Trip(time, arc, *((head, tail) if backwards else (tail, head)))].append(
            (network.kinds[arc][module], count)
        )
    return dict(sorted(vehicles.items(), key=lambda item: item[0]))


def departures(figures: DesignFigures) -> Iterator[Record]:
    """In the order of their times. The `slack` is in the unit of `time`, and empty where nothing limits it."""
    network, design, loads = figures.network, figures.design, defaultdict[Trip, float](float)
    if not network.is_timed:
        return
    for route, trips in zip(design.routes, _trips(network, design), strict=True):
        for trip in trips:
            loads[trip] += route.flow
    latest = latest_times(network, design)
    for trip, vehicles in vehicles_by_trip(network, design).items():
        record: Record = {"arc": trip.arc, "from": network.node_name(trip.start), "to": network.node_name(trip.end)}
        record |= {
            "leaves": _shown(network, trip.time),
            "arrives": _shown(network, trip.time + network.time.item(trip.arc)),
        }
        record["slack"] = round(latest[trip] - trip.time, 6) if latest[trip] < math.inf else ""
        record |= {"vehicles": sum(count for _, count in vehicles), "kinds": named_modules(vehicles)}
        yield record | {"load": loads[trip], "capacity": sum(kind.capacity * count for kind, count in vehicles)}


def empty_runs(figures: DesignFigures) -> Iterator[Record]:
    """The vehicles that are bought but have no departure. They run empty, at any time."""
    network, left = figures.network, defaultdict[tuple[int, int, bool], float](float)
    for arc, module, count in figures.design.modules if network.is_timed else ():
        for backwards in (False, True) if network.two_way[arc] else (False,):
            left[arc, module, backwards] = count
    for own in figures.design.departures:
        left[own.arc, own.module, own.backwards] -= own.count
    for (arc, module, backwards), count in (item for item in left.items() if item[1] > 1e-6):
        start, end = network.arc_key(arc)[1::-1] if backwards else network.arc_key(arc)[:2]
        kinds = named_modules([(network.kinds[arc][module], count)])
        yield {"arc": arc, "from": start, "to": end, "vehicles": count, "kinds": kinds}


def itineraries(figures: DesignFigures) -> Iterator[Record]:
    """A row for each leg. `route` is the position in the table `routes`."""
    network, design = figures.network, figures.design
    for number, trips in enumerate(_trips(network, design) if network.is_timed else ()):
        commodity, _, flow = design.routes[number][:3]
        origin, destination, name = network.commodity_key(commodity)
        demand: Record = {"route": number, "commodity": commodity, "name": name, "origin": origin}
        demand |= {"destination": destination, "flow": flow, "ready": _shown(network, network.ready.item(commodity))}
        for leg, (time, arc, start, end) in enumerate(trips, 1):
            record: Record = demand | {
                "leg": leg,
                "arc": arc,
                "from": network.node_name(start),
                "to": network.node_name(end),
            }
            record |= {"leaves": _shown(network, time), "arrives": _shown(network, time + network.time.item(arc))}
            yield record | {"due": _shown(network, network.due.item(commodity))}


TABLES = {"departures": departures, "empty_runs": empty_runs, "itineraries": itineraries}
