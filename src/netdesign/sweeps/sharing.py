"""What one point of a sweep has found counts for the others: a design wherever it fits, and a bound where it holds."""

import math
from dataclasses import replace

from netdesign.earlier_designs.carrying import carry_over
from netdesign.network.errors import InputError
from netdesign.network.links import arc_keys, described
from netdesign.network.network import Network
from netdesign.network.result import FORMAT_VERSION, OPTIMALITY_GAP, Improvement, Result
from netdesign.network.verifier import verify_design, with_costs

SHARED = "the design was found for the point"


def _settled(result: Result) -> Result:
    if result.objective is None:
        return result
    bound = result.lower_bound and min(result.lower_bound, result.objective)
    is_proved = bound is not None and bound >= result.objective * (1 - OPTIMALITY_GAP)
    return replace(result, lower_bound=bound, status="optimal" if is_proved else "feasible", reason=None)


def with_design_of(result: Result, network: Network, other: Result, label: str) -> Result:
    """The result with the other point's design, if that passes the verifier here and costs less."""
    if other.design is None or other.design is result.design:
        return result
    if not (verdict := verify_design(network, result.variant, design := other.design)).ok:
        try:
            verdict = verify_design(network, result.variant, design := carry_over(other, network))
        except InputError:  # the networks have no link in common
            return result
    if not verdict.ok or verdict.objective >= (
        math.inf if result.objective is None else result.objective * (1 - 1e-12)
    ):
        return result
    notes = (*(note for note in result.notes if not note.startswith(SHARED)), f"{SHARED} {label}")
    history = (*result.history, Improvement(result.seconds, verdict.objective, result.lower_bound, "sweep"))
    result = replace(result, design=design, notes=notes, history=history, safety_net=None, checksum=network.checksum)
    result = with_costs(replace(result, rules_of_format=FORMAT_VERSION), verdict)
    return _settled(described(result, network, arc_keys(network)))


def with_bound_of(result: Result, looser: Result) -> Result:
    """A bound under a looser limit holds under a tighter one."""
    if looser.lower_bound is None or looser.lower_bound <= (result.lower_bound or 0.0) or result.status == "infeasible":
        return result
    return _settled(replace(result, lower_bound=looser.lower_bound))
