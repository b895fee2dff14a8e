"""The list of the transformations, which turn a network into the problem that the solvers see."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

from netdesign.core import features
from netdesign.core.problem import Problem
from netdesign.network.columns import CHANGE_RULES
from netdesign.network.network import Network
from netdesign.network.rules import FAILURE_COLUMNS
from netdesign.network.tables import HUB_TERMS
from netdesign.network.variant import Variant
from netdesign.transform import rules
from netdesign.transform.capacities import capacities
from netdesign.transform.demands import merged, scenarios
from netdesign.transform.failures import backups, failures
from netdesign.transform.hubs import hubs, hubs_of
from netdesign.transform.links import as_problem, two_way_links
from netdesign.transform.loads import floors, tariffs
from netdesign.transform.measures import measures
from netdesign.transform.periods import period_copies, unrolled, weighted_by_period
from netdesign.transform.stock import stock
from netdesign.transform.supplies import supplies
from netdesign.transform.ties import ties
from netdesign.transform.times import times
from netdesign.transform.units import DEAREST, scaled


class Transformation(NamedTuple):
    """It states the network's `rules` of these names, which gives the problem the `feature`.

    It is applied if the network uses one of those rules, or if it `is_always` needed.
    """

    apply: Callable[[Network, Problem], Problem]
    rules: Collection[str] = ()
    feature: str = ""
    is_always: bool = False


# First those that change the graph, then those on the commodities, and last those that need the final capacities.
TRANSFORMATIONS = [
    Transformation(period_copies, ["periods", "holding_cost", "storage"], features.PERIODS),
    Transformation(supplies, ["supplies"], features.SUPPLIES),
    Transformation(two_way_links, is_always=True),
    Transformation(hubs, [*(HUB_TERMS.keys() - {*CHANGE_RULES, "min_throughput"}), "hub_modules"], features.HUBS),
    Transformation(stock, is_always=True),
    Transformation(scenarios, ["scenario"], features.SCENARIOS, is_always=True),
    Transformation(rules.penalties, ["penalty"], features.PENALTIES),
    Transformation(rules.unsplit_demands, ["split"], features.UNSPLIT),
    Transformation(rules.chosen_ways, ["single_source", "one_next_stop"], features.CHOICES),
    Transformation(backups, ["protection", "risks", "protection 1+1 nodes"], features.BACKUPS),
    Transformation(failures, ["survive", "survive hubs", "survive risks"], features.FAILURES),
    Transformation(capacities, is_always=True),
    Transformation(rules.route_limits, [*FAILURE_COLUMNS.values(), *FAILURE_COLUMNS], features.LIMITS),
    Transformation(times, ["ready", "due"], features.TIMES),
    Transformation(rules.balance, ["fleet"], features.MODULES, is_always=True),
    Transformation(measures, ["limits"], features.MEASURES, is_always=True),
    Transformation(weighted_by_period, is_always=True),
    Transformation(ties, [*CHANGE_RULES, "kept modules", "holding_cost", "storage"], features.TIES),
    Transformation(floors, ["min_flow", "min_throughput", "min"], features.FLOORS),
    Transformation(tariffs, ["rates"], features.TARIFFS),
]


def feature_of(rule: str) -> str:
    """A rule that no transformation states is a feature of its own, so that nothing can ignore it."""
    return next((own.feature for own in TRANSFORMATIONS if rule in own.rules), rule)


def prepare(network: Network, variant: Variant, objective: float | None = None, *, as_given: bool = False) -> Problem:
    """`objective` is the order of the optimum, if a run has shown it. `as_given` cuts no cost and batches no module."""
    network = unrolled(network)
    used = {*network.rules, *["hub_status"] * bool(len(hubs_of(network)))}  # limits and failures make hubs too
    problem = replace(as_problem(network, variant), features=frozenset(map(feature_of, used)))
    for own in TRANSFORMATIONS:
        if own.apply is capacities:
            problem = capacities(network, problem, batches=not as_given)
        elif own.is_always or used.intersection(own.rules):
            problem = own.apply(network, problem)
    others: dict[str, object] = {features.SINGLE_PATHS: variant.single_path, features.BALANCE: variant.balanced}
    others[features.TWO_WAY] = problem.facilities.two_way.any()
    others[features.MODULES] = problem.facilities.module_count > 0
    problem = replace(problem, features=problem.features.union(filter(others.get, others)))
    problem = scaled(problem, objective, math.inf if as_given else DEAREST)
    return merged(problem) if network.modules and not variant.single_path else problem
