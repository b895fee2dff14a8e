"""The rerouting's parameters. Temperatures are in mean costs of a link's last size, and work in arcs looked at."""

from typing import NamedTuple


class ReroutingParameters(NamedTuple):
    hot: float = 0.12
    warm: float = 0.02
    cold: float = 0.005
    first_ramp: float = 0.4
    last_ramp: float = 0.002
    lowering_share: float = 0.38
    """This share of the moves lowers a link. The next share raises one, and the rest only reroute."""
    raising_share: float = 0.1
    closing_share: float = 0.1
    """This share of the lowering moves closes the link, whatever its size."""
    most_removed: int = 400
    most_nearby: float = 24.0
    """The most commodities that are taken off each neighbouring link."""
    spreading: float = 0.27
    """The chance that a move takes commodities off one more neighbouring link."""
    noise: float = 1.2
    splitting_share: float = 0.12
    """This share of the moves may split small commodities. More would fill spare capacity with long detours."""
    least_part: float = 0.04
    """No smaller share of a commodity is split off to use spare capacity."""
    paths: int = 4
    """The room for each commodity's paths, if its flow may split."""
    standby_detour: float = 8.0
    """A standby path may be so many mean links longer than a route, before its smoothing counts against the budget."""
    most_eagerness: float = 12.0
    """Some moves serve what costs up to this many times its penalty, so that others may come to share the cost."""
    unserved_scan: int = 150
    """The commodities that a move looks through for unserved ones."""
    mates_share: float = 0.8
    changed_ways: float = 3.0
    """That share of the moves also removes the paths that hold a chosen way in place, for about so many ways."""
    attempts: int = 100
    """A commodity gets so many attempts to enter the first design."""
    turn_work: float = 6e6
    cycle_growth: float = 1.4
    least_gain: float = 0.001
    """Plain cycles, without ramps, go on while each saves this share of the cost."""


REROUTE = ReroutingParameters()
