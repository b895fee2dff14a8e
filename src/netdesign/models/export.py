"""The strong arc model as a file for another solver."""

import warnings
from dataclasses import replace

import numpy as np

from netdesign.models.arc_mip import MAX_FLOW_COLUMNS, arc_mip, flow_sources, is_buildable, sums_by_origin
from netdesign.models.preparation import prepare
from netdesign.models.problem import usable_pairs
from netdesign.problem.errors import InputError, InputWarning
from netdesign.problem.network import Network
from netdesign.problem.variant import Variant
from netdesign.solvers.model_files import lp_text, mps_text

SOLVERS_INFINITY = 1e20


def model_text(network: Network, variant: Variant, suffix: str) -> str:
    """The suffix, `.mps` or `.lp`, gives the format. The objective is in the user's units.

    `y_A` opens arc A, `z_A_M` counts its module M, and `x_K_A` is the share of commodity K on it; or, where flows are
    summed, `f_N_A` that of all from node N. `A` ends in `b` for the way back over a two-way link.
    """
    problem = prepare(network, variant, dearest=np.inf)
    if not is_buildable(problem, problem.may_open):
        raise InputError(f"the arc model would have more than the limit of {MAX_FLOW_COLUMNS:,} flow columns")
    mip = arc_mip(problem, problem.may_open).mip
    facilities, summed = problem.facilities, sums_by_origin(problem)
    sources = flow_sources(problem, summed)[0]
    flows = (
        [f"f_{node}" for node in problem.nodes[sources.graph.origin]]
        if summed
        else [f"x_{number}" for number in problem.members.number]
    )
    arcs = [f"{link}{'b' * (link != arc)}" for arc, link in enumerate(facilities.link.tolist())]
    names = [f"y_{arc}" for arc in arcs]
    names += [f"z_{link}_{kind}" for link, kind in zip(facilities.owner, facilities.position, strict=True)]
    names += [f"{flows[flow]}_{arcs[arc]}" for flow, arc in zip(*usable_pairs(sources, problem.may_open), strict=True)]
    mip = replace(mip, cost=mip.cost * problem.cost_unit)
    if mip.cost.max(initial=0) >= SOLVERS_INFINITY:
        dearest = f"{names[mip.cost.argmax()]} costs {mip.cost.max():g}"
        advice = "many solvers refuse that or take it as infinite; to rule an arc out, set its status to closed"
        warnings.warn(f"in the model, {dearest}: {advice}", InputWarning, stacklevel=2)
    return (lp_text if suffix == ".lp" else mps_text)(mip, names)
