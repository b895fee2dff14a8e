"""What differs between two results."""

from collections.abc import Iterator
from dataclasses import replace

from netdesign.formats.results.figures import module_words
from netdesign.problem.links import LinkKey, link_key
from netdesign.problem.network import label
from netdesign.problem.result import Link, Result
from netdesign.report.words import money, signed_money


def _links(result: Result, by_name: bool) -> dict[LinkKey, Link]:
    """A result from another program has no names, so positions must do: kind `m` gets the size `-1 - m`."""
    if by_name:
        return {link_key(link): link for link in result.links}
    loads = result.design.loads() if result.design else {}
    links = {arc: Link(arc, "", "", "", 0, 0.0, load) for arc, load in loads.items()}
    for arc, module, count in sorted(item for item in result.modules if item.arc in links):
        links[arc] = links[arc]._replace(modules=(*links[arc].modules, (-1.0 - module, count)))
    return {("", "", "", arc): link for arc, link in links.items()}


def _name(link: Link) -> str:
    if not link.start:
        return f"arc {link.arc}"
    return label(link.start, link.end, link.name, link.two_way) + (
        f" (parallel arc {link.twin + 1})" if link.twin else ""
    )


def _differs(before: float, after: float) -> bool:
    return abs(after - before) > 1e-7 * max(abs(before), abs(after))


def _change(before: float | None, after: float | None) -> str:
    if before is None or after is None or not _differs(before, after):
        return ""
    percent = f" ({after / before - 1:+.2%})" if before else ""
    return f"{'+' if after > before else '-'}{money(abs(after - before))}{percent}"


def hub_changes(first: Result, second: Result) -> Iterator[tuple[str, str, str, float | None]]:
    """Each hub that differs: what became of it, its name, its sizes, and any known change in fixed cost."""
    if not all(result.hub_names or not result.open_hubs for result in (first, second)):
        first, second = (
            replace(own, hub_names=tuple(f"node {node}" for node in own.open_hubs)) for own in (first, second)
        )
    old, new = (dict.fromkeys(own.hub_names) | {site.name: site for site in own.sites} for own in (first, second))
    for name in old | new:
        sites = [own[name] for own in (old, new) if name in own]
        sizes = [module_words(site) or "none" for site in sites if site and any(own and own.modules for own in sites)]
        costs = [
            0.0 if name not in own else site and site.fixed_cost
            for own, site in ((old, old.get(name)), (new, new.get(name)))
        ]
        change = None if costs[0] is None or costs[1] is None else costs[1] - costs[0]
        if len(sites) == 1 or len(set(sizes)) > 1 or change:
            yield (
                "changed" if len(sites) > 1 else "opened" if name in new else "closed",
                name,
                " to ".join(sizes),
                change,
            )


def describe_changes(first: Result, second: Result, names: tuple[str, str], most: int | None = None) -> Iterator[str]:
    """Each group of changes has the largest first, and at `most` so many."""
    rows = [
        ("", *names, "change"),
        ("variant", first.variant, second.variant, ""),
        ("status", first.status, second.status, ""),
    ]
    penalties = ["penalty cost"] * bool(first.penalty_cost or second.penalty_cost)
    for title in ("total cost", "fixed cost", "flow cost", *penalties, "lower bound"):
        values = [
            getattr(result, title.replace("total cost", "objective").replace(" ", "_")) for result in (first, second)
        ]
        shown = ["-" if value is None else money(value) for value in values]
        rows.append((title, shown[0], shown[1], _change(*values)))
    for name in first.measures | second.measures:
        values = [result.measures.get(name) for result in (first, second)]
        rows.append((name, *("-" if value is None else money(value) for value in values), _change(*values)))  # type: ignore[arg-type]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for title, *cells, change in rows:
        yield "  ".join([title.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), change]).rstrip()
    if first.design is None or second.design is None:
        yield from (
            f"\n{name} has no design: {result.reason or result.status}"
            for name, result in zip(names, (first, second), strict=True)
            if result.design is None
        )
        return

    by_name = all(result.links or not result.open_arcs for result in (first, second))
    old, new = _links(first, by_name), _links(second, by_name)
    kept = [(old[key], link) for key, link in new.items() if key in old]

    def details(link: Link) -> str:
        modules = f"modules {module_words(link)}, " * bool(link.modules)
        fixed = f"fixed cost {money(link.fixed_cost)}, " * by_name
        return f"{_name(link)}: {modules}{fixed}load {money(link.load)}"

    def by_cost(links: dict[LinkKey, Link], others: dict[LinkKey, Link]) -> list[str]:
        own = (link for key, link in links.items() if key not in others)
        return [details(link) for link in sorted(own, key=lambda link: (-link.fixed_cost, -link.load))]

    hubs = sorted(hub_changes(first, second), key=lambda change: -abs(change[3] or 0.0))
    groups = {
        f"Hubs {what}": [
            name
            + f": modules {sizes}" * bool(sizes)
            + f"{',' if sizes else ':'} fixed cost {signed_money(cost or 0)}" * bool(cost)
            for kind, name, sizes, cost in hubs
            if kind == what
        ]
        for what in ("opened", "closed", "changed")
    }
    kept.sort(key=lambda pair: -abs(pair[1].fixed_cost - pair[0].fixed_cost))
    groups |= {
        "Opened": by_cost(new, old),
        "Closed": by_cost(old, new),
        "Modules changed": [
            f"{_name(b)}: {before or 'none'} to {after or 'none'}"
            for a, b in kept
            if (before := module_words(a)) != (after := module_words(b))
        ],
        "Fixed cost changed": [
            f"{_name(b)}: {money(a.fixed_cost)} to {money(b.fixed_cost)}"
            for a, b in kept
            if _differs(a.fixed_cost, b.fixed_cost)
        ],
        "Load changed": [
            f"{_name(b)}: {money(a.load)} to {money(b.load)}"
            for a, b in sorted(kept, key=lambda pair: -abs(pair[1].load - pair[0].load))
            if _differs(a.load, b.load)
        ],
    }
    if not any(groups.values()):
        yield "\nThe same links are open, with the same loads."
    for title, lines in groups.items():
        if lines:
            yield f"\n{title} ({len(lines)}):"
            yield from (f"  {line}" for line in lines[:most])
            yield from [f"  and {len(lines[most:])} smaller ones; --all lists them"] * bool(most and lines[most:])
