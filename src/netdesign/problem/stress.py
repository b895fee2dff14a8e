"""What a stress test reports."""

from dataclasses import dataclass
from typing import NamedTuple


class Loss(NamedTuple):
    """The failure of one link, hub or risk, by its position, and the demand that it strands in the worst scenario.

    The best rerouting leaves at least `least`, and one was found that leaves `most`. As a rule the two are equal.
    """

    kind: str
    position: int
    name: str
    load: float
    least: float
    most: float
    scenario: str = ""


@dataclass(frozen=True)
class Stress:
    """`losses` has the worst first. All served demand can grow by the factor `growth`, and not beyond `most_growth`.

    `bottleneck` names what is then full.
    """

    losses: tuple[Loss, ...]
    served: float
    growth: float
    most_growth: float
    bottleneck: tuple[str, ...] = ()
