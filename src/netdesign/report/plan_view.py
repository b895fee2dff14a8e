"""What a plan's page has beyond that of a design: a time line, the costs by period, and a chart of the quantities."""

from collections.abc import Iterator
from typing import Any

from netdesign.formats.results import plan_tables
from netdesign.network.columns import CHANGE_RULES
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.network.verifier.changes import LINK, SUPPLY
from netdesign.report.history_chart import ticks
from netdesign.report.questions import Answer

LEFT, RIGHT, TOP, BOTTOM, MOST_LABELS = 110, 980, 15, 225, 12
MOST_LINES = 300
"""The time line has so many facilities, the sites first."""
_COSTS = {
    "fixed_cost": "Fixed",
    "opening_and_closing": "Opening and closing",
    "flow_cost": "Flow",
    "holding_cost": "Stock",
    "penalty_cost": "Penalties",
    "cost": "In all",
    "weight": "Weight",
    "weighted_cost": "Weighted",
}


def time_line(network: Network, result: Result) -> dict[str, Any]:
    """A row for each facility that is ever open, with its size in each period, or None where it is closed."""
    assert result.design is not None
    each, rows = plan_tables.courses(network, result.design), []
    keys = sorted({key for own in each for key in own}, key=lambda key: (key[0] == LINK, key[0] == SUPPLY, key[1]))
    for key in keys[:MOST_LINES]:
        sizes = [plan_tables.size_of(network, key, own[key]) if key in own else None for own in each]
        pick = f"hub:{network.supplies[key[1]].node}" if key[0] == SUPPLY else f"{key[0]}:{key[1]}"
        rows.append((pick, plan_tables.facility_name(network, *key), sizes if each[0] else sizes[1:]))
    names = [*["Before"] * bool(each[0]), *(name for name, _ in network.periods)]
    return {"names": names, "rows": rows, "left_out": len(keys[MOST_LINES:])}


def quantity_chart(network: Network, result: Result) -> dict[str, Any] | None:
    """Bars for the stock, and lines for the supply and the demand."""
    assert result.design is not None
    records = list(plan_tables.quantities(network, result.design))
    series = {name: [float(own[name]) for own in records] for name in ("supply", "demand", "stock")}
    if not (top := 1.05 * max(map(max, series.values()))):
        return None
    step = (RIGHT - LEFT) / len(records)
    xs = [round(LEFT + step * (at + 0.5), 1) for at in range(len(records))]

    def y(amount: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * amount / top, 1)

    names = [name for name, _ in network.periods]
    chart: dict[str, Any] = {name: list(zip(xs, map(y, own), own, names, strict=True)) for name, own in series.items()}
    chart |= {
        "labels": list(zip(xs, names, strict=True))[:: 1 + (len(xs) - 1) // MOST_LABELS],
        "width": round(0.5 * step, 1),
    }
    return chart | {"ticks": [(y(amount), amount) for amount in ticks(0, top)], "frame": (LEFT, RIGHT, BOTTOM)}


def over_time(network: Network, result: Result) -> Iterator[Answer]:
    assert result.design is not None
    if costs := list(plan_tables.period_costs(result)):
        is_weighted = any(own["weight"] != 1 for own in costs)
        keys = [key for key in _COSTS if any(own[key] for own in costs) and (is_weighted or "weight" not in key)]
        rows = [(f"period:{at}", [own["period"], *(own[key] for key in keys)]) for at, own in enumerate(costs)]
        remark = f"In {network.currency}." if network.currency else ""
        yield Answer(
            "by_period", "Cost by period", remark, ["Period", *map(_COSTS.__getitem__, keys)], rows
        ).with_total(*(_COSTS[key] for key in keys if key != "weight"))
    if costs or set(CHANGE_RULES) & set(network.rules):
        columns = {"period": "Period"} if costs else {}
        columns |= {"name": "What", "change": "Change", "size": "Size", "cost": "Cost"}
        listed = [("", [own[key] for key in columns]) for own in plan_tables.changes(network, result.design)]
        remark = "With what the change itself costs." if listed else "Nothing opens or closes."
        yield Answer(
            "opening", "What opens, grows and closes", remark, list(columns.values()), listed, len(columns) - 1
        )
    if stock := list(plan_tables.stock(network, result.design)):
        columns = {"period": "Period", "site": "Site", "product": "Product", "scenario": "Scenario", "stock": "Stock"}
        keys = [key for key in columns if any(own.get(key) for own in stock)]
        listed = [("", [own[key] for key in keys]) for own in stock]
        yield Answer(
            "stock", "Stock", "At the end of each period.", [columns[key] for key in keys], listed, len(keys) - 1
        )
