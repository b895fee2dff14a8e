"""Asks what the balance means for a network with several kinds of vehicle."""

from netdesign.network.errors import InputError, listing, note
from netdesign.network.network import Network


def check_fleets(network: Network, variant: str | None, is_new: bool) -> None:
    """`variant` is the one that was asked for, if any. A design that is not new was made under the same reading."""
    if variant is None and "fleet" in network.rules and not network.variant.balanced:
        lines = ["If each fleet must come back:", "  --variant balanced", "If not:", f"  --variant {network.variant}"]
        raise InputError("\n".join(["the modules have fleets, which count only in the balanced variant.", *lines]))
    if (variant or network.variant) != "balanced":
        return
    loose = [own for own in network.modules if not own.fleet and not network.two_way[own.arc]]
    if len(names := sorted({own.name for own in loose} - {""})) > 1 and is_new:
        cause = f"the modules {listing(names)} have no fleet, so one kind could go out and another come back."
        lines = ["If each kind must come back:", "  --column modules.fleet=name"]
        lines += ["If not:", "  --value modules.fleet=any"]
        raise InputError("\n".join([cause, *lines]))
    if len({own.capacity for own in loose}) > 1:
        note("modules of all sizes count alike in the balance; for each to come back, give each size a fleet")
