"""The strong arc model as a file for another solver."""

import warnings
from collections import Counter
from dataclasses import replace

import numpy as np

from netdesign.core.pairs import usable_pairs
from netdesign.core.problem import CONNECTOR, PASSAGE, STOCK, SUPPLY, Problem
from netdesign.core.subproblems import rules_of
from netdesign.kernels.rules import BACKUP, NORMAL
from netdesign.mip.arc_mip import MAX_FLOW_COLUMNS, arc_mip, flow_sources, is_buildable, sums_by_origin
from netdesign.mip.state_mip import StateModel, relaxed_limits
from netdesign.network.errors import InputError, InputWarning
from netdesign.network.network import Network
from netdesign.network.variant import Variant
from netdesign.solvers.model_files import lp_text, mps_text
from netdesign.solvers.protocol import Mip
from netdesign.transform.preparation import prepare

SOLVERS_INFINITY = 1e20


def _plain_model(problem: Problem, arcs: list[str]) -> tuple[Mip, list[str]]:
    summed = sums_by_origin(problem)
    sources = flow_sources(problem, summed)[0]
    numbers = problem.nodes[sources.graph.origin] if summed else problem.demands
    pairs = zip(*usable_pairs(sources, problem.may_open), strict=True)
    return arc_mip(problem, problem.may_open).mip, [
        f"{'xf'[summed]}_{numbers[flow]}_{arcs[arc]}" for flow, arc in pairs
    ]


def _model_with_rules(problem: Problem, arcs: list[str]) -> tuple[Mip, list[str]]:
    if count := relaxed_limits(problem):
        raise InputError(
            f"max_hops or max_time leaves {count} split demands too many paths for an exact model; "
            "that of the unsplittable variant can be written"
        )
    if problem.may_loop and len(problem.layers) < problem.commodity_count:
        raise InputError("the demands have too many paths for a model in which no flow reaches a minimum by a loop")
    model = StateModel(problem, problem.may_open, problem.must_open, True, sums_by_origin(problem))
    flows, numbers = model.flows, problem.demands
    scenario = [f"_s{number}" * (len(problem.states.scenarios) > 1) for number in rules_of(problem).scenario]
    kinds = zip(flows.leader, flows.is_summed, strict=True)
    stems = [f"f_{problem.nodes[problem.graph.origin[k]]}" if summed else f"x_{numbers[k]}" for k, summed in kinds]
    states = [{NORMAL: "", BACKUP: "_backup"}.get(state, f"_down{state}") for state in flows.state.tolist()]
    names, seen = [f"u_{numbers[commodity]}{scenario[commodity]}" for commodity in model.optional], Counter[str]()
    for flow, arc in zip(*flows.columns[:2], strict=True):
        seen[name := f"{stems[flow]}_{arcs[arc]}{scenario[flows.leader[flow]]}{states[flow]}"] += 1
        names.append(name + f"_layer{seen[name]}" * (seen[name] > 1))
    mip = model.design_mip.mip
    return mip, names + [f"w_{number}" for number in range(len(mip.cost) - problem.width - len(names))]


def model_text(network: Network, variant: Variant, suffix: str) -> str:
    """The suffix, `.mps` or `.lp`, gives the format. The objective is in the user's units."""
    if network.is_timed:
        raise InputError("a timetable (ready, due) has no one model to write, since its time is continuous")
    problem = prepare(network, variant, as_given=True)
    if not is_buildable(problem, problem.may_open):
        raise InputError(f"the arc model would have more than the limit of {MAX_FLOW_COLUMNS:,} flow columns")
    facilities = problem.facilities
    arcs = [f"{link}{'b' * (link != arc)}" for arc, link in enumerate(facilities.link.tolist())]
    for arc in np.flatnonzero(~problem.is_link):
        kind = problem.kind[arc]
        letter = {PASSAGE: "h", SUPPLY: "s", CONNECTOR: "c", STOCK: "k"}[kind]
        arcs[arc] = f"{letter}{arc if kind in (CONNECTOR, STOCK) else problem.subject[arc]}"
    mip, flows = _plain_model(problem, arcs) if problem.rules is None else _model_with_rules(problem, arcs)
    names = [f"y_{arc}" for arc in arcs]
    names += [
        f"z_{arcs[link]}_{kind}" for link, kind in zip(facilities.owner, facilities.position, strict=True)
    ] + flows
    mip = replace(mip, cost=mip.cost * problem.cost_unit)
    if mip.cost.max(initial=0) >= SOLVERS_INFINITY:
        dearest = f"{names[mip.cost.argmax()]} costs {mip.cost.max():g}"
        advice = "many solvers refuse that or take it as infinite; to rule an arc out, set its status to closed"
        warnings.warn(f"in the model, {dearest}: {advice}", InputWarning, stacklevel=2)
    return (lp_text if suffix == ".lp" else mps_text)(mip, names)
