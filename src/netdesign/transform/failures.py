"""The tables of what can fail: the states that a design must survive, and the hazards that a backup must avoid."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from netdesign.core.problem import PASSAGE, Problem
from netdesign.core.states import Hazards
from netdesign.kernels.graph import Ints
from netdesign.kernels.rules import BY_NODES
from netdesign.network.design import Failure
from netdesign.network.network import Network
from netdesign.network.rules import DISJOINT_NODES, FAILURE_KINDS, survived
from netdesign.transform.rules import with_rules, with_terms


def failure_table(network: Network, problem: Problem, kinds: Collection[str]) -> tuple[list[Failure], Ints, Ints]:
    """The failures of these kinds, and each pair of one's number and a link that it takes down. The hubs come last."""
    table = [(Failure("links", link), [link]) for link in range(network.arc_count if "links" in kinds else 0)]
    if "risks" in kinds:
        table += [(Failure("risks", risk=name), links) for name, links in network.links_at_risk.items()]
    if "hubs" in kinds:
        passages = np.flatnonzero(problem.kind == PASSAGE).tolist()
        table += [(Failure("hubs", int(problem.subject[link])), [link]) for link in passages]
    number = np.repeat(np.arange(len(table)), np.array([len(links) for _, links in table], np.int64))
    return [failure for failure, _ in table], number, np.array([link for _, own in table for link in own], np.int64)


def backups(network: Network, problem: Problem) -> Problem:
    failures, hazard, link = failure_table(network, problem, FAILURE_KINDS)
    hazards = Hazards(hazard, link, sum(own.kind != "hubs" for own in failures))
    level = network.protection[problem.demands]
    problem = with_terms(replace(problem, hazards=hazards), BY_NODES, level == DISJOINT_NODES)
    return with_rules(problem, protected=level > 0)


def failures(network: Network, problem: Problem) -> Problem:
    listed, failure, link = failure_table(network, problem, survived(network.survive))
    states = problem.states._replace(failures=tuple(own.state for own in listed), failure=failure, link=link)
    return with_rules(replace(problem, states=states), survive=True)
