"""Where the products can be had."""

import math
from collections.abc import Mapping
from typing import Annotated, NamedTuple

from netdesign.network.columns import (
    AMOUNT,
    CAPACITY,
    CLOSING,
    COST,
    EXISTING,
    NODE,
    OPENING,
    PRODUCT,
    RATE,
    STATUS,
    TIMED,
    Column,
)

ANY_SUPPLY = -1
"""The origin of a demand that any supply of its product may serve."""


class Supply(NamedTuple):
    """A node gives at most `capacity` of a product in each scenario. It pays `fixed_cost` if it gives any.

    `amounts` has what it adds to the measures, by their columns' names, such as `unit_co2` and `fixed_co2`.
    """

    node: Annotated[
        int, Column(NODE, "Where a product can be had. What it gives passes through it.", also="site plant location")
    ]
    product: Annotated[str, Column(PRODUCT, "The product, as the demands name it.")] = ""
    capacity: Annotated[float, Column(CAPACITY, "The most that it gives.", like="^max|supply|availab")] = math.inf
    unit_cost: Annotated[float, Column(RATE, "For each unit that it gives.", like="cost|price", is_measured=True)] = 0.0
    fixed_cost: Annotated[float, Column(COST, "Paid once if it gives anything.", like="fixed", is_measured=True)] = 0.0
    status: Annotated[int, Column(STATUS, "An open supply must be kept, and a closed one is ruled out.")] = 0
    amounts: Mapping[str, float] = {}
    min: Annotated[float, Column(AMOUNT, "The least that it gives if it is open.", is_rule=True)] = 0.0
    opening_cost: Annotated[float, OPENING] = 0.0
    closing_cost: Annotated[float, CLOSING] = 0.0
    existing: Annotated[int, EXISTING] = 0
    timing: Annotated[int, TIMED] = 0
