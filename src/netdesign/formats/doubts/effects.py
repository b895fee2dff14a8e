"""Whatever was read must be able to matter. What cannot was probably meant otherwise."""

from collections.abc import Iterator, Mapping

import numpy as np

from netdesign.formats.tables.layouts import MATRIX
from netdesign.formats.tables.sheet import Sheet
from netdesign.network.errors import listing
from netdesign.network.idle_terms import idle_terms
from netdesign.network.network import ArcStatus, Network


def _idle_supplies(network: Network) -> Iterator[bool]:
    """Whether no demand can draw on each: none is for its product, or it has no way out and none is at its node."""
    rows = np.flatnonzero(network.is_supplied).tolist()
    wanted = {(int(network.origin[row]), network.product_of(row)) for row in rows}
    reaching = {*network.tail.tolist(), *network.head[network.two_way > 0].tolist(), *network.destination.tolist()}
    for node, product, *_ in network.supplies:
        yield node not in reaching or wanted.isdisjoint([(-1, product), (node, product)])


def _idle_input(network: Network, sheets: Mapping[str, Sheet]) -> Iterator[tuple[str, str]]:
    """The key and the cause of each doubt."""
    arcs, demands, nodes = sheets["arcs"], sheets["demands"], np.arange(network.node_count)
    is_closed = np.array([supply.status == ArcStatus.CLOSED for supply in network.supplies], bool)
    if (is_idle := np.array(list(_idle_supplies(network)), bool) & ~is_closed).any():
        cause = "none is for its product, they have other origins, or no link leaves it"
        yield "supplies.idle", f"{sheets['supplies'].places(is_idle)}: no demand can draw on this supply: {cause}"
    if "nodes" in sheets and (idle := idle_terms(network, ~network.passable & ~np.isin(nodes, network.origin))):
        yield "nodes.idle", f"{sheets['nodes'].source}: {idle}, since no flow can pass through there"
    if arcs.layout == MATRIX:
        ends = [*network.origin, *network.destination, *(supply.node for supply in network.supplies)]
        is_unknown = (nodes >= (sheets["nodes"].count if "nodes" in sheets else 0)) & ~np.isin(nodes, ends)
        if len(dead := np.flatnonzero(is_unknown & ~network.passable)):
            cause = "is no site or customer, and no flow can pass it. A matrix holds only lanes"
            yield "arcs.idle", f"{arcs.source}: {listing(map(network.node_name, dead.tolist()))} {cause}"
    has_times = network.time.any() or network.handling_time.any()
    if np.isfinite([network.max_time, network.failure_max_time]).any() and not has_times:
        yield "demands.max_time", f"{demands.source}: there is a max_time, but no arc has a time"
    if network.is_timed and not has_times:
        yield "demands.times", f"{demands.source}: there is a ready or a due, but no arc has a time"
    if network.module_choice.any() and not network.modules:
        yield "arcs.module_choice", f"{arcs.source}: there is a module_choice, but no arc has modules"
    if network.hub_module_choice.any() and not network.hub_modules:
        yield "nodes.module_choice", f"{sheets['nodes'].source}: there is a module_choice, but no module names a node"
    if len(network.periods) > 1 and not network.period and not network.by_period and "periods" in sheets:
        yield "periods.idle", f"{sheets['periods'].source}: no row of another table names a period, so all are alike"
    if {"holding_cost", "storage"} & set(network.rules) and not network.has_stock:
        cause = "nothing can wait as stock, which takes supplies and a later period"
        yield "nodes.stock", f"{sheets['nodes'].source}: there is a holding_cost or a storage, but {cause}"
    if "existing" in network.rules and {"opening_cost", "closing_cost", "timing"}.isdisjoint(network.rules):
        cause = "that counts only for opening_cost, closing_cost and timing. To keep it, give it the status open"
        yield "arcs.existing", f"{arcs.source.rpartition('/')[0] or arcs.source}: something is existing, but {cause}"
    if len(network.scenarios) > 1 and not network.scenario:
        yield "scenarios.idle", f"{sheets['scenarios'].source}: no demand names a scenario, so each has all of them"


def doubt_idle_input(network: Network, sheets: Mapping[str, Sheet]) -> None:
    for key, cause in _idle_input(network, sheets) if network.commodity_count else ():
        sheets["arcs"].options.ask(key, cause, {"unused": "that is as it should be"})
