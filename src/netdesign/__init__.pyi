"""The public interface."""

from .formats.frames import from_frames, to_frames
from .formats.graphs.networkx_graphs import from_networkx, to_networkx
from .formats.instance import read, write
from .formats.results.result_json import read_result, write_result
from .network.design import Design, HubPurchase, Purchase, Route, Unserved
from .network.errors import InputError, InputWarning
from .network.measures import Limit
from .network.modules import HubModule, Module
from .network.network import Network
from .network.result import Result
from .network.rules import Scenario
from .network.stress import Loss, Stress
from .network.supplies import Supply
from .network.variant import Variant
from .network.verifier import Verdict, verify
from .report.page import Page, show
from .run.solve import solve
from .stress_test.run import stress
from .sweeps.run import Sweep, sweep

__version__: str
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
