"""The rules that a timetable can keep."""

from netdesign.network.errors import InputError, listing
from netdesign.network.terms import NetworkTerms
from netdesign.network.times import check_time_zero, parse_departures

_SHARED = 2
_KEPT_RULES = (
    "ready due max_hops max_time penalty split hub_cost hub_capacity handling_cost handling_time hub_status "
    "hub_modules one_next_stop single_source limits fleet"
)


def check_timetable(network: NetworkTerms) -> None:
    check_time_zero(network.time_zero)
    for own in network.departures:
        parse_departures(own)
    if not network.is_timed:
        return
    if others := [rule for rule in network.rules if rule not in _KEPT_RULES.split()]:
        raise InputError(f"a timetable (ready, due) does not go with {listing(others)}")
    if shared := [network.arc_label(arc) for arc in network.kinds if network.two_way[arc] == _SHARED]:
        cause = "a vehicle carries freight in one direction, so its link's two_way must be yes or no, not shared"
        raise InputError(f"in a timetable {cause}: {listing(shared)}")
