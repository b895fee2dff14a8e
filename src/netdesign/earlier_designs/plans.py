"""`--keep` and `--extend` on a network with periods, or with costs for opening and closing."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.earlier_designs.carrying import earlier_periods, earlier_purchase, with_those_that_must_open
from netdesign.earlier_designs.purchased import check_complete, held_to, open_in, still_on_offer, with_modules_of
from netdesign.network.columns import CHANGE_RULES
from netdesign.network.design import Design, plan_of_periods
from netdesign.network.errors import InputError, listing, refuse
from netdesign.network.links import arc_keys, described
from netdesign.network.measures import Limit
from netdesign.network.modules import ModuleChoice
from netdesign.network.names import spelling
from netdesign.network.network import ArcStatus, Network
from netdesign.network.period_terms import with_periods
from netdesign.network.result import OPTIMALITY_GAP, Result
from netdesign.network.variant import Variant
from netdesign.network.verifier import verify_design, with_costs
from netdesign.network.verifier.changes import change_cost, existing, holdings, timing_violations


def is_over_time(network: Network, earlier: Result) -> bool:
    return bool(network.periods or earlier.periods or set(CHANGE_RULES) & set(network.rules))


def period_purchases(earlier: Result, network: Network, is_all: bool) -> list[Design]:
    """What the earlier result has bought in each period. One that is extended may lack periods."""
    parts, names = earlier_periods(earlier, network, "the kept design"), [name for name, _ in network.periods]
    if gone := [own.period for own in earlier.periods if spelling(own.period) not in map(spelling, names)]:
        raise InputError(f"the kept design has periods that this network lacks: {listing(gone)}; --start lets them go")
    if is_all and (new := [name for name, own in zip(names, parts, strict=False) if own is None]):
        raise InputError(f"the kept design has nothing for {listing(new)}; --extend adds that")
    each = zip(parts, network.period_networks, strict=True)
    return [Design((), ()) if own is None else earlier_purchase(own, terms) for own, terms in each]


def held_in_period(
    network: Network, period: int, purchase: Design, variant: Variant, measures: Collection[str]
) -> Network:
    """That period's network, `held_to` the purchase. What has a cost or a timing of change can change no more."""
    each, closed = network.period_networks, ArcStatus.CLOSED
    held, terms = held_to(each[period], purchase, variant, measures), dict[str, Any]()
    for prefix in ("", "hub_"):
        names, status = [prefix + name for name in CHANGE_RULES], getattr(held, f"{prefix}status")
        is_tied = np.any([getattr(own, name) for own in each for name in names if "existing" not in name], axis=0)
        is_open = np.isin(np.arange(len(status)), purchase.open_hubs if prefix else purchase.open_arcs)
        terms |= dict.fromkeys(names, ()) | {
            f"{prefix}status": np.where(is_tied, np.where(is_open, ArcStatus.OPEN, closed), status)
        }
    terms["supplies"] = []
    for at, own in enumerate(held.supplies):
        is_tied = any(
            other.opening_cost or other.closing_cost or other.timing for other in (own.supplies[at] for own in each)
        )
        status = closed if is_tied and own.status == ArcStatus.CANDIDATE else own.status
        terms["supplies"].append(own._replace(status=status, opening_cost=0.0, closing_cost=0.0, existing=0, timing=0))
    return replace(held, **terms)


def _less(limits: tuple[Limit, ...], spent: float) -> tuple[Limit, ...]:
    """A budget, less what opening and closing has taken of it."""
    budgets = [own for own in limits if own.measure == "fixed_cost" and own.percent is None]
    if any(spent > float(own.max) for own in budgets):
        raise InputError(
            f"the kept design does not fit: its opening and closing costs {spent:.12g}, over the max of fixed_cost"
        )
    return tuple(own._replace(max=float(own.max) - spent) if own in budgets else own for own in limits)


def _joined(network: Network, each: list[Network]) -> Network:
    if not network.periods:
        return each[0]
    lasting: dict[str, Any] = {
        name: getattr(each[0], name) for name in ("existing", "timing", "hub_existing", "hub_timing")
    }
    return with_periods(replace(network, by_period={}, **lasting), each)


