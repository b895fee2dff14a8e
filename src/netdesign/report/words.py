"""A result in words."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from netdesign.formats.results.figures import named_modules
from netdesign.network.errors import listing
from netdesign.network.measure_checks import has_unit_part
from netdesign.network.measures import Limit
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.network.rules import survived
from netdesign.network.stress import Loss, Stress


def money(value: float) -> str:
    """Ten significant digits at most, and cents only where there are any."""
    if value != 0 and not 1 <= abs(value) < 1e15:
        return f"{value:.6g}"
    return f"{value:,.{2 if abs(value) >= 1000 else 4}f}".rstrip("0").removesuffix(".")


def signed_money(value: float) -> str:
    return f"{'+' if value > 0 else '-' if value < 0 else ''}{money(abs(value))}"


def certainty(result: Result) -> str:
    if result.kept:
        possible = f"A better routing could save at most {result.gap or 1:.2%}"
        saving = "No routing over it costs less" if result.status == "optimal" else possible
        return f"What is open and bought was kept as given. {saving}."
    if result.new_spending is not None:
        possible = f"Other additions could save at most {result.gap or 1:.2%} of the total"
        saving = "No other additions cost less" if result.status == "optimal" else possible
        return f"The earlier design was kept. {saving}."
    if result.status == "optimal":
        return "This design is optimal: no other costs less."
    if result.gap is None or not result.lower_bound:
        return "No lower bound was found, so it is not known how much a better design could save."
    percent = f"{result.gap:.2%}" if result.gap >= 1e-4 else "0.01%"
    return f"No design costs less than {money(result.lower_bound)}, so a better one could save at most {percent}."


def survival_words(survive: str) -> str:
    """Such as `any one link or node`; empty if nothing must be survived."""
    kinds = [{"links": "link", "hubs": "node", "risks": "risk"}[kind] for kind in survived(survive)]
    return "any one " + " or ".join(filter(None, [", ".join(kinds[:-1]), kinds[-1]])) if kinds else ""


def _counted(counts: Mapping[str, float]) -> str:
    return listing((f"{money(count)} x {name}" for name, count in counts.items()), 6)


def _in_planners_terms(network: Network, result: Result) -> Iterator[str]:
    kinds, types = defaultdict[str, float](float), defaultdict[str, list[str]](list)
    for arc, position, count in result.modules:
        kinds[(kind := network.kinds[arc][position]).name or f"{kind.capacity:.10g}"] += count
    if any(module.name for module in network.modules) and kinds:
        yield f"Modules     {_counted(kinds)}"
    for node in result.open_hubs if network.node_type or network.hub_modules else ():
        sizes = named_modules(
            (network.hub_kinds[node][at], count) for own, at, count in result.hub_modules if own == node
        )
        size = f" ({sizes.removeprefix('1 x ') if '+' not in sizes else sizes})" * bool(sizes)
        types["".join(network.node_type[node : node + 1]) or "hub"].append(network.node_name(node) + size)
    for word, names in types.items():
        yield f"Open        {len(names)} x {word}: {listing(names, 8)}"
    for limit in (own for own in network.limits if own.measure in result.measures):
        yield f"Measure     {_measure_words(network, result, limit)}"


def _measure_words(network: Network, result: Result, limit: Limit) -> str:
    sides = [f"at least {money(limit.min)}"] if limit.min > 0 else []
    if limit.percent is not None and (network.scenarios or result.unserved):
        sides.append(f"at most {limit.max} of what is served{' in each scenario' if network.scenarios else ''}")
    elif limit.percent is not None:
        sides.append(f"at most {money(network.most_of(limit))}, {limit.max} of all demand")
    elif limit.max != math.inf:
        sides.append(f"at most {money(float(limit.max))}")
    text = f"{limit.measure} is {money(result.measures[limit.measure])}"
    each = result.scenario_measures.get(limit.measure)
    if each and has_unit_part(network, limit.measure):
        text += f" with the weights: {listing((f'{money(total)} in {name}' for name, total in each.items()), 12)}"
    return f"{text} ({'; '.join(sides)})" if sides else text


def summary(network: Network, result: Result) -> str:
    how = f"{result.variant}, {result.method}, {result.seconds:.1f} s" + (", interrupted" if result.interrupted else "")
    lines = [f"Status      {result.status} ({how})"]
    if result.objective is not None:
        demands = f"{network.commodity_count} demands on {sum(not route.state for route in result.routes)} routes"
        demands += f" in {len(network.scenarios)} scenarios" * (len(network.scenarios) > 1)
        arcs = f"{len(result.open_arcs)} of {network.arc_count} arcs"
        bought = f", with {money(sum(item.count for item in result.modules))} modules" if network.modules else ""
        bought += f" and {len(result.open_hubs)} hubs" * bool(result.open_hubs)
        lines += [
            f"Total cost  {money(result.objective)}",
            f"Fixed cost  {money(result.fixed_cost or 0)} for {arcs}{bought}",
            f"Flow cost   {money(result.flow_cost or 0)} for {demands}",
            *[f"Penalties   {money(result.penalty_cost)} for what is unserved"] * bool(result.unserved),
            *[f"New         {money(result.new_spending or 0)} of the fixed cost is new spending"]
            * (result.new_spending is not None),
            *_in_planners_terms(network, result),
            *[f"All that is served can be routed again after {survival_words(result.survive)} fails."]
            * (result.survive != "none"),
            certainty(result),
        ]
    elif result.status == "infeasible":
        lines.append("No design can meet the demand.")
    else:
        lines.append("No design was found, and none was ruled out. A longer --time-limit may settle it.")
    return "\n".join(lines + [f"Note: {note}." for note in result.notes])


def loss_words(loss: Loss) -> str:
    least, most = (money(float(f"{amount:.7g}")) for amount in (loss.least, loss.most))
    return (least if least == most else f"{least} to {most}") + f" in {loss.scenario}" * bool(
        loss.scenario and loss.most
    )


def _all(stress: Stress) -> str:
    return "All demand" if stress.serves_all else "The demand that the design serves"


def growth_words(stress: Stress) -> str:
    if stress.growth == math.inf:
        return "No capacity limits how far the demand can grow."
    least, most = (f"{factor:.4g}" for factor in (stress.growth, stress.most_growth))
    factor = least if least == most else f"at least {least}" + f", and at most {most}," * (most != "inf")
    full = f" The bottleneck is {listing(stress.bottleneck, 5)}." * bool(stress.bottleneck)
    return f"{_all(stress)} can grow by a factor of {factor} before the design is full.{full}"


def failure_words(stress: Stress) -> str:
    if not stress.losses:
        return "The design serves no demand."
    parts, unsettled = [], sum(loss.least == 0 < loss.most for loss in stress.losses)
    for kind, name in (("link", "links"), ("hub", "sites that flow passes through"), ("risk", "risks")):
        settled = [loss for loss in stress.losses if loss.kind == kind and not loss.least == 0 < loss.most]
        if settled:
            parts.append(f"{sum(loss.least > 0 for loss in settled):,} of {len(settled):,} {name}")
    if not any(loss.most for loss in stress.losses):
        return f"{_all(stress)} can still be served after each of the {len(stress.losses):,} failures."
    if not unsettled:
        return f"Demand goes unserved on the loss of {' and '.join(parts)}."
    known = f" Among the others, demand goes unserved on the loss of {' and '.join(parts)}." * bool(parts)
    return f"{unsettled:,} of the {len(stress.losses):,} failures were not settled in the time given.{known}"
