"""Gives a network with coordinates its risks: links that leave a node in nearly the same direction share a duct."""

from dataclasses import replace

import numpy as np

from netdesign.network.network import Network

DUCTS = "ducts:"
"""A study's rule of this name is followed by the network's SNDlib model."""
WIDEST_ANGLE = np.radians(25)


def with_ducts(network: Network) -> Network:
    """A node gets at most one duct, for its two nearest links, and only if it has a third link."""
    assert network.coordinates is not None
    places, risks = network.coordinates @ [1, 1j], [list[str]() for _ in network.tail]
    for node in range(network.node_count):
        links = np.flatnonzero((network.tail == node) | (network.head == node))
        ways = places[network.tail[links] + network.head[links] - node] - places[node]
        angles = np.abs(np.angle(ways[:, None] * ways.conj())) + np.pi * np.eye(len(links))
        if len(links) > 2 and angles.min() <= WIDEST_ANGLE:
            for link in links[list(np.unravel_index(angles.argmin(), angles.shape))]:
                risks[link].append(f"duct at {network.node_name(node)}")
    return replace(network, risks=tuple(map(tuple, risks)))
