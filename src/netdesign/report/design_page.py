"""One offline page that shows a design, or how it differs from an earlier one."""

from netdesign.formats.results.figures import DesignFigures
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.network.stress import Stress
from netdesign.network.verifier import breach_of_todays_rules
from netdesign.report import history_chart
from netdesign.report.comparison import Differences
from netdesign.report.drawing import draw
from netdesign.report.html import render
from netdesign.report.page_data import design_data, network_data
from netdesign.report.questions import answers
from netdesign.report.words import certainty, survival_words


def design_page(
    network: Network, result: Result, title: str, stress: Stress | None = None, comparison: Differences | None = None
) -> str:
    """An infeasible or unfinished result gets a page too, with the reason and the bare network."""
    figures = None if result.design is None else DesignFigures(network, result)
    drawing = draw(network, result.open_arcs)
    data = network_data(comparison.drawn if comparison else network, drawing, network.arc_count)
    data |= design_data(figures, stress) if figures else {}
    data |= {"changes": comparison.kinds} if comparison else {}
    return render(
        "design.html",
        title=title,
        network=network,
        result=result,
        verdict=figures and figures.verdict,
        costs=figures.costs() if figures else {},
        breach=breach_of_todays_rules(network, result),
        certainty=certainty(result),
        survival=survival_words(result.survive),
        changes=comparison.answers if comparison else [],
        answers=answers(figures, stress) if figures else [],
        drawing=drawing,
        data=data,
        frame=history_chart,
        chart=history_chart.history_chart(result),
    )
