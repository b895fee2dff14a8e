"""The summary that `solve` prints."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from netdesign.formats.results import plan_tables
from netdesign.formats.results.figures import Record, named_modules
from netdesign.network.cost_lines import in_order
from netdesign.network.errors import listing
from netdesign.network.measure_checks import has_unit_part
from netdesign.network.measures import Limit
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.network.times import time_text
from netdesign.report.words import aligned, certainty, decimals_for, money, survival_words

MOST_BROKEN = 10


def _counted(counts: Mapping[str, float]) -> str:
    return listing((f"{money(count)} x {name}" for name, count in counts.items()), 6)


def _in_planners_terms(network: Network, result: Result) -> Iterator[str]:
    kinds, types = defaultdict[str, float](float), defaultdict[str, list[str]](list)
    for arc, position, count in result.modules:
        kinds[(kind := network.kinds[arc][position]).name or f"{kind.capacity:.10g}"] += count
    if any(module.name for module in network.modules) and kinds:
        yield f"Modules     {_counted(kinds)}"
    for node in result.open_hubs if network.node_type or network.hub_modules else ():
        sizes = named_modules(
            (network.hub_kinds[node][at], count) for own, at, count in result.hub_modules if own == node
        )
        size = f" ({sizes.removeprefix('1 x ') if '+' not in sizes else sizes})" * bool(sizes)
        types["".join(network.node_type[node : node + 1]) or "hub"].append(network.node_name(node) + size)
    for word, names in types.items():
        yield f"Open        {len(names)} x {word}: {listing(names, 8)}"
    for limit in (own for own in network.limits if own.measure in result.measures):
        yield f"Measure     {_measure_words(network, result, limit)}"


def _measure_words(network: Network, result: Result, limit: Limit) -> str:
    sides = [f"at least {money(limit.min)}"] if limit.min > 0 else []
    if limit.percent is not None and (network.scenarios or result.unserved):
        sides.append(f"at most {limit.max} of what is served{' in each scenario' if network.scenarios else ''}")
    elif limit.percent is not None:
        sides.append(f"at most {money(network.most_of(limit))}, {limit.max} of all demand")
    elif limit.max != math.inf:
        sides.append(f"at most {money(float(limit.max))}")
    text = f"{limit.measure} is {money(result.measures[limit.measure])}"
    each = result.scenario_measures.get(limit.measure)
    if each and has_unit_part(network, limit.measure):
        text += f" with the weights: {listing((f'{money(total)} in {name}' for name, total in each.items()), 12)}"
    return f"{text} ({'; '.join(sides)})" if sides else text


def _changes(records: list[Record], indent: str) -> Iterator[str]:
    """A line for each kind of change, with the sites before the links."""
    for verb in ("opens", "grows", "shrinks", "changes", "closes"):
        found = sorted((own for own in records if own["change"] == verb), key=lambda own: own["kind"] == "link")
        if names := [f"{own['name']} ({own['size']})" if own["size"] else str(own["name"]) for own in found]:
            yield f"{indent + verb if indent else verb.capitalize():<11} {listing(names, 5)}"


def _stock_words(record: Record) -> str:
    words = [money(float(record["stock"])), str(record["product"]), f"at {record['site']}"]
    if "scenario" in record:
        words.append(f"in {record['scenario']}")
    return " ".join(filter(None, words))


def _period_lines(network: Network, result: Result) -> Iterator[str]:
    assert result.design is not None
    changes = list(plan_tables.changes(network, result.design))
    stock = sorted(plan_tables.stock(network, result.design), key=lambda record: -float(record["stock"]))
    for own in result.periods:
        cost = own.objective or 0.0
        weighted = f", or {money(own.weight * cost)} with its weight {own.weight:g}" if own.weight != 1 else ""
        yield f"{own.period:<11} costs {money(cost)}{weighted}"
        yield from _changes([record for record in changes if record["period"] == own.period], "  ")
        if kept := [_stock_words(record) for record in stock if record["period"] == own.period]:
            yield f"  keeps     {listing(kept, 5)}"
    for name, total in result.measures.items():
        each = listing((money(own.measures[name]) for own in result.periods), 12)
        yield f"Measure     {name} is {money(total)} in all; by period {each}"


def _cost_lines(network: Network, result: Result) -> Iterator[str]:
    total, fixed, flow = (money(cost or 0) for cost in (result.objective, result.fixed_cost, result.flow_cost))
    if result.periods:
        total += f" over {len(result.periods)} periods"
    else:
        fixed += f" for {len(result.open_arcs)} of {network.arc_count} arcs"
        fixed += f", with {money(sum(item.count for item in result.modules))} modules" if network.modules else ""
        fixed += f" and {len(result.open_hubs)} hubs" if result.open_hubs else ""
        flow += f" for {network.commodity_count} demands on {sum(not route.state for route in result.routes)} routes"
        flow += f" in {len(network.scenarios)} scenarios" if len(network.scenarios) > 1 else ""
    fixed += f"; {money(result.change_cost)} of it for opening and closing" if result.change_cost else ""
    flow += f"; {money(result.holding_cost)} of it for stock" if result.holding_cost else ""
    yield from (f"Total cost  {total}", f"Fixed cost  {fixed}", f"Flow cost   {flow}")
    if result.penalty_cost or result.unserved:
        yield f"Penalties   {money(result.penalty_cost)} for what is unserved"
    if result.new_spending is not None:
        yield f"New         {money(result.new_spending)} of the fixed cost is new spending"


def _timetable_line(network: Network, result: Result) -> str:
    loaded = sum(own.count for own in result.departures)
    empty = sum(own.count * (2 if network.two_way[own.arc] else 1) for own in result.modules) - loaded
    times = [own.time for own in result.departures]
    first, last = (time_text(network.time_zero, time) for time in (min(times), max(times)))
    return f"Timetable   {money(loaded)} vehicles leave from {first} to {last}, and {money(round(empty, 6))} run empty"


def _design_lines(network: Network, result: Result) -> Iterator[str]:
    assert result.design is not None
    yield from _cost_lines(network, result)
    yield from _period_lines(network, result) if result.periods else _in_planners_terms(network, result)
    if "existing" in network.rules and not result.periods:
        yield from _changes(list(plan_tables.changes(network, result.design)), "")
    if result.departures:
        yield _timetable_line(network, result)
    if result.survive != "none":
        yield f"All that is served can be routed again after {survival_words(result.survive)} fails."
    yield certainty(result)


def summary(network: Network, result: Result) -> str:
    how = f"{result.variant}, {result.method}, {result.seconds:.1f} s" + (", interrupted" if result.interrupted else "")
    lines = [f"Status      {result.status} ({how})"]
    if result.objective is not None:
        lines += _design_lines(network, result)
    elif result.status == "infeasible":
        lines.append("No design can meet the demand.")
    else:
        lines.append("No design was found, and none was ruled out. A longer --time-limit may settle it.")
    return "\n".join(lines + [f"Note: {note}." for note in result.notes])


def baseline_summary(network: Network, result: Result) -> str:
    """The modelled cost of each line, beside the recorded one where there is any."""
    recorded, rows = result.recorded_costs, [["", "modelled", "recorded", "difference"]]
    lines = {name: result.cost_lines.get(name, 0.0) for name in in_order([*result.cost_lines, *recorded])}
    digits = decimals_for([*lines.values(), *recorded.values()])
    for name, cost in (*lines.items(), ("total cost", result.objective or 0.0)):
        known = recorded.get(name)
        beside = ["", ""] if known is None else [f"{known:,.{digits}f}", f"{cost / known - 1:+.1%}" if known else ""]
        rows.append([name, f"{cost:,.{digits}f}", *beside])
    text = [
        "Status      baseline",
        *aligned([row[: 4 if recorded else 2] for row in rows]),
        *_in_planners_terms(network, result),
    ]
    if not (broken := result.broken_rules):
        return "\n".join([*text, "It keeps all rules."])
    text += [f"It breaks {len(broken):,} {'rules' if len(broken) > 1 else 'rule'}, which a new design must keep:"]
    text += [f"  {own}" for own in broken[:MOST_BROKEN]]
    if len(broken) > MOST_BROKEN:
        text.append(f"  and {len(broken) - MOST_BROKEN:,} more, which the result and its page list")
    return "\n".join(text)