def _whole(network: Network, designs: list[Design]) -> Design:
    return plan_of_periods(designs) if network.periods else designs[0]


def _keeping(network: Network, purchases: list[Design], variant: Variant, measures: Collection[str]) -> Network:
    before, each, spent = existing(network), [], []
    for at, (terms, purchase) in enumerate(zip(network.period_networks, purchases, strict=True)):
        check_complete(terms, purchase)
        after = holdings(purchase, [])
        refuse([f"the kept design does not fit: {text}" for text in timing_violations(terms, before, after, at == 0)])
        spent.append(change_cost(terms, before, before := after))
        held = held_in_period(network, at, purchase, variant, measures)
        each.append(replace(held, limits=_less(held.limits, spent[-1])))
    return _joined(replace(network, total_limits=_less(network.total_limits, sum(spent))), each)


def _extending(network: Network, purchase: Design, measures: Collection[str]) -> Network:
    """A module that must be the only one may be traded for a larger one. All others are kept."""
    terms = open_in(network, purchase, measures)
    for name, sized, kinds, choices in (
        ("modules", "sized_links", network.kinds, network.module_choice),
        ("hub_modules", "sized_hubs", network.hub_kinds, network.hub_module_choice),
    ):
        bought = [own for own in getattr(purchase, name) if own.count]
        traded = [own for own in bought if choices[own[0]] == ModuleChoice.ONE]
        terms[name] = still_on_offer(kinds, (), traded, choices, np.zeros(len(choices)))
        terms |= {sized: tuple(sorted(own[0] for own in traded)), f"kept_{name}": tuple(sorted({*bought} - {*traded}))}
    return replace(network, **terms)


class KeptPlan:
    """`rest` is what is left to solve. With `is_all` that is only the routing."""

    def __init__(self, earlier: Result, network: Network, variant: Variant, is_all: bool) -> None:
        self._network, self._variant, self._is_all, each = network, variant, is_all, network.period_networks
        bought = period_purchases(earlier, network, is_all)
        self._purchases = [
            with_those_that_must_open(own, terms, variant if is_all else Variant.SPLITTABLE)
            for own, terms in zip(bought, each, strict=True)
        ]
        if is_all:
            self.rest = _keeping(network, self._purchases, variant, earlier.measures)
        else:
            self.rest = _joined(
                network, [_extending(*own, earlier.measures) for own in zip(each, self._purchases, strict=True)]
            )
            self._spent = verify_design(network, variant, _whole(network, bought)).fixed_cost

    def restated(self, result: Result) -> Result:
        """A result for the rest, as one for the network itself."""
        network, cause = self._network, "over the kept design" if self._is_all else "with the earlier design kept"
        reason = result.reason and f"{cause}, {result.reason}"
        result = replace(result, variant=self._variant, kept=self._is_all, reason=reason, checksum=network.checksum)
        if (design := result.design) is None or result.objective is None:
            return result
        if self._is_all:
            design = _whole(network, list(map(with_modules_of, design.periods or [design], self._purchases)))
        verdict = verify_design(network, self._variant, design)
        result = _shifted(result, verdict.objective - result.objective)
        result = described(with_costs(replace(result, design=design), verdict), network, arc_keys(network))
        return result if self._is_all else replace(result, new_spending=max(verdict.fixed_cost - self._spent, 0.0))


def _shifted(result: Result, more: float) -> Result:
    """The result whose costs and bounds are all so much higher."""

    def shifted(value: float | None) -> float | None:
        return None if value is None else value + more

    history = tuple(
        own._replace(objective=shifted(own.objective), lower_bound=shifted(own.lower_bound)) for own in result.history
    )
    result = replace(
        result, objective=shifted(result.objective), lower_bound=shifted(result.lower_bound), history=history
    )
    return replace(result, status="optimal") if result.gap is not None and result.gap <= OPTIMALITY_GAP else result
