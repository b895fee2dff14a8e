"""The public interface."""

from .baseline.pricing import baseline as baseline
from .formats.frames import from_frames as from_frames
from .formats.frames import to_frames as to_frames
from .formats.graphs.networkx_graphs import from_networkx as from_networkx
from .formats.graphs.networkx_graphs import to_networkx as to_networkx
from .formats.instance import read as read
from .formats.instance import write as write
from .formats.results.result_json import read_result as read_result
from .formats.results.result_json import write_result as write_result
from .network.design import Departure as Departure
from .network.design import Design as Design
from .network.design import HubPurchase as HubPurchase
from .network.design import Purchase as Purchase
from .network.design import Route as Route
from .network.design import Unserved as Unserved
from .network.errors import InputError as InputError
from .network.errors import InputWarning as InputWarning
from .network.history import Movement as Movement
from .network.measures import Limit as Limit
from .network.modules import HubModule as HubModule
from .network.modules import Module as Module
from .network.network import Network as Network
from .network.periods import Period as Period
from .network.rates import Rate as Rate
from .network.result import Result as Result
from .network.rules import Scenario as Scenario
from .network.stress import Loss as Loss
from .network.stress import Stress as Stress
from .network.supplies import Supply as Supply
from .network.variant import Variant as Variant
from .network.verifier import Verdict as Verdict
from .network.verifier import verify as verify
from .report.page import Page as Page
from .report.page import show as show
from .run.solve import solve as solve
from .stress_test.run import stress as stress
from .sweeps.run import Sweep as Sweep
from .sweeps.run import sweep as sweep

__version__: str
