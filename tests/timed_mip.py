"""Random timetables, and their optimum by a MIP over every path and every whole hour at which it can leave."""

from collections import defaultdict

import numpy as np

from netdesign import HubModule, Limit, Module, Network
from tests.plan_mip import Model, times

HOURS = 11


def random_timetable(seed):
    """Four terminals with a random mix of the rules, and a variant. All times are whole, and below HOURS."""
    rng = np.random.default_rng(seed)

    def chance(share):
        return rng.random() < share

    def some(count, share, low, high, empty=0.0):
        return np.where(rng.random(count) < share, rng.integers(low, high, count), empty).astype(float)

    variant, count = str(rng.choice(["splittable", "unsplittable", "balanced"])), 5
    ends, arcs = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (2, 0), (1, 3), (3, 1)], 8
    is_modular, is_scarce = rng.random(arcs) < rng.choice([0.7, 1, 1]), chance(0.25)
    modules = [
        Module(arc, size, float(rng.integers(10, 30) + size), rng.integers(1, 3) if is_scarce else np.inf, fleet=fleet)
        for arc in np.flatnonzero(is_modular).tolist()
        for size, fleet in [(10.0, ""), (4.0, "vans" * (seed % 5 == 0))][: 1 + (seed % 3 == 0)]
    ]
    origin = rng.integers(0, 4, count)
    ready = some(count, 1, 0, 4)
    terms = {"origin": origin, "destination": (origin + rng.integers(1, 4, count)) % 4, "demand": some(count, 1, 1, 13)}
    terms |= {"ready": ready, "due": ready + some(count, 1, 4, 8), "time": some(arcs, 0.95, 1, 3), "modules": modules}
    terms |= {"unit_cost": some(arcs, 0.7, 1, 3), "fixed_cost": some(arcs, 0.5 * chance(0.4), 5, 30)}
    terms["capacity"] = np.where(is_modular, some(arcs, 0.4 * chance(0.3), 2, 7), some(arcs, 0.6, 6, 15, np.inf))
    terms["two_way"] = (rng.random(arcs) < 0.5 * chance(0.4)) * np.where(is_modular, 1, rng.integers(1, 3, arcs))
    terms["module_choice"] = rng.choice([0, 0, 1, 2], arcs) * is_modular * chance(0.15)
    optional = {
        "departures": lambda: [sorted({*rng.integers(0, 8, 3).tolist()}) * chance(0.5) for _ in range(arcs)],
        "hub_cost": lambda: some(4, 0.6, 3, 25),
        "handling_time": lambda: some(4, 0.5, 1, 2),
        "hub_capacity": lambda: some(4, 0.5, 4, 12, np.inf),
        "hub_modules": lambda: [HubModule(2, 5.0, 6.0)],
        "penalty": lambda: some(count, 0.6, 3, 15, np.inf),
        "max_hops": lambda: some(count, 0.6, 2, 3, np.inf),
        "max_time": lambda: some(count, 0.7, 3, 6, np.inf),
        "split": lambda: some(count, 0.5, 1, 2),
        "one_next_stop": lambda: some(4, 0.8, 1, 2),
        "limits": lambda: [[Limit("co2", 55.0), Limit("co2", "170%"), Limit("fixed_cost", 190.0)][rng.integers(3)]],
    }
    terms |= {name: make() for name, make in optional.items() if chance(0.25)}
    tail, head = zip(*ends, strict=True)
    return Network(node_count=4, tail=tail, head=head, amounts={"unit_co2": np.ones(arcs)}, **terms), variant


def _itineraries(network, k, node, there, seen):
    """Lists of an arc, the node that it leaves, and the hour."""
    if node == network.destination[k]:
        yield []
        return
    for arc in range(network.arc_count):
        ends = network.tail[arc], network.head[arc]
        for start, end in (own for own in [ends, ends[::-1]][: 1 + bool(network.two_way[arc])] if own[0] == node):
            for hour in range(int(there), int(network.due[k] - network.time[arc]) + 1) if end not in seen else ():
                onward = hour + network.time[arc] + network.handling_time[end]
                yield from ([(arc, start, hour), *rest] for rest in _itineraries(network, k, end, onward, seen | {end}))


