"""A design as tables."""

from collections.abc import Sequence

from netdesign.formats.results import plan_tables, planner_tables, timetable_tables
from netdesign.formats.results.figures import DesignFigures, Record, figures_of
from netdesign.formats.sheets.cells import Cell, Output
from netdesign.network.columns import CHANGE_RULES
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.network.verifier import verified, with_costs

_HEADERS = {
    "open_links": ("arc", "name", "from", "to", "load", "capacity", "utilisation", "fixed_cost", "flow_cost"),
    "routes": ("commodity", "name", "origin", "destination", "demand", "flow", "flow_cost", "path", "arcs"),
    "modules_bought": ("arc", "from", "to", "module", "name", "count", "capacity_each", "cost_each", "cost"),
    "unserved": ("commodity", "name", "origin", "destination", "scenario", "demand", "unserved", "penalty_cost"),
}
"""A table without rows gets these headings."""


def _output(name: str, records: list[Record]) -> Output:
    header = tuple(dict.fromkeys(key for record in records for key in record)) or _HEADERS[name]
    return Output(name, header, [tuple(record.get(key, "") for key in header) for record in records])


def _tables(figures: DesignFigures) -> dict[str, list[Record]]:
    network, tables = figures.network, {"open_links": list(figures.links()), "routes": figures.routes}
    tables |= {"modules_bought": list(figures.modules())} if network.modules else {}
    tables |= {"unserved": list(figures.unserved())} if "penalty" in network.rules else {}
    tables["node_flows"] = list(figures.nodes())
    others = planner_tables.TABLES | timetable_tables.TABLES
    return tables | {name: records for name, make in others.items() if (records := list(make(figures)))}


def design_tables(network: Network, result: Result) -> list[Output]:
    """`summary`, `open_links`, `routes` and `node_flows`; `modules_bought` and the others where they apply."""
    each, verdict = figures_of(network, result), verified(network, result)
    summary: list[Sequence[Cell]] = [
        ("variant", str(result.variant)),
        ("method", result.method),
        ("status", result.status),
        ("total_cost", verdict.objective),
        ("fixed_cost", verdict.fixed_cost),
        ("flow_cost", verdict.flow_cost),
        ("lower_bound", "" if result.lower_bound is None else result.lower_bound),
    ]
    summary += [("penalty_cost", verdict.penalty_cost)] * ("penalty" in network.rules)
    summary += [("survive", result.survive)] * (result.survive != "none") + [("kept", "yes")] * result.kept
    summary += [] if result.new_spending is None else [("new_spending", result.new_spending)]
    summary += [(name, cost) for name in ("change_cost", "holding_cost") if (cost := getattr(verdict, name))]
    tables: dict[str, list[Record]] = {}
    for figures in each:
        dated: Record = {"period": figures.result.period} if network.periods else {}
        for name, records in _tables(figures).items():
            tables.setdefault(name, []).extend((dated | own for own in records) if dated else records)
    assert result.design is not None
    over_time = {"cost_by_period": plan_tables.period_costs(with_costs(result, verdict))}
    if network.periods or set(CHANGE_RULES) & set(network.rules):
        over_time["changes"] = plan_tables.changes(network, result.design)
    over_time |= {
        "stock": plan_tables.stock(network, result.design),
        "quantities": plan_tables.quantities(network, result.design),
    }
    tables |= {name: records for name, own in over_time.items() if (records := list(own))}
    return [Output("summary", ("item", "value"), summary), *(_output(*table) for table in tables.items())]
