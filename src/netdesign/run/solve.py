"""The library's `solve`."""

from collections.abc import Callable, Mapping

from netdesign.problem.errors import InputError
from netdesign.problem.links import carry_over
from netdesign.problem.network import Network
from netdesign.problem.result import Result
from netdesign.run.settings import Settings, check_settings
from netdesign.run.supervisor import Hooks, run_stages


def solve(
    network: Network,
    variant: str | None = None,
    method: str = "auto",
    *,
    solver: str = "highs",
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    parameters: Mapping[str, object] | None = None,
    start: Result | None = None,
    on_progress: Callable[[Result], None] | None = None,
) -> Result:
    """Design the network. The arguments are the options of `netdesign solve`; `parameters` is its `--set`.

    The variant is splittable, unless the network's SNDlib model says otherwise.
    The time limit is 60 s, or none if `iterations` is given. `gap` is in percent: the run stops once it has
    proved that no design saves more. An infeasible network gives a result with
    that status and a `reason`. Ctrl-C returns the best design so far, with `interrupted` set.
    `on_progress` gets the result so far, several times a second.
    """
    if not isinstance(network, Network):
        raise InputError(f"solve needs a Network, as netdesign.read returns it, not a {type(network).__name__}")
    settings = check_settings(
        network.variant if variant is None else variant,
        method,
        solver,
        time_limit,
        iterations,
        threads,
        seed,
        parameters,
        gap,
    )
    return run_method(network, settings, start, Hooks(on_progress))


def run_method(network: Network, settings: Settings, start: Result | None, hooks: Hooks) -> Result:
    design = None if start is None else carry_over(start, network)
    return run_stages(network, settings, range(len(settings.method.stages)), start=design, hooks=hooks).result
