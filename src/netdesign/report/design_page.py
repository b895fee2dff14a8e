"""One offline page that shows a design, or how it differs from an earlier one."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest

from netdesign.formats.results.figures import DesignFigures, figures_of
from netdesign.network.links import arc_keys, described
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.network.stress import Stress
from netdesign.network.verifier import breach_of_todays_rules, verified, with_costs
from netdesign.report import history_chart
from netdesign.report.board import Named, candidates, cost_table, further_answers, headline
from netdesign.report.comparison import Differences
from netdesign.report.drawing import draw
from netdesign.report.html import render
from netdesign.report.page_data import design_data, network_data
from netdesign.report.plan_view import over_time, quantity_chart, time_line
from netdesign.report.questions import answers
from netdesign.report.timetable_view import timetable
from netdesign.report.words import certainty, survival_words


def _costs(each: Sequence[DesignFigures]) -> dict[str, dict[str, float]]:
    """The parts of the fixed cost and of the flow cost, with the periods' weights."""
    costs = {"fixed": defaultdict[str, float](float), "flow": defaultdict[str, float](float)}
    for figures in each:
        for kind, parts in figures.costs().items():
            for part, cost in parts.items():
                costs[kind][part] += figures.result.weight * cost
    return {kind: dict(parts) for kind, parts in costs.items()}


def design_page(
    network: Network,
    result: Result,
    title: str,
    stresses: Sequence[Stress] = (),
    comparison: Differences | None = None,
    before: Named = (),
    name: str = "",
) -> str:
    """An infeasible or unfinished result gets a page too, with the reason and the bare network.

    `stresses` has one for each period, if any. The costs of the results from `before` stand beside those of this
    one, which has that `name`.
    """
    each = [] if result.design is None else figures_of(network, result)
    verdict = verified(network, result) if each and network.periods else each[0].verdict if each else None
    result = result if verdict is None else described(with_costs(result, verdict), network, arc_keys(network))
    drawing, parts = draw(network, result.open_arcs), list(zip_longest(each, stresses))
    data = network_data(comparison.drawn if comparison else network, drawing, network.arc_count)
    data["candidates"] = decided = candidates(network)
    data["designs"] = [design_data(*own) for own in parts] or data["designs"]
    for own, kinds in zip(data["designs"], comparison.kinds if comparison else (), strict=False):
        own["changes"] = kinds
    has_account = bool(before or network.supplies or result.recorded_costs or len(result.cost_lines) > 1)
    return render(
        "design.html",
        title=title,
        network=network,
        result=result,
        verdict=verdict,
        costs=_costs(each),
        breach=breach_of_todays_rules(network, result),
        certainty=certainty(result),
        survival=survival_words(result.survive),
        headline=headline(network, result, before) if each else "",
        cost_table=cost_table(network, result, before, name) if each and has_account else None,
        is_comparison=comparison is not None,
        further=[*([comparison.answer] if comparison else []), *further_answers(result, before, name)],
        answers=[answers(*own, decided) for own in parts],
        is_chain=bool(network.supplies),
        has_unserved=any(own.unserved for own in result.periods or [result]),
        over_time=list(over_time(network, result)) if each else [],
        time_line=time_line(network, result) if result.periods else None,
        quantities=quantity_chart(network, result) if result.periods else None,
        timetable=timetable(each[0], drawing) if each else None,
        drawing=drawing,
        data=data,
        frame=history_chart,
        chart=history_chart.history_chart(result),
    )
