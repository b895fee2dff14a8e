"""Capacitated multicommodity network design with free solvers.

The names in `__all__` are the public interface. Each loads on first use, so that the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netdesign.formats.frames import from_frames, to_frames
    from netdesign.formats.graphs.networkx_graphs import from_networkx, to_networkx
    from netdesign.formats.instance import read, write
    from netdesign.formats.results.result_json import read_result, write_result
    from netdesign.pages import Page, show
    from netdesign.problem.design import Design, HubPurchase, Purchase, Route, Unserved
    from netdesign.problem.errors import InputError, InputWarning
    from netdesign.problem.measures import Limit
    from netdesign.problem.modules import HubModule, Module
    from netdesign.problem.network import Network
    from netdesign.problem.result import Result
    from netdesign.problem.rules import Scenario
    from netdesign.problem.stress import Loss, Stress
    from netdesign.problem.supplies import Supply
    from netdesign.problem.variant import Variant
    from netdesign.problem.verifier import Verdict, verify
    from netdesign.run.solve import solve
    from netdesign.stress_test.run import stress
    from netdesign.sweeps.run import Sweep, sweep

__version__ = "0.1.0"
__all__ = [
    "Design",
    "HubModule",
    "HubPurchase",
    "InputError",
    "InputWarning",
    "Limit",
    "Loss",
    "Module",
    "Network",
    "Page",
    "Purchase",
    "Result",
    "Route",
    "Scenario",
    "Stress",
    "Supply",
    "Sweep",
    "Unserved",
    "Variant",
    "Verdict",
    "from_frames",
    "from_networkx",
    "read",
    "read_result",
    "show",
    "solve",
    "stress",
    "sweep",
    "to_frames",
    "to_networkx",
    "verify",
    "write",
    "write_result",
]

_HOMES = {
    "formats.frames": ("from_frames", "to_frames"),
    "formats.graphs.networkx_graphs": ("from_networkx", "to_networkx"),
    "formats.instance": ("read", "write"),
    "formats.results.result_json": ("read_result", "write_result"),
    "problem.design": ("Design", "HubPurchase", "Purchase", "Route", "Unserved"),
    "problem.rules": ("Scenario",),
    "problem.errors": ("InputError", "InputWarning"),
    "problem.modules": ("HubModule", "Module"),
    "problem.measures": ("Limit",),
    "problem.supplies": ("Supply",),
    "problem.network": ("Network",),
    "problem.result": ("Result",),
    "problem.variant": ("Variant",),
    "problem.verifier": ("Verdict", "verify"),
    "run.solve": ("solve",),
    "pages": ("Page", "show"),
    "problem.stress": ("Loss", "Stress"),
    "stress_test.run": ("stress",),
    "sweeps.run": ("Sweep", "sweep"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
