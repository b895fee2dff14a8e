"""Describe an instance, as netdesign reads it."""

import argparse

from netdesign.cli.messages import Exit, say
from netdesign.cli.options import add_instance, options_of


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance(parser)


def run(arguments: argparse.Namespace) -> int:
    import numpy as np

    from netdesign.formats.instance import read_described
    from netdesign.network.errors import listing
    from netdesign.network.network import ArcStatus, TwoWay
    from netdesign.report.words import money

    def span(values: np.ndarray, infinite: str = "") -> str:
        finite = values[np.isfinite(values)]
        parts = [f"{money(finite.min())} to {money(finite.max())}"] if finite.size else []
        parts += [f"{values.size - finite.size} {infinite}"] if finite.size < values.size else []
        return ", ".join(parts) or "none"

    network, description = read_described(arguments.instance, options_of(arguments), arguments.model)
    kept, ruled_out = ((network.status == status).sum() for status in (ArcStatus.OPEN, ArcStatus.CLOSED))
    facts = {
        "nodes": f"{network.node_count}{'' if network.coordinates is None else ', with coordinates'}",
        "arcs": f"{network.arc_count}{f', {kept} kept open, {ruled_out} ruled out' if kept or ruled_out else ''}",
        "commodities": str(network.commodity_count),
        "demand": f"{span(network.demand)}, {money(network.demand.sum())} in all",
        "capacity": span(network.capacity, "unlimited"),
        "fixed cost": span(network.fixed_cost),
        "unit cost": span(network.unit_cost, "barred") + (", per commodity" if network.unit_cost.ndim == 2 else ""),
    }
    if network.two_way.any():
        each, shared = ((network.two_way == kind).sum() for kind in (TwoWay.YES, TwoWay.SHARED))
        facts["two-way"] = f"{each} with the capacity in each direction, {shared} with one for both"
    if network.modules:
        sizes, costs = np.array([module[1:3] for module in network.modules]).T
        terms = f"capacity {span(sizes, 'unlimited')}; cost {span(costs)}"
        facts["modules"] = f"{len(sizes)} on {len(network.kinds)} arcs; {terms}"
    if network.rules:
        facts["rules"] = ", ".join(network.rules)
    if network.scenarios:
        facts["scenarios"] = ", ".join(f"{name} ({weight:.4g})" for name, weight in network.scenarios)
    if network.periods:
        facts["periods"] = listing((f"{name} ({weight:.4g})" for name, weight in network.periods), 24)
    if network.by_period:
        facts["by period"] = ", ".join(dict.fromkeys(name for own in network.by_period.values() for name in own))
    facts["checksum"] = network.checksum
    say("\n".join(f"{name:<12}{value}" for name, value in facts.items()))
    say("\nRead as\n" + "\n".join(f"  {line}" for line in description))
    return Exit.OK
