"""The library's `solve`."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from netdesign.problem.earlier import carry_over, purchase_to_keep
from netdesign.problem.errors import InputError, warn
from netdesign.problem.measures import with_maxima
from netdesign.problem.network import Network
from netdesign.problem.purchased import as_extended, as_kept, extending, held_to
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
    extend: Result | None = None,
    limits: Mapping[str, float | str] | None = None,
) -> Result:
    """Design the network. The arguments are the options of `netdesign solve`; `parameters` is its `--set`.

    The variant is splittable, unless the network's SNDlib model says otherwise.
    The time limit is 60 s, or none if `iterations` is given. `gap` is in percent: the run stops once it has
    proved that no design saves more. An infeasible network gives a result with
    that status and a `reason`. Ctrl-C returns the best design so far, with `interrupted` set.
    `on_progress` gets the result so far, several times a second. With `survive="links"`, all that is served can be
    routed again after any one link fails; "hubs" and "risks" can be named too, with commas. `keep` holds that result's
    purchase fixed, and only routes; `extend` keeps it, and may add to it. `limits` sets each named measure's `max`.
    """
    if not isinstance(network, Network):
        raise InputError(f"solve needs a Network, as netdesign.read returns it, not a {type(network).__name__}")
    variant = network.variant if variant is None else variant
    settings = check_settings(variant, method, solver, time_limit, iterations, threads, seed, parameters, gap)
    network = network if survive is None else replace(network, survive=survive)
    network = replace(network, limits=with_maxima(network.limits, limits)) if limits else network
    return run_method(network, settings, start, Hooks(on_progress), keep, extend)


def run_method(
    network: Network,
    settings: Settings,
    start: Result | None,
    hooks: Hooks,
    keep: Result | None = None,
    extend: Result | None = None,
) -> Result:
    if keep is not None and extend is not None:
        raise InputError("keep holds a purchase fixed and extend adds to it, so they do not go together")
    if (earlier := keep or extend) is not None:
        return _after_purchase(earlier, keep is not None, network, settings, start, hooks)
    if "fleet" in network.rules and not settings.variant.balanced:
        warn("the modules have fleets, but those count only in the balanced variant")
    design = None if start is None else carry_over(start, network)
    result = run_stages(network, settings, range(len(settings.method.stages)), start=design, hooks=hooks).result
    if settings.variant.balanced and result.design and (change := change_of_vehicles(network, result.design)):
        warn(change)
    return result


def _after_purchase(
    earlier: Result, is_all: bool, network: Network, settings: Settings, start: Result | None, hooks: Hooks
) -> Result:
    """A purchase that `is_all` has been found to be balanced, so what is left of that variant is split flow."""
    variant, show = settings.variant, hooks.on_progress
    purchase = purchase_to_keep(earlier, network, variant)

    def restated(result: Result) -> Result:
        return as_kept(result, network, variant, purchase) if is_all else as_extended(result, network, purchase)

    hooks = replace(hooks, on_progress=show and (lambda so_far: show(restated(so_far))))
    routing = replace(settings, variant=Variant.SPLITTABLE) if variant.balanced and is_all else settings
    result = restated(run_method((held_to if is_all else extending)(network, purchase, variant), routing, start, hooks))
    if result.design is not None and not (verdict := verify(network, result)).ok:
        raise WorkerError(f"the result did not pass the verifier: {verdict.violations[0]}")
    return result
