"""What the words, codes and names in a study's tables mean."""

import re

from netdesign.run.settings import check_settings
from netdesign.study.planning.plan import Study

_WORDS = {
    "Bold row": "The least mean gap among our runs that have a design for every instance.",
    "kind": "A run of ours, the best of a sweep of settings, our run read at an earlier time, or a published figure.",
    "% over ...": "The mean percent above the best known cost, a published bound, or our own bound.",
    "matched, proved": "The instances on which the best known cost was reached, and those that were proved optimal.",
    "safety net": "What supplies a design or a start where a published method's own steps have found none.",
    "widened": "The runs whose restricted MIP had no design, so that more arcs were let in than the paper says.",
}
_SOLVERS = {
    "cbc": "OR-Tools' CLP and CBC.",
    "highs": "HiGHS.",
    "scip": "SCIP, with CLP for the LPs.",
    "pulp": "CBC through PuLP.",
    "native": "HiGHS, with netdesign's own branch-and-cut for the large MIPs.",
}
_NAMES = {
    r"c\d\d$": ("c33 to c64", "The Canad set C: 20 or 30 nodes, 230 to 700 arcs, and 40 to 400 commodities."),
    r"c\d+_\d+_": (
        "c100_400_10_F_T_10",
        "The Canad set CPlus, with 100 nodes, 400 arcs and 10 commodities. The fixed (F) or the flow costs (V) "
        "dominate, and the capacities are tight (T) or loose (L). The two with F and T are the tight ones.",
    ),
    r"r\d\d\.": ("r10.6", "The Canad set R: the network 10, in the sixth of nine settings of costs and capacities."),
    r"c\d\d_\.": ("c38_.1666_.5_2", "A timetable that Boland and others made from the C instance c38."),
    r"own_": ("own_...", "From netdesign's generator, with its family, its sizes and its seed."),
    r".*_shuffle": ("..._shuffle1", "The instance with its rows in another order."),
    r".*--": (
        "polska--U-U-M-N-C-A-N-N",
        "An SNDlib network and its model: demands, links, capacities, set-up costs, routing, paths, hops, failures.",
    ),
}


def glossary(study: Study) -> dict[str, dict[str, str]]:
    """By heading. It has only the methods, the codes and the names that the study uses."""
    series = [own for experiment in study.experiments.values() for own in experiment.series]
    methods = (check_settings(own.variant, own.method, own.solver).method for own in series if not own.is_outside)
    ours = {method.name: f"{method.summary} ({method.source})" for method in methods}
    ours |= {
        f"_{own.solver}": f"The solver is {_SOLVERS[own.solver]}"
        for own in series
        if f"_{own.solver}" in own.label and own.solver
    }
    codes = {
        f"{code} ({experiment.variant})": study.published.meanings[experiment.variant, code]
        for experiment in study.experiments.values()
        for code in experiment.published
    }
    names = dict(entry for pattern, entry in _NAMES.items() if any(re.match(pattern, name) for name in study.instances))
    parts = {"How to read the tables": _WORDS, "Our methods": ours, "The published codes": codes}
    return {heading: own for heading, own in (parts | {"The instances' names": names}).items() if own}
