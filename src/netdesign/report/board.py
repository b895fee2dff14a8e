"""The top of a page: the decision in one sentence, and the costs that explain it."""

from collections.abc import Iterator, Sequence

from netdesign.formats.results.figures import named_modules
from netdesign.formats.sheets.cells import Cell
from netdesign.network.cost_lines import in_order
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.report.changes import period_pairs, side_by_side
from netdesign.report.questions import Answer
from netdesign.report.words import decimals_for, sentence

MOST_NAMED = 8
Named = Sequence[tuple[str, Result]]
_MEANINGS = {
    "production": "Production is all that the supplies cost",
    "transport": "Transport is all that the links and their vehicles cost",
    "handling": "Handling is paid for each unit at a site",
    "sites": "Sites are paid for being open, at their size",
}


def candidates(network: Network) -> list[int]:
    """The hubs that are a decision. A site with a supply is one only if it has a cost or sizes."""
    plants = {own.node for own in network.supplies}
    costs = sum(own.hub_cost + own.hub_opening_cost for own in network.period_networks)
    return [node for node in network.hubs.tolist() if node not in plants or costs[node] or node in network.hub_kinds]  # type: ignore[index]


def _amount(network: Network, value: float, digits: int) -> str:
    return f"{value:,.{digits}f} {network.currency}".strip()


def _what_to_open(network: Network, result: Result) -> str:
    decided = set(candidates(network))
    if not (opened := [node for node in result.open_hubs if node in decided]) or not (
        network.supplies or network.node_type
    ):
        links = f"{len(result.open_arcs):,} of {network.arc_count:,} links"
        return links + (f" and {len(opened):,} of {len(decided):,} hubs" if opened and len(decided) > 1 else "")
    if len(opened) > MOST_NAMED:
        return f"{len(opened):,} of {len(decided):,} sites"
    sizes = {
        node: named_modules(
            (network.hub_kinds[node][at], count) for own, at, count in result.hub_modules if own == node
        )
        for node in opened
    }
    names = [network.node_name(node) + (f" ({own.removeprefix('1 x ')})" if own else "") for node, own in sizes.items()]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def headline(network: Network, result: Result, before: Named) -> str:
    cost, over = result.objective or 0.0, f" over {len(result.periods)} periods" if result.periods else ""
    digits, what = decimals_for([cost]), _what_to_open(network, result)
    if result.status == "baseline":
        return f"Today's network, with {what}, costs {_amount(network, cost, digits)}{over}."
    verb = "In the course of the plan, open" if result.periods else "Open"
    text = f"{verb} {what}: that costs {_amount(network, cost, digits)}{over}"
    if not before or not (old := before[0][1].objective):
        return f"{text}."
    other = "the design before" if before[0][0] == "Before" else before[0][0]
    if before[0][1].status == "baseline":
        other = "today's network"
    if abs(old - cost) <= 1e-7 * old:
        return f"{text}, the same as {other}."
    change = f"{_amount(network, abs(old - cost), decimals_for([old, cost]))} ({abs(cost / old - 1):.1%})"
    return (
        f"{text}, and saves {change} against {other}."
        if cost < old
        else f"{text}, which is {change} more than {other}."
    )


def cost_table(network: Network, result: Result, before: Named, name: str) -> Answer:
    """Beside earlier results, the last column is the change from the first. A baseline has the recorded costs."""
    results = [*(own for _, own in before), result]
    lines: dict[str, list[float | None]] = side_by_side(results)
    header = ["Cost", *(own for own, _ in before), name, "Change"] if before else ["Cost", "Amount", "Share"]
    if has_records := bool(result.recorded_costs) and not before:
        header = ["Cost", "Modelled", "Recorded", "Difference"]
        lines = {own: lines.get(own, [0.0]) for own in in_order([*lines, *result.recorded_costs])}

    def row(line: str, costs: list[float | None]) -> tuple[str, list[Cell]]:
        first, last = result.recorded_costs.get(line) if has_records else costs[0], costs[-1]
        cells: list[Cell] = [line[:1].upper() + line[1:], *("" if own is None else own for own in costs)]
        if has_records:
            return "", [*cells, *(["", ""] if first is None or last is None else [first, last - first])]
        if before:
            return "", [*cells, "" if first is None or last is None else last - first]
        return "", [*cells, f"{(last or 0.0) / (result.objective or 1.0):.0%}"]

    *rows, total = (row(*item) for item in lines.items())
    meanings = [text for start, text in _MEANINGS.items() if any(line.startswith(start) for line in lines)]
    remark = ". ".join([*([f"In {network.currency}"] if network.currency else []), *meanings, ""])
    return Answer("costs", "What it costs", remark, header, rows, total=total[1], is_one_unit=True)


def further_answers(result: Result, before: Named, name: str) -> Iterator[Answer]:
    if before and before[0][1].periods and result.periods:
        rows = list[tuple[str, list[Cell]]]()
        for period, *sides in period_pairs(before[0][1], result):
            old, new = (0.0 if own is None else own.objective or 0.0 for own in sides)
            rows.append(("", [period, old, new, new - old]))
        yield Answer(
            "by_period_change",
            "The change by period",
            "Without the weights.",
            ["Period", before[0][0], name, "Change"],
            rows,
            is_one_unit=True,
        )
    for own in (own for own in (*(own for _, own in before[:1]), result) if own.broken_rules):
        remark = "A new design must keep them, and its cost includes that."
        listed = [("", [sentence(text)]) for text in own.broken_rules]
        yield Answer("broken", "The rules that today's network breaks", remark, ["Rule"], listed)
