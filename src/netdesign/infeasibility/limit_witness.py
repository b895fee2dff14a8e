"""Finds the limit that leaves no design, and the nearest value that would do."""

import math
from dataclasses import replace

from netdesign.core.context import Context
from netdesign.infeasibility.witness import MARGIN
from netdesign.mip.whole import has_whole_mip, whole_mip
from netdesign.network.errors import listing
from netdesign.network.measures import Limit
from netdesign.network.network import Network
from netdesign.network.period_terms import in_each_period
from netdesign.solvers.protocol import Solution, Status
from netdesign.transform.measures import amounts_of, limit_rows, with_prices
from netdesign.transform.periods import unrolled
from netdesign.transform.preparation import prepare

SCALE = 1e5
"""The largest part of the measure is scaled to this cost, far above the solvers' absolute tolerances."""
MOST_SHARE = 1e12


def _without(network: Network, limits: list[Limit]) -> Network:
    """A slight price on each measure keeps the hubs that it counts."""

    def loosened(given: tuple[Limit, ...]) -> tuple[Limit, ...]:
        kept = (Limit(own.measure) if own.measure in {limit.measure for limit in limits} else own for own in given)
        return tuple(own._replace(price=1e-100) for own in kept)

    return in_each_period(
        network, lambda own: replace(own, limits=loosened(own.limits), total_limits=loosened(own.total_limits))
    )


def _extreme(
    context: Context, limit: Limit, sign: float, dropped: list[Limit], period: int | None = None
) -> tuple[Solution, float]:
    """Minimises the measure, or with the `sign` -1 maximises it. Returns the solution, and the measure's unit there."""
    network = _without(context.incumbent.network, dropped)
    priced, offered = prepare(network, context.problem.variant), context.problem.facilities
    if sign < 0:  # without the min, no more modules would be on offer than the demand needs, and idle hubs need none
        priced = replace(priced, facilities=replace(priced.facilities, most=offered.most, sized=offered.sized))
    bought, flowing = amounts_of(unrolled(network), priced, limit.measure, period)
    flowing = flowing * priced.flow_unit
    unit = (max(bought.max(initial=0), flowing.max(initial=0) * priced.most_load) or 1.0) / SCALE
    priced = with_prices(priced.without_costs(), sign * bought / unit, flowing / unit)
    return context.solve_mip(whole_mip(priced).mip, gap=1e-6), sign * unit


def _as_given(network: Network, limit: Limit, value: float) -> str:
    """The value, rounded up so that it still does; and its share, if the limit is one."""

    def up(number: float) -> float:
        step = 10.0 ** (math.floor(math.log10(number)) - 6) if number > 0 else 1.0
        return math.ceil(number / step - 0.05) * step

    share = limit.percent is not None and 100 * value / network.most_of(Limit("", "100%"))
    return f"{up(value):.10g}" + f" ({up(share):.7g}%)" * bool(share)


def _has_design(context: Context, limit: Limit) -> bool | None:
    """With this limit in place of its measure's. None if the time has not sufficed to tell."""
    network = context.incumbent.network
    limits = tuple(limit if own.measure == limit.measure else own for own in network.limits)
    problem = prepare(replace(network, limits=limits), context.problem.variant)
    solution = context.solve_mip(whole_mip(problem).mip, gap=1.0)
    return True if solution.found else False if solution.status is Status.INFEASIBLE else None


def _least_share(context: Context, limit: Limit) -> str | None:
    """A share of what is served in each scenario is no linear measure, so it is found by halving."""
    assert limit.percent is not None
    low, high = limit.percent, max(2 * limit.percent, 100.0)
    if not _has_design(context, limit._replace(max=math.inf, price=1e-100)):
        return None
    while (is_enough := _has_design(context, limit._replace(max=f"{high:g}%"))) is False and high < MOST_SHARE:
        low, high = high, 10 * high
    if not is_enough:
        return "no larger one was found that would do"
    while is_enough is not None and low < (middle := round((low + high) / 2, 2)) < high:
        if (is_enough := _has_design(context, limit._replace(max=f"{middle:g}%"))) is not None:
            low, high = (low, middle) if is_enough else (middle, high)
    return f"the least value{' found' if is_enough is None else ''} that would do is {high:g}%"


def _explain_over_time(context: Context) -> str | None:
    """Finds a measure without whose limits there is a plan, and a period in which no plan can keep it."""
    network = context.incumbent.network
    rows = [row for row in limit_rows(network) if row[0].max != math.inf or row[0].min > 0]
    for name in dict.fromkeys(limit.measure for limit, _ in rows):
        own = [row for row in rows if row[0].measure == name]
        if not _extreme(context.for_share(0.5), own[0][0], 0.0, [own[0][0]])[0].found:
            continue
        for limit, period in own if name != "fixed_cost" else ():
            terms = network if period is None else network.period_networks[period]
            solution, unit = _extreme(context.for_share(0.5), limit, 1.0, [limit], period)
            if solution.status is Status.OPTIMAL and (value := solution.objective * unit) > MARGIN * unrolled(
                terms
            ).most_of(limit):
                when = "over all periods" if period is None else f"in {network.periods[period].name}"
                most = limit.max if isinstance(limit.max, str) else f"{limit.max:.10g}"
                least = f"no plan has less than {_as_given(unrolled(terms), limit, value)}"
                return f"the limit on {name} cannot be met {when}: its max is {most}, and {least}"
        return f"the limits on {name} cannot all be met; without them a design exists"
    return None


def explain_limits(context: Context) -> str | None:
    """Call it on a network that is known to have no design. Returns None if it has none without its limits either."""
    network, problem = context.incumbent.network, context.problem
    if network.periods or (problem.ties is not None and problem.ties.budgets):
        return _explain_over_time(context) if has_whole_mip(problem) else None
    limits = [own for own in network.limits if own.max != math.inf or own.min > 0]
    if not limits or not has_whole_mip(problem):
        return None
    for done, limit in enumerate(limits):
        if limit.percent is not None and (network.scenarios or problem.is_optional.any()):
            if least := _least_share(context.for_share(1 / (len(limits) - done + 1)), limit):
                each = " in each scenario" if len(network.scenarios) > 1 else ""
                most = f"{limit.max} of what is served{each}"
                return f"the limit on {limit.measure} cannot be met: its max is {most}, and {least}"
            continue
        for sign in (1.0, -1.0) if limit.min > 0 else (1.0,):
            solution, unit = _extreme(context.for_share(1 / (len(limits) - done + 1)), limit, sign, [limit])
            if not solution.found:
                break
            value, found = solution.objective * unit, "" if solution.status is Status.OPTIMAL else " found"
            others = ", beside the other limits," * (len(limits) > 1)
            if sign > 0 and value > network.most_of(limit):
                most = limit.max if isinstance(limit.max, str) else f"{limit.max:.10g}"
                least = f"the least value{found} that would do{others} is {_as_given(network, limit, value)}"
                return f"the limit on {limit.measure} cannot be met: its max is {most}, and {least}"
            if sign < 0 and value < limit.min:
                reached = f"the most{found} that a design can reach{others} is {value + 0.0:.7g}"
                return f"the limit on {limit.measure} cannot be met: its min is {limit.min:.10g}, and {reached}"
    if _extreme(context, limits[0], 0.0, limits)[0].found:
        names = listing(own.measure for own in limits)
        return f"the limits on {names} cannot be met together; without them a design exists"
    return None
