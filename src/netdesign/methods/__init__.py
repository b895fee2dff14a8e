"""Each method by its name."""

from netdesign.core.features import EVERYTHING, TIMES
from netdesign.methods.auto import steps
from netdesign.methods.published import PUBLISHED
from netdesign.methods.recipe import Method, Stage
from netdesign.network.errors import InputError, suggestion
from netdesign.network.variant import Variant

AUTO = Method(
    "auto",
    "dives on a Lagrangian kernel, annealing and small MIPs, with the time going to whichever pays",
    "netdesign",
    tuple(Variant),
    (Stage("search", steps.search, steps.OPTIONS),),
    parallel=True,
    warm_up=steps.warm_up,
    features=EVERYTHING | {TIMES},
    has_safety_net=False,
)
METHODS = {method.name: method for method in (AUTO, *PUBLISHED)}


def find_method(name: str, variant: Variant) -> Method:
    fitting = ", ".join(method.name for method in METHODS.values() if variant in method.variants)
    if name not in METHODS:
        raise InputError(f"unknown method {name!r}.{suggestion(name, METHODS)} For the {variant} variant: {fitting}")
    if variant not in METHODS[name].variants:
        raise InputError(f"{name} does not solve the {variant} variant. These do: {fitting}")
    return METHODS[name]
