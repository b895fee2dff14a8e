"""The library's `baseline`."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from netdesign.baseline.tracing import lanes_of, traced
from netdesign.core.purchases import small_optimum
from netdesign.network.cost_lines import in_order, stage_of
from netdesign.network.design import Design, HubPurchase, Purchase, Route, Unserved, plan_of_periods
from netdesign.network.errors import InputError
from netdesign.network.links import arc_keys, described
from netdesign.network.modules import ModuleChoice
from netdesign.network.network import ArcStatus, Network
from netdesign.network.result import TOLERANCE, Result
from netdesign.network.usage import normal_usage
from netdesign.network.variant import Variant
from netdesign.network.verifier import verify_design, with_costs
from netdesign.solvers.protocol import Mip


def _cheapest(kinds: Sequence[Any], choice: int, load: float) -> list[float]:
    """The count of each kind for the load; the largest purchase if none holds it."""
    size, cost, most = (np.array([own[at] for own in kinds], float) for at in (1, 2, 3))
    share = np.minimum(size / (load * (1 - TOLERANCE / 2)), np.inf if choice == ModuleChoice.FRACTIONAL else 1.0)
    if choice == ModuleChoice.ONE:
        best = min(range(len(kinds)), key=lambda at: (most[at] < 1, -share[at], cost[at]))
        return [float(at == best and most[at] >= 1) for at in range(len(kinds))]
    if share @ most <= 1:
        return list(most.tolist())
    if choice == ModuleChoice.FRACTIONAL:
        order, counts = np.argsort(cost / size, kind="stable"), np.zeros(len(kinds))
        for at in order.tolist():
            counts[at] = min(most[at], max(load - size @ counts, 0.0) / size[at])
        return list(counts.tolist())
    if len(kinds) == 1:
        return [float(math.ceil(1 / share[0]))]
    knapsack = Mip(
        cost,
        0 * cost,
        most,
        np.ones(len(cost), bool),
        sparse.csr_array(1e3 * share[None]),
        np.array([1e3]),
        np.array([np.inf]),
    )
    counts = small_optimum(knapsack, 10_000, 0.0)  # type: ignore[assignment]
    return list(counts.round().tolist())


def _bought(
    kinds: Mapping[int, Sequence[Any]], choices: np.ndarray, load: np.ndarray
) -> Iterator[tuple[int, int, float]]:
    """`load` is what each one's own capacity leaves."""
    for owner in (owner for owner in sorted(kinds) if load[owner] > 0):
        counts = _cheapest(kinds[owner], choices[owner], float(load[owner]))
        yield from ((owner, module, count) for module, count in enumerate(counts) if count)


def _design(network: Network, lanes: list[int], period: str) -> Design:
    """It opens what it uses, and what has the status open."""
    found = list(traced(network, lanes, period))
    routes, unserved = (tuple(own for own in found if isinstance(own, kind)) for kind in (Route, Unserved))
    design = Design((), routes, unserved=unserved)  # type: ignore[arg-type]
    usage, is_kept = normal_usage(network, design), network.hub_status == ArcStatus.OPEN
    through = np.maximum(usage.through, 1e-9 * is_kept)
    links = np.flatnonzero((usage.forward + usage.back > 0) | (network.status == ArcStatus.OPEN))
    supplies = (at for at, own in enumerate(network.supplies) if usage.supplied[at] or own.status == ArcStatus.OPEN)
    beyond = (
        usage.fullest(network) - network.capacity * (1 + TOLERANCE / 4),
        through - network.hub_capacity * (1 + TOLERANCE / 4),
    )
    return replace(
        design,
        open_arcs=tuple(links.tolist()),
        modules=tuple(map(Purchase._make, _bought(network.kinds, network.module_choice, beyond[0]))),
        open_hubs=tuple(np.flatnonzero(through).tolist()) if len(network.hubs) else (),
        hub_modules=tuple(map(HubPurchase._make, _bought(network.hub_kinds, network.hub_module_choice, beyond[1]))),
        open_supplies=tuple(supplies),
    )


def _recorded(network: Network, lanes: list[int]) -> dict[str, float]:
    """By stage, with the periods' weights. A stage counts only if all its rows have a cost."""
    costs, weights = defaultdict[str, float](float), dict(network.periods)
    for own, arc in zip(network.history, lanes, strict=True):
        costs[stage_of(network, arc)] += own.cost * weights.get(own.period, 1.0)
    return {stage: costs[stage] for stage in in_order(costs) if not math.isnan(costs[stage])}


def _plain(found: re.Match[str]) -> str:
    """A demand or a link by its name alone, so that the routes which break a rule alike are listed once."""
    return f"the {'link' if found[1] == 'arc' else 'demand'} {found[2]}" if found[1] else "a route"


def baseline(network: Network, variant: str | None = None) -> Result:
    """Price today's network under the network's demand and costs. The rules that it breaks are listed, not refused."""
    if not isinstance(network, Network) or not network.history:
        raise InputError("a baseline needs a network with the table history: from, to and quantity")
    if network.is_timed:
        raise InputError("a history has no times, so it is no baseline for a timetable (ready, due)")
    lanes, names = lanes_of(network), [own.name for own in network.periods] or [""]
    each = [_design(terms, lanes, name) for terms, name in zip(network.period_networks, names, strict=True)]
    design, known = plan_of_periods(each) if network.periods else each[0], Variant.named(variant or network.variant)
    if not math.isfinite((verdict := verify_design(network, known, design)).objective):
        barred = next((text for text in verdict.violations if "barred" in text), verdict.violations[0])
        raise InputError(f"the history cannot be priced, since a lane has no rate for what it carried: {barred}")
    result = Result(variant=known, method="baseline", status="baseline", design=design, survive=network.survive)
    result = replace(result, checksum=network.checksum, recorded_costs=_recorded(network, lanes))
    broken = tuple(
        dict.fromkeys(re.sub(r"(commodity|arc) \d+, (.*?),|route \d+", _plain, text) for text in verdict.violations)
    )
    return described(with_costs(replace(result, broken_rules=broken), verdict), network, arc_keys(network))
