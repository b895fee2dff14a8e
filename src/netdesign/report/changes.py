"""What differs between two results."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from netdesign.earlier_designs.matching import paired_links
from netdesign.formats.results.figures import module_words
from netdesign.network.cost_lines import in_order
from netdesign.network.errors import listing
from netdesign.network.names import spelling
from netdesign.network.result import Link, Result, Site
from netdesign.network.terms import label
from netdesign.report.words import aligned, decimals_for, money, signed_money


def _by_position(result: Result) -> list[Link]:
    """A result from another program has no names, so positions must do: kind `m` gets the size `-1 - m`."""
    loads = result.design.loads() if result.design else {}
    links = {arc: Link(arc, "", "", "", 0, 0.0, load) for arc, load in loads.items()}
    for arc, module, count in sorted(item for item in result.modules if item.arc in links):
        links[arc] = links[arc]._replace(modules=(*links[arc].modules, (-1.0 - module, count)))
    return list(links.values())


def _have_names(*results: Result) -> bool:
    return all(result.links or not result.open_arcs for result in results)


def link_pairs(first: Result, second: Result) -> list[tuple[Link | None, Link | None]]:
    """Each link that is open in either result, as it is in the first and in the second."""
    if _have_names(first, second):
        old, new, now = list(first.links), list(second.links), paired_links(first, second)
    else:
        old, new, now = _by_position(first), _by_position(second), {arc: arc for arc in first.open_arcs}
    left = {link.arc: link for link in new}
    kept = [(link, left.pop(now.get(link.arc, -1), None)) for link in old]
    return [*kept, *((None, link) for link in left.values())]


def size_words(*owners: Link | Site) -> list[str]:
    """The modules of each, with their names if all know them."""
    with_names = all(own.kinds or not own.modules for own in owners)
    return [module_words(own, with_names) or "none" for own in owners]


def _name(link: Link) -> str:
    if not link.start:
        return f"arc {link.arc}"
    return label(link.start, link.end, link.name, link.two_way) + (
        f" (parallel arc {link.twin + 1})" if link.twin else ""
    )


def _differs(before: float, after: float) -> bool:
    return abs(after - before) > 1e-7 * max(abs(before), abs(after))


def _change(before: float | None, after: float | None, digits: int | None = None) -> str:
    if before is None or after is None or not _differs(before, after):
        return ""
    percent = f" ({after / before - 1:+.2%})" if before else ""
    size = money(abs(after - before)) if digits is None else f"{abs(after - before):,.{digits}f}"
    return f"{'+' if after > before else '-'}{size}{percent}"


def hub_changes(first: Result, second: Result) -> Iterator[tuple[str, str, str, float | None]]:
    """Each hub that differs: what became of it, its name, its sizes, and any known change in fixed cost."""
    if not all(result.hub_names or not result.open_hubs for result in (first, second)):
        first, second = (
            replace(own, hub_names=tuple(f"node {node}" for node in own.open_hubs)) for own in (first, second)
        )
    old, new = (dict.fromkeys(own.hub_names) | {site.name: site for site in own.sites} for own in (first, second))
    for name in old | new:
        sites = [own[name] for own in (old, new) if name in own]
        sizes = size_words(*filter(None, sites)) if any(own and own.modules for own in sites) else []
        costs = [
            0.0 if name not in own else site and site.fixed_cost
            for own, site in ((old, old.get(name)), (new, new.get(name)))
        ]
        change = None if costs[0] is None or costs[1] is None else costs[1] - costs[0]
        if len(sites) == 1 or len(set(sizes)) > 1 or change:
            kind = "changed" if len(sites) > 1 else "opened" if name in new else "closed"
            yield kind, name, " to ".join(sizes), change


def _supply_changes(first: Result, second: Result) -> Iterator[str]:
    """What each site gives of each product."""
    loads: defaultdict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for side, result in enumerate((first, second) if first.sources and second.sources else ()):
        for source in result.sources:
            loads[source.node, source.product][side] += source.load
    for (node, product), (before, after) in sorted(loads.items(), key=lambda item: -abs(item[1][1] - item[1][0])):
        if _differs(before, after):
            yield f"{f'{product} at ' if product else ''}{node}: {money(before)} to {money(after)}"


def all_measures(result: Result) -> dict[str, float]:
    """Each measure's total, and then that in each scenario."""
    each = result.scenario_measures
    return result.measures | {f"{name} in {scenario}": each[name][scenario] for name in each for scenario in each[name]}


def side_by_side(results: Sequence[Result]) -> dict[str, list[float | None]]:
    """Each line of the cost, and the total. If a result has no lines, all show only their fixed and flow cost."""
    if all(own.cost_lines or not own.objective for own in results):
        each = [own.cost_lines for own in results]
    else:
        parts = {"fixed cost": "fixed_cost", "flow cost": "flow_cost", "penalties": "penalty_cost"}
        each = [{name: cost for name, key in parts.items() if (cost := getattr(own, key))} for own in results]
    lines = {
        name: [
            own.get(name, 0.0) if own or result.objective == 0 else None
            for own, result in zip(each, results, strict=True)
        ]
        for name in in_order(name for own in each for name in own)
    }
    return lines | {"total cost": [own.objective for own in results]}


