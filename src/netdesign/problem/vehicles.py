"""Tells where a balanced design sends out one kind of vehicle and gets another back."""

from collections import defaultdict

from netdesign.problem.design import Design
from netdesign.problem.network import Network


def change_of_vehicles(network: Network, design: Design) -> str | None:
    """A warning for the first node at which some kind does not balance. A kind is a module's name and capacity."""
    moves: defaultdict[tuple[int, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for arc, position, count in design.modules:
        if not network.two_way[arc] and not (module := network.kinds[arc][position]).fleet:
            kind = repr(module.name) if module.name else f"capacity {module.capacity:g}"
            moves[int(network.tail[arc]), kind][0] += count
            moves[int(network.head[arc]), kind][1] += count
    for (node, kind), (leaving, entering) in moves.items() if len({kind for _, kind in moves}) > 1 else ():
        if abs(leaving - entering) > 1e-6 * max(leaving, entering):
            return (
                f"vehicles change their kind at {network.node_name(node)}: of {kind}, {leaving:g} leave and "
                f"{entering:g} arrive. The balance counts all kinds together; to have each come back, give each kind "
                "a fleet in the table modules, or make the links two_way with the cost of a round trip"
            )
    return None
