"""A method is a few stages, each a step with its settings."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from netdesign.core.context import Context
from netdesign.core.features import EVERYTHING, MODULES, TIMES, TWO_WAY, VARIANTS, Features
from netdesign.core.settings import About
from netdesign.core.support import Support
from netdesign.network.errors import InputError, suggestion, warn
from netdesign.network.network import Network
from netdesign.network.variant import Variant
from netdesign.transform.preparation import feature_of

Value = bool | int | float | str
_BOOLEANS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


class Parameter(NamedTuple):
    name: str
    default: Value
    about: About

    def parse(self, given: object) -> Value:
        """Check a value, or its text from the command line."""
        text, about = str(given).strip().lower(), self.about
        if isinstance(self.default, bool | str):
            allowed: Mapping[str, Value] = {choice: choice for choice in about.choices} or _BOOLEANS
            if text in allowed:
                return allowed[text]
            raise InputError(f"{self.name} is {given!r}; it must be {' or '.join(about.choices or ('true', 'false'))}")
        whole = isinstance(self.default, int)
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not about.least <= number <= about.most or (whole and not number.is_integer()):
            upper = f"to {about.most:g}" if math.isfinite(about.most) else "up"
            kind = "a whole number" if whole else "a number"
            raise InputError(f"{self.name} is {given!r}; it must be {kind} from {about.least:g} {upper}")
        return min(int(number), 2**62) if whole else number


ADDITIONS = Parameter(
    "additions", True, About("the safety net: a design or a start where the method's steps have none")
)


@dataclass(frozen=True)
class Stage:
    """`step` is called with the context, then the support if it `uses_support`, then the `settings`.

    `share` is the stage's part of the time that is left when it starts; the last stage has all of it.
    """

    name: str
    step: Callable[..., object]
    settings: tuple[Any, ...] = ()
    share: float | None = None
    uses_support: bool = False

    def parameters(self) -> Iterator[Parameter]:
        for group in self.settings:
            for item in fields(group):
                yield Parameter(item.name, getattr(group, item.name), item.metadata["about"])
        if self.share is not None:
            about = About(f"share of the time left that {self.name} may take", least=0.01, most=1)
            yield Parameter(f"{self.name}_share", self.share, about)

    def time_share(self, values: Mapping[str, Value]) -> float:
        return float(values.get(f"{self.name}_share", 1.0))

    def run(self, context: Context, support: Support, values: Mapping[str, Value]) -> Support | None:
        settings = [
            replace(group, **{item.name: values[item.name] for item in fields(group)}) for group in self.settings
        ]
        found = self.step(context, *([support] if self.uses_support else []), *settings)
        return found if isinstance(found, Support) else None


@dataclass(frozen=True)
class Method:
    """With `parallel`, each thread is a worker of its own; otherwise the threads go to the solver.

    `warm_up` calls the kernels that only this method has, given a toy problem. It solves only a
    problem whose features are all among its `features`.

    A safety net supplies a design where the method's steps have none. For the baseline, it also does where its own
    is cheaper. `with_own_tree` has the defaults that differ where the MIPs go to the tree of `--solver native`.
    """

    name: str
    summary: str
    source: str
    variants: tuple[Variant, ...]
    stages: tuple[Stage, ...]
    parallel: bool = False
    warm_up: Callable[[Context], object] | None = None
    features: Features = VARIANTS | {TWO_WAY}
    has_safety_net: bool = True
    is_baseline: bool = False
    with_own_tree: Mapping[str, Value] = field(default_factory=dict)

    def check_rules(self, network: Network) -> None:
        if unknown := [rule for rule in network.rules if feature_of(rule) not in self.features]:
            others = "; auto and mip can" * (set(map(feature_of, unknown)) <= EVERYTHING | {TIMES})
            raise InputError(f"{self.name} cannot honour {', '.join(unknown)}{others}")
        if network.modules and MODULES not in self.features:
            raise InputError(
                f"{self.name} cannot buy capacity in modules (module_capacity, or the table modules); auto and mip can"
            )

    def common_parameters(self) -> list[Parameter]:
        """The parameters that every stage depends on."""
        return [ADDITIONS] * self.has_safety_net

    def parameters(self) -> list[Parameter]:
        return [*(parameter for stage in self.stages for parameter in stage.parameters()), *self.common_parameters()]

    def resolve(self, given: Mapping[str, object], own_tree: bool = False) -> dict[str, Value]:
        """The value in effect of each parameter. One may also be given by its symbol in the paper."""
        parameters = self.parameters()
        known = {parameter.about.symbol: parameter for parameter in parameters if parameter.about.symbol}
        known |= {parameter.name: parameter for parameter in parameters}
        values = {parameter.name: parameter.default for parameter in parameters}
        values |= self.with_own_tree if own_tree else {}
        for name, value in given.items():
            if name not in known:
                offered = f"Its parameters are {', '.join(values)}" if values else "It has none"
                raise InputError(f"{self.name} has no parameter {name!r}.{suggestion(str(name), known)} {offered}")
            values[known[name].name] = known[name].parse(value)
        for parameter in parameters:
            if parameter.about.is_addition and values[parameter.name] and not values[ADDITIONS.name]:
                warn(f"{parameter.name} has no effect: additions=false switches off the safety net that it is in")
        return values
