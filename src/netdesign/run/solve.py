"""The library's `solve`."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from netdesign.problem.earlier import as_kept, carry_over, held_to, purchase_to_keep
from netdesign.problem.errors import InputError, warn
from netdesign.problem.network import Network
from netdesign.problem.result import Result
from netdesign.problem.variant import Variant
from netdesign.problem.vehicles import change_of_vehicles
from netdesign.problem.verifier import verify
from netdesign.run.settings import Settings, check_settings
from netdesign.run.supervisor import Hooks, WorkerError, run_stages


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
    survive: str | None = None,
    keep: Result | None = None,
) -> Result:
    """Design the network. The arguments are the options of `netdesign solve`; `parameters` is its `--set`.

    The variant is splittable, unless the network's SNDlib model says otherwise.
    The time limit is 60 s, or none if `iterations` is given. `gap` is in percent: the run stops once it has
    proved that no design saves more. An infeasible network gives a result with
    that status and a `reason`. Ctrl-C returns the best design so far, with `interrupted` set.
    `on_progress` gets the result so far, several times a second. With `survive="links"`, all that is served can be
    routed again after any one link fails. `keep` holds that result's purchase fixed, and only routes.
    """
    if not isinstance(network, Network):
        raise InputError(f"solve needs a Network, as netdesign.read returns it, not a {type(network).__name__}")
    variant = network.variant if variant is None else variant
    settings = check_settings(variant, method, solver, time_limit, iterations, threads, seed, parameters, gap)
    network = network if survive is None else replace(network, survive=survive)
    return run_method(network, settings, start, Hooks(on_progress), keep)


def run_method(
    network: Network, settings: Settings, start: Result | None, hooks: Hooks, keep: Result | None = None
) -> Result:
    if keep is not None:
        return _route_over(keep, network, settings, start, hooks)
    design = None if start is None else carry_over(start, network)
    result = run_stages(network, settings, range(len(settings.method.stages)), start=design, hooks=hooks).result
    if settings.variant.balanced and result.design and (change := change_of_vehicles(network, result.design)):
        warn(change)
    return result


def _route_over(keep: Result, network: Network, settings: Settings, start: Result | None, hooks: Hooks) -> Result:
    """The purchase has been found to be balanced, so what is left of that variant is split flow."""
    variant, show = settings.variant, hooks.on_progress
    purchase = purchase_to_keep(keep, network, variant)
    hooks = replace(hooks, on_progress=show and (lambda so_far: show(as_kept(so_far, network, variant, purchase))))
    routing = replace(settings, variant=Variant.SPLITTABLE) if variant.balanced else settings
    result = run_method(held_to(network, purchase, variant), routing, start, hooks)
    result = as_kept(result, network, variant, purchase)
    if result.design is not None and not (verdict := verify(network, result)).ok:
        raise WorkerError(f"the result did not pass the verifier: {verdict.violations[0]}")
    return result
