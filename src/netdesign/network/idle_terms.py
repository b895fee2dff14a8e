"""Refuses the hubs' terms and the counts that were meant for sites at which demands only start."""

import numpy as np

from netdesign.network.errors import InputError, listing
from netdesign.network.measures import NODE_PREFIXES
from netdesign.network.network import ArcStatus, Network


def _terms(network: Network) -> dict[str, np.ndarray]:
    """Each node's value of each term, which is 0 where it has none. A hub that must be open pays and counts anyway."""
    is_decided = network.hub_status != ArcStatus.OPEN
    is_sized = np.isin(np.arange(network.node_count), list(network.hub_kinds))
    terms = {
        "hub_cost": network.hub_cost * is_decided,
        "hub_capacity": np.where(np.isinf(network.hub_capacity) | is_sized, 0.0, 1 + network.hub_capacity),
        "sizes": is_sized,
        "handling_cost": network.handling_cost,
        "opening_cost": network.hub_opening_cost * is_decided,
        "min_throughput": network.min_throughput,
        "handling_time": network.handling_time,
        "hub_status": network.hub_status == ArcStatus.CLOSED,
    }
    for name in (limit.measure for limit in network.limits):
        is_counted = np.array([name in ("hubs", own) for own in network.node_type or [""] * network.node_count])
        terms[f"count of {name}"] = is_counted & (is_decided | (name == "hubs"))
        terms |= {
            f"{kind}_{name}": network.measured(kind, name) * (is_decided | (kind != "hub")) for kind in NODE_PREFIXES
        }
    return terms


def idle_terms(network: Network, is_idle: np.ndarray) -> str:
    """Names the terms that these nodes have, though nothing passes through them.

    One value for all nodes says nothing of any one of them. Nor does closing some to the flow that passes.
    """
    idle = {}
    for name, values in _terms(network).items() if is_idle.any() else ():
        is_general = (values == values[0]).all() or name == "hub_status"
        if (values[is_idle] > 0).any() and not (is_general and (values[network.passable] > 0).any()):
            idle[name] = is_idle & (values > 0)
    sites = map(network.node_name, np.flatnonzero(np.any([is_idle & False, *idle.values()], axis=0)).tolist())
    return f"the {listing(idle)} can have no effect at {listing(sites)}" if idle else ""


def check_terms_can_matter(network: Network) -> None:
    is_origin = np.isin(np.arange(network.node_count), network.origin[network.demand > 0])
    networks = network.period_networks if network.by_period else [network]
    for idle in filter(None, (idle_terms(own, is_origin & ~network.passable) for own in networks)):
        raise InputError(
            f"nodes: {idle}. A hub's terms hold for what passes through it, and demands only start there. To decide "
            "on such a site, list it in the table supplies, and leave the origin of its demands empty, or give them "
            "and its supply a product"
        )
