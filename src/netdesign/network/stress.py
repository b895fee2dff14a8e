"""What a stress test reports."""

from dataclasses import dataclass
from typing import NamedTuple


class Loss(NamedTuple):
    """The failure of one link, hub or risk, by its position, with its load and the demand that it strands.

    Both are those of its worst scenario. In a plan, `scenario` also names the worst period.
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

    `bottleneck` names what is then full. Unless it `serves_all`, the design leaves some demand unserved in any case.
    """

    losses: tuple[Loss, ...]
    served: float
    growth: float
    most_growth: float
    bottleneck: tuple[str, ...] = ()
    serves_all: bool = True
