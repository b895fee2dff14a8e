"""What really moved."""

import math
from typing import Annotated, Any, NamedTuple

from netdesign.network.columns import AMOUNT, COST, NODE, PERIOD, PRODUCT, TEXT, Column, checked_numbers, checked_rows
from netdesign.network.errors import InputError


class Movement(NamedTuple):
    """So much went from one node to another. Its `cost` is NaN where none was recorded."""

    start: Annotated[
        int, Column(NODE, "Where it left.", "from", also="origin source", like="from|ship|plant", is_required=True)
    ]
    end: Annotated[
        int,
        Column(
            NODE, "Where it arrived.", "to", also="destination target", like="^to(?!n|t)|customer", is_required=True
        ),
    ]
    quantity: Annotated[
        float,
        Column(
            AMOUNT,
            "How much. Rows for the same lane add up.",
            also="volume amount flow",
            like="pallet|ton|weight|units|qty",
            is_required=True,
        ),
    ]
    product: Annotated[str, Column(PRODUCT, "What it was. Empty: it stands for all products.")] = ""
    period: Annotated[str, Column(PERIOD, "When it moved.")] = ""
    cost: Annotated[
        float, Column(COST._replace(empty=math.nan), "What was paid for moving it.", like="freight|paid|spend")
    ] = math.nan
    link: Annotated[str, Column(TEXT, "The link's name, where its ends do not tell it apart.", "arc")] = ""


def checked_history(given: Any, nodes: int) -> tuple[Movement, ...]:
    try:
        rows = [Movement(*own) for own in given]
    except TypeError:
        raise InputError("network: each entry of the history must be a Movement") from None
    ends = checked_numbers("history.end", [own.end for own in rows], (len(rows),), nodes - 1, whole=True).tolist()
    return tuple(
        own._replace(end=end) for own, end in zip(checked_rows(Movement, rows, "history", nodes), ends, strict=True)
    )
