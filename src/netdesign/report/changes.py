"""What differs between two results."""

from collections.abc import Iterator

from netdesign.formats.results.design_tables import module_words
from netdesign.problem.links import LinkKey, link_key
from netdesign.problem.network import label
from netdesign.problem.result import Link, Result
from netdesign.report.words import money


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


def describe_changes(first: Result, second: Result, names: tuple[str, str]) -> Iterator[str]:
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

    is_named = all(result.hub_names or not result.open_hubs for result in (first, second))
    hubs = [
        result.hub_names if is_named else [f"node {node}" for node in result.open_hubs] for result in (first, second)
    ]
    groups = {
        "Opened": [details(link) for key, link in new.items() if key not in old],
        "Closed": [details(link) for key, link in old.items() if key not in new],
        "Hubs opened": [name for name in hubs[1] if name not in hubs[0]],
        "Hubs closed": [name for name in hubs[0] if name not in hubs[1]],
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
            f"{_name(b)}: {money(a.load)} to {money(b.load)}" for a, b in kept if _differs(a.load, b.load)
        ],
    }
    if not any(groups.values()):
        yield "\nThe same links are open, with the same loads."
    for title, lines in groups.items():
        if lines:
            yield f"\n{title} ({len(lines)}):"
            yield from (f"  {line}" for line in lines)
