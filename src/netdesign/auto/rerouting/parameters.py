"""The rerouting's parameters. Temperatures are in mean costs of a link's last size, and work in arcs looked at."""

from typing import NamedTuple


class ReroutingParameters(NamedTuple):
    hot: float = 0.12
    warm: float = 0.02
    cold: float = 0.003
    first_ramp: float = 0.4
    last_ramp: float = 0.004
    lowering_share: float = 0.55
    """Of the moves. The next share raises a link, and the rest only reroute."""
    raising_share: float = 0.15
    closing_share: float = 0.15
    """Of the lowering moves, those that close the link whatever its size."""
    most_removed: int = 400
    most_nearby: float = 24.0
    """The most commodities that are taken off each neighbouring link."""
    noise: float = 0.5
    least_part: float = 0.04
    """No smaller share of a commodity is split off to use spare capacity."""
    paths: int = 4
    """The room for each commodity's paths, if its flow may split."""
    turn_work: float = 6e6
    cycle_growth: float = 1.5


REROUTE = ReroutingParameters()
