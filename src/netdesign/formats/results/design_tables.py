"""A design as tables."""

from collections.abc import Sequence

from netdesign.formats.results import planner_tables
from netdesign.formats.results.figures import DesignFigures, Record
from netdesign.formats.sheets.cells import Cell, Output
from netdesign.network.network import Network
from netdesign.network.result import Result

_HEADERS = {
    "open_links": ("arc", "name", "from", "to", "load", "capacity", "utilisation", "fixed_cost", "flow_cost"),
    "routes": ("commodity", "name", "origin", "destination", "demand", "flow", "flow_cost", "path", "arcs"),
    "modules_bought": ("arc", "from", "to", "module", "name", "count", "capacity_each", "cost_each", "cost"),
    "unserved": ("commodity", "name", "origin", "destination", "scenario", "demand", "unserved", "penalty_cost"),
}
"""A table without rows gets these headings."""


def _output(name: str, records: list[Record]) -> Output:
    header = tuple(records[0]) if records else _HEADERS[name]
    return Output(name, header, [tuple(record.values()) for record in records])


def design_tables(network: Network, result: Result) -> list[Output]:
    """`summary`, `open_links`, `routes` and `node_flows`; `modules_bought` and the others where they apply."""
    figures = DesignFigures(network, result)
    verdict = figures.verdict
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
    tables = {"open_links": list(figures.links()), "routes": figures.routes}
    tables |= {"modules_bought": list(figures.modules())} if network.modules else {}
    tables |= {"unserved": list(figures.unserved())} if "penalty" in network.rules else {}
    tables["node_flows"] = list(figures.nodes())
    tables |= {name: records for name, make in planner_tables.TABLES.items() if (records := list(make(figures)))}
    return [Output("summary", ("item", "value"), summary), *(_output(*table) for table in tables.items())]