def _route(model, network, variant):
    """The loads of each arc, direction and hour, and of each hub; and what is served."""
    loads, served, chosen = defaultdict(list), [], defaultdict(dict)
    for k, amount in enumerate(network.demand):
        is_whole, shares = variant == "unsplittable" or not network.split[k], []
        for legs in _itineraries(network, k, network.origin[k], network.ready[k], {network.origin[k]}):
            if (
                len(legs) > network.max_hops[k]
                or legs[-1][2] + network.time[legs[-1][0]] - legs[0][2] > network.max_time[k]
            ):
                continue
            shares += (share := model.column(1.0, is_whole))
            for key in (*legs, *(leg[1] for leg in legs[1:])):
                loads[key] += times(amount, share)
            for arc, node, _ in (leg for leg in legs if network.one_next_stop[leg[1]]):
                ways = chosen[node, network.destination[k]]
                ways[arc] = ways.get(arc) or model.column(1.0, True)
                model.row(share + times(-1, ways[arc]), upper=0)
        lacking = model.column(float(network.penalty[k] < np.inf), is_whole)
        model.row(shares + lacking, 1, 1)
        model.cost += times(amount * np.nan_to_num(network.penalty[k], posinf=0), lacking)
        served += times(amount, shares)
    for ways in chosen.values():
        model.row([own[0] for own in ways.values()], upper=1)
    return loads, served


def timetable_optimum(network, variant):
    """None if there is no timetable."""
    model, spent, co2, balance = Model(), [], [], defaultdict(list)
    loads, served = _route(model, network, variant)
    for arc, (tail, head) in enumerate(zip(network.tail, network.head, strict=True)):
        y, kinds, choice = model.column(1.0, True), network.kinds.get(arc, []), network.module_choice[arc]
        counts, overflows = [model.column(own.max_count, choice != 2) for own in kinds], []
        model.row([own[0] for own in counts] + times(-1 if choice == 1 else -60, y), upper=0)
        spent += times(network.fixed_cost[arc], y) + [
            (own[0][0], kind.cost) for own, kind in zip(counts, kinds, strict=True)
        ]
        hours = (
            [int(own) for own in network.departures[arc]]
            if network.departures and network.departures[arc]
            else range(HOURS)
        )
        for start in (tail, head) if network.two_way[arc] else (tail,):
            vehicles = [{hour: model.column(integer=choice != 2) for hour in hours} for _ in kinds]
            for own, count in zip(vehicles, counts, strict=True):
                model.row([column[0] for column in own.values()] + times(-1, count), upper=0)
            overflows.append([model.column()[0] for _ in range(HOURS)])
            for hour in range(HOURS):
                held = [
                    (own[hour][0][0], kind.capacity) for own, kind in zip(vehicles, kinds, strict=True) if hour in own
                ]
                model.row(loads[arc, start, hour] + times(-1, [*held, overflows[-1][hour]]), upper=0)
                model.cost += times(network.unit_cost[arc], loads[arc, start, hour])
                co2 += loads[arc, start, hour]
        for own in [overflows[0] + overflows[1]] if network.two_way[arc] == 2 else overflows:
            model.row(own + times(-min(network.capacity[arc], 99), y), upper=0)
        for fleet, count in [(kind.fleet, own) for kind, own in zip(kinds, counts, strict=True)] or [("", y)]:
            balance[fleet, tail] += count if not network.two_way[arc] else []
            balance[fleet, head] += times(-1, count) if not network.two_way[arc] else []
    for expression in balance.values() if variant == "balanced" else ():
        model.row(expression, 0, 0)
    for node in range(network.node_count):
        y, sizes = (
            model.column(1.0, True),
            [(own, model.column(integer=True)) for own in network.hub_kinds.get(node, [])],
        )
        held = [(count[0][0], own.capacity) for own, count in sizes] + times(min(network.hub_capacity[node], 99), y)
        model.row(loads[node] + times(-1, held), upper=0)
        model.row(loads[node] + times(-99, y), upper=0)
        spent += times(network.hub_cost[node], y) + [(count[0][0], own.cost) for own, count in sizes]
    for limit in network.limits:
        if limit.percent is None:
            model.row(co2 if limit.measure == "co2" else spent, upper=limit.max)
        else:
            model.row(co2 + times(-limit.percent / 100, served), upper=0)
    model.cost += spent
    return model.optimum()
