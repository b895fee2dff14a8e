"""What the user calls a problem's nodes and facilities."""

from netdesign.core.problem import LINK, STOCK, SUPPLY, Problem
from netdesign.network.design import failure_of
from netdesign.network.network import Network
from netdesign.transform.supplies import sources_of


def node_label(network: Network, node: int) -> str:
    """`node` is an entry of `Problem.nodes`."""
    if node < network.node_count:
        return network.node_name(node)
    site, product = sources_of(network)[node - network.node_count]
    return f"the supplies of {product or 'goods'}" + (f" at {network.node_name(site)}" if site >= 0 else "")


def facility_label(network: Network, problem: Problem, link: int) -> str:
    kind, subject = problem.kind[link], int(problem.subject[link])
    if kind in (LINK, SUPPLY):
        return network.arc_label(subject) if kind == LINK else network.supply_label(subject)
    if kind == STOCK:
        return f"the storage of {network.node_name(subject)}"
    return f"the hub {network.node_name(subject)}"


def failure_label(network: Network, state: str) -> str:
    failure = failure_of(state)
    assert failure is not None
    if failure.kind == "links":
        return f"the link {network.arc_label(failure.position)}"
    return f"the node {network.node_name(failure.position)}" if failure.kind == "hubs" else f"the risk {failure.risk}"
