"""The library's `solve`."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from netdesign.earlier_designs.carrying import carry_over
from netdesign.earlier_designs.plans import KeptPlan, is_over_time
from netdesign.earlier_designs.purchased import KeptDesign
from netdesign.network.errors import InputError, note
from netdesign.network.idle_terms import check_terms_can_matter
from netdesign.network.network import Network
from netdesign.network.period_terms import with_limits
from netdesign.network.result import Result
from netdesign.network.rules import survive_text
from netdesign.network.variant import Variant
from netdesign.network.vehicles import check_fleets
from netdesign.network.verifier import verify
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

    Without a `variant` or a `survive`, those of an earlier result hold, and else those of the network.
    The time limit is 60 s, or none if `iterations` is given. `gap` is in percent: the run stops once it has
    proved that no design saves more. An infeasible network gives a result with
    that status and a `reason`. Ctrl-C returns the best design so far, with `interrupted` set.
    `on_progress` gets the result so far, several times a second. With `survive="links"`, all that is served can be
    routed again after any one link fails; "hubs" and "risks" can be named too, with commas. `keep` holds that result's
    purchase fixed, and only routes; `extend` keeps it, and may add to it. `limits` sets each named measure's `max`.
    """
    if not isinstance(network, Network):
        raise InputError(f"solve needs a Network, as netdesign.read returns it, not a {type(network).__name__}")
    network, variant = as_asked(network, variant, survive, keep or extend or start)
    settings = check_settings(variant, method, solver, time_limit, iterations, threads, seed, parameters, gap)
    network = with_limits(network, limits) if limits else network
    return run_method(network, settings, start, Hooks(on_progress), keep, extend)


def as_asked(network: Network, variant: str | None, survive: str | None, earlier: Result | None) -> tuple[Network, str]:
    """The network with what it must survive, and the variant. A note tells what was taken from the earlier result."""
    taken = []
    if earlier is not None and variant is None and earlier.variant != network.variant:
        variant = earlier.variant
        taken.append(f"--variant {variant}")
    if earlier is not None and survive is None and earlier.survive not in ("none", network.survive):
        survive = survive_text(network.survive, earlier.survive)
        taken.append(f"--survive {survive}")
    check_fleets(network, variant if variant or earlier is None else earlier.variant, is_new=earlier is None)
    if taken:
        note(f"taken from the earlier result: {' '.join(taken)}")
    return network if survive is None else replace(network, survive=survive), variant or network.variant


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
    check_terms_can_matter(network)
    if network.is_timed and (keep or extend):
        raise InputError("--keep and --extend do not go with a timetable (ready, due); --start does")
    if (earlier := keep or extend) is not None:
        result = _after_purchase(earlier, keep is not None, network, settings, start, hooks)
    else:
        result = _run(network, settings, start, hooks)
    if network.modules and "max_time" in network.rules and not network.is_timed:
        from netdesign.run.runnability import with_timing_note  # the core is slow to import

        return with_timing_note(network, result)
    return result


def _run(network: Network, settings: Settings, start: Result | None, hooks: Hooks) -> Result:
    design = None if start is None else carry_over(start, network)
    return run_stages(network, settings, range(len(settings.method.stages)), start=design, hooks=hooks).result


def _after_purchase(
    earlier: Result, is_all: bool, network: Network, settings: Settings, start: Result | None, hooks: Hooks
) -> Result:
    """A purchase that `is_all` has been found to be balanced, so what is left of that variant is split flow."""
    variant, show = settings.variant, hooks.on_progress
    kept = (KeptPlan if is_over_time(network, earlier) else KeptDesign)(earlier, network, variant, is_all)
    settings = replace(settings, variant=Variant.SPLITTABLE) if is_all and variant.balanced else settings
    hooks = replace(hooks, on_progress=show and (lambda so_far: show(kept.restated(so_far))))
    result = kept.restated(_run(kept.rest, settings, start, hooks))
    if result.design is not None and not (verdict := verify(network, result)).ok:
        raise WorkerError(f"the result did not pass the verifier: {verdict.violations[0]}")
    return result
