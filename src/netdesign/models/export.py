"""The strong arc model as a file for another solver."""

import warnings
from dataclasses import replace

import numpy as np

from netdesign.models.arc_mip import MAX_FLOW_COLUMNS, arc_mip, is_buildable
from netdesign.models.problem import prepare, usable_pairs
from netdesign.problem.errors import InputError, InputWarning
from netdesign.problem.network import Network
from netdesign.problem.variant import Variant
from netdesign.solvers.model_files import lp_text, mps_text

SOLVERS_INFINITY = 1e20


def model_text(network: Network, variant: Variant, suffix: str) -> str:
    """The suffix, `.mps` or `.lp`, gives the format. The objective is in the user's units.

    `y_A` opens arc A, and `x_K_A` is the share of commodity K on it.
    """
    problem = prepare(network, variant, dearest=np.inf)
    if not is_buildable(problem, problem.may_open):
        raise InputError(f"the arc model would have more than the limit of {MAX_FLOW_COLUMNS:,} flow columns")
    mip = arc_mip(problem, problem.may_open).mip
    commodity, arc = usable_pairs(problem, problem.may_open)
    names = [f"y_{number}" for number in range(problem.arc_count)]
    names += [f"x_{owner}_{used}" for owner, used in zip(problem.commodities[commodity], arc, strict=True)]
    mip = replace(mip, cost=mip.cost * problem.cost_unit)
    if mip.cost.max(initial=0) >= SOLVERS_INFINITY:
        dearest = f"{names[mip.cost.argmax()]} costs {mip.cost.max():g}"
        advice = "many solvers refuse that or take it as infinite; to rule an arc out, set its status to closed"
        warnings.warn(f"in the model, {dearest}: {advice}", InputWarning, stacklevel=2)
    return (lp_text if suffix == ".lp" else mps_text)(mip, names)
