"""A carrier's tariffs."""

from typing import Annotated, NamedTuple

from netdesign.network.columns import AMOUNT, LINK, RATE, Column


class Rate(NamedTuple):
    """A link that carries `q` pays the least of `unit_cost` times `max(q, min_quantity)` over its rates."""

    arc: Annotated[int, Column(LINK, "The link's name, where its ends do not tell it apart.", also="link")]
    min_quantity: Annotated[
        float, Column(AMOUNT, "The least quantity that is paid for at this rate.", is_required=True)
    ]
    unit_cost: Annotated[float, Column(RATE, "For each unit, on top of the link's own costs.", is_required=True)]