def _table(results: Sequence[Result], names: Sequence[str]) -> list[str]:
    """For two results, a column has the change. For more, a row has that of the total."""
    rows = [["", *names], ["variant", *(own.variant for own in results)], ["status", *(own.status for own in results)]]
    if len({own.survive for own in results}) > 1:
        rows.append(["survives", *(own.survive for own in results)])
    rows = [[*row, "" if row[0] else "change"] for row in rows]
    costs, measures = side_by_side(results), list(map(all_measures, results))
    digits = decimals_for(cost for own in costs.values() for cost in own if cost is not None)
    for name, values in (*costs.items(), ("lower bound", [own.lower_bound for own in results])):
        rows.append(
            [
                name,
                *("-" if own is None else f"{own:,.{digits}f}" for own in values),
                _change(values[0], values[-1], digits),
            ]
        )
        if name == "total cost" and len(results) > 2:
            rows.append([f"against {names[0]}", *(_change(values[0], own, digits) for own in values), ""])
    for name in dict.fromkeys(name for own in measures for name in own):
        values = [own.get(name) for own in measures]
        rows.append([name, *("-" if own is None else money(own) for own in values), _change(values[0], values[-1])])
    return aligned([row[: None if len(results) == 2 else -1] for row in rows])


def describe_changes(results: Sequence[Result], names: Sequence[str], most: int | None = None) -> Iterator[str]:
    """Of two results, each group of changes has the largest first, and at `most` so many. Of more, only the sites."""
    yield from _table(results, names)
    for name, own in zip(names, results, strict=True):
        if own.design is None:
            yield f"\n{name} has no design: {own.reason or own.status}"
        elif own.broken_rules:
            yield f"\n{name} breaks {len(own.broken_rules):,} of the rules, such as: {own.broken_rules[0]}"
    first, second = results[0], results[-1]
    if len(results) > 2:
        opened = ((name, own.hub_names) for name, own in zip(names, results, strict=True) if own.hub_names)
        yield from (f"\n{name} opens {listing(hubs, 2 * most if most else len(hubs))}." for name, hubs in opened)
    if len(results) > 2 or first.design is None or second.design is None:
        return
    if not first.periods and not second.periods:
        yield from _design_changes(first, second, most)
    for period, before, after in period_pairs(first, second):
        if before is None or after is None:
            yield f"\n{period} is only in {names[before is None]}."
        else:
            costs = before.objective or 0.0, after.objective or 0.0
            old, new = map(money, costs)
            yield f"\nIn {period}, the cost goes from {old} to {new}. {_change(*costs)}".rstrip()
            yield from (f"  {line.lstrip(chr(10))}" for line in _design_changes(before, after, most))


def period_pairs(first: Result, second: Result) -> list[tuple[str, Result | None, Result | None]]:
    """The periods of either, by name. A design without periods holds in all."""
    sides = [{spelling(own.period): own for own in result.periods} for result in (first, second)]
    return [
        (own.period, *(side.get(key) if side else result for side, result in zip(sides, (first, second), strict=True)))  # type: ignore[misc]
        for key, own in (sides[0] | sides[1]).items()
    ]


def _design_changes(first: Result, second: Result, most: int | None) -> Iterator[str]:
    by_name, pairs = _have_names(first, second), link_pairs(first, second)
    kept = [(before, after) for before, after in pairs if before and after]

    def details(link: Link) -> str:
        modules = f"modules {module_words(link, with_names=True)}, " * bool(link.modules)
        fixed = f"fixed cost {money(link.fixed_cost)}, " * by_name
        return f"{_name(link)}: {modules}{fixed}load {money(link.load)}"

    def by_cost(links: list[Link]) -> list[str]:
        return [details(link) for link in sorted(links, key=lambda link: (-link.fixed_cost, -link.load))]

    hubs = sorted(hub_changes(first, second), key=lambda change: -abs(change[3] or 0.0))
    groups: dict[str, list[str]] = {f"Hubs {what}": [] for what in ("opened", "closed", "changed")}
    for kind, name, modules, cost in hubs:
        parts = [f"modules {modules}" if modules else "", f"fixed cost {signed_money(cost)}" if cost else ""]
        groups[f"Hubs {kind}"].append(f"{name}: {', '.join(filter(None, parts))}" if any(parts) else name)
    kept.sort(key=lambda pair: -abs(pair[1].fixed_cost - pair[0].fixed_cost))
    sized = [(after, size_words(before, after)) for before, after in kept]
    repriced = [(a, b) for a, b in kept if _differs(a.fixed_cost, b.fixed_cost)]
    loaded = [(a, b) for a, b in kept if _differs(a.load, b.load)]
    loaded.sort(key=lambda pair: -abs(pair[1].load - pair[0].load))
    groups |= {
        "Supplies changed": list(_supply_changes(first, second)),
        "Opened": by_cost([after for before, after in pairs if after and not before]),
        "Closed": by_cost([before for before, after in pairs if before and not after]),
        "Modules changed": [f"{_name(link)}: {' to '.join(sizes)}" for link, sizes in sized if len(set(sizes)) > 1],
        "Fixed cost changed": [f"{_name(b)}: {money(a.fixed_cost)} to {money(b.fixed_cost)}" for a, b in repriced],
        "Load changed": [f"{_name(b)}: {money(a.load)} to {money(b.load)}" for a, b in loaded],
    }
    if not any(groups.values()):
        yield "\nThe same links are open, with the same loads."
    for title, lines in groups.items():
        if lines:
            yield f"\n{title} ({len(lines)}):"
            yield from (f"  {line}" for line in lines[:most])
            yield from [f"  and {len(lines[most:])} smaller ones; --all lists them"] * bool(most and lines[most:])
