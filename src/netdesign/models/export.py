"""The strong arc model as a file for another solver."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from netdesign.models.arc_mip import MAX_FLOW_COLUMNS, arc_mip, is_buildable
from netdesign.models.problem import prepare, usable_pairs
from netdesign.problem.errors import InputError
from netdesign.problem.network import Network
from netdesign.problem.variant import Variant
from netdesign.solvers.highs import write_model


def export_model(network: Network, variant: Variant, path: Path) -> None:
    """The suffix, `.mps` or `.lp`, gives the format. The objective is in the user's units.

    `y_A` opens arc A, and `x_K_A` is the share of commodity K on it.
    """
    problem = prepare(network, variant)
    if not is_buildable(problem, problem.may_open):
        raise InputError(f"the arc model would have more than the limit of {MAX_FLOW_COLUMNS:,} flow columns")
    mip = arc_mip(problem, problem.may_open).mip
    commodity, arc = usable_pairs(problem, np.arange(problem.commodity_count), np.flatnonzero(problem.may_open))
    names = [f"y_{number}" for number in range(problem.arc_count)]
    names += [f"x_{owner}_{used}" for owner, used in zip(problem.commodities[commodity], arc, strict=True)]
    write_model(replace(mip, cost=mip.cost * problem.cost_unit), names, str(path))
