"""The best design and bound so far. Every design passes the verifier on its way in."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from netdesign.core.plan import Plan, make_plan
from netdesign.core.problem import Problem
from netdesign.core.translation import to_design
from netdesign.network.network import Network
from netdesign.network.result import OPTIMALITY_GAP
from netdesign.network.verifier import verify_design

IMPROVEMENT = 1e-9
PROOF_GAP = 0.9 * OPTIMALITY_GAP


LEAST_OBJECTIVE, MOST_OBJECTIVE = 100.0, 1e9
"""Only in this range of scaled costs are the solvers' absolute tolerances fine enough for a proof."""


class InfeasibleError(Exception):
    """The whole problem is proved to have no design. The message gives the reason in the user's names."""


class Incumbent:
    """Costs and bounds are in the problem's scaled units. `send` hears of each event in the user's.

    `gap` is the share of the cost within which the user is content with a proof.
    For a published method it has only the designs of the method's steps. The safety net's go to the `reserve`.
    """

    def __init__(
        self, network: Network, problem: Problem, send: Callable[..., None] = lambda *event: None, gap: float = 0.0
    ) -> None:
        self.network, self.gap = network, gap
        self.plan: Plan | None = None
        self.bound = 0.0
        self.notes: list[str] = []
        self.inbox: list[Any] = []
        self.reserve: Incumbent | None = None
        self.problem = problem
        self._send = send
        self._step = ""
        self._step_costs: dict[str, float] | None = None

    def record_steps(self, *, with_reserve: bool) -> None:
        """From now on, tell of each step's best design, also where another step has a better one."""

        def send(kind: str, *payload: Any) -> None:
            self._send("reserve" if kind == "design" else kind, *payload)

        self._step_costs = {}
        self.reserve = Incumbent(self.network, self.problem, send, self.gap) if with_reserve else None
        if self.reserve is not None:
            self.reserve.record_steps(with_reserve=False)

    def start_from_reserve(self, step: str) -> None:
        """A step that needs a start calls this. If the method has no design of its own, it gets the safety net's."""
        if self.plan is None and self.reserve is not None and self.reserve.plan is not None:
            self.plan = self.reserve.plan
            self.note(f"the {step} started from the safety net's design")
            self._send("help")

    @property
    def cost(self) -> float:
        return self.plan.cost if self.plan else math.inf

    @property
    def cutoff(self) -> float:
        """The most that a design may cost to be worth finding. If none exists, the incumbent is optimal."""
        return self.cost * (1 - PROOF_GAP)

    @property
    def proof_cutoff(self) -> float:
        """If no design costs less than this, the run is done."""
        return min(self.cutoff, self.cost * (1 - 0.9999 * self.gap))

    @property
    def is_optimal(self) -> bool:
        """Whether the bound proves the design optimal, to within the gap that was asked for."""
        return self.bound >= self.cost * (1 - max(OPTIMALITY_GAP, self.gap))

    @property
    def true_scale(self) -> float | None:
        """The order of the optimum in the user's units, once it is known to lie outside the trusted range."""
        cost = min(self.cost, math.inf if self.reserve is None else self.reserve.cost)
        bound = max(self.bound, 0.0 if self.reserve is None else self.reserve.bound)
        known = cost if 0 < cost < 2 * LEAST_OBJECTIVE else bound if bound > MOST_OBJECTIVE else None
        # Rounded, so that the workers mostly agree on it, and can go on sharing their designs.
        return known and 64.0 ** round(math.log(known * self.problem.cost_unit, 64))

    def received(self) -> Iterator[Any]:
        """What the other workers have shared, unless they work in other units or on a relaxation."""
        while self.inbox:
            terms, item = self.inbox.pop(0)
            if terms == (self.problem.cost_unit, self.problem.features):
                yield item

    def rescaled(self, problem: Problem) -> "Incumbent":
        """An empty incumbent of the same run, for the problem in other units."""
        other = Incumbent(self.network, problem, self._send, self.gap)
        other.inbox = self.inbox
        return other

    def for_relaxation(self, network: Network, problem: Problem, on_design: Callable[[], object]) -> "Incumbent":
        """The incumbent of a relaxation in the same units. Its bounds count here, but its designs do not."""

        def send(kind: str, *payload: Any) -> None:
            if kind == "design":
                on_design()
            elif kind == "bound":
                self.raise_bound(other.bound)
            else:
                self._send(kind, *payload)

        other = Incumbent(network, problem, send, self.gap)
        other.inbox, other.plan = self.inbox, self.plan and make_plan(problem, self.plan.paths, self.plan.share)
        return other

    def restate(self, problem: Problem) -> None:
        """Go on with a problem that has the same arcs, commodities and units, and allows the same flows."""
        self.problem, self.plan = problem, self.plan and make_plan(problem, self.plan.paths, self.plan.share)

    def offer(self, plan: Plan | None) -> bool:
        """Keep the plan if it is better and passes the verifier; returns whether it was kept."""
        step_cost = 0.0 if self._step_costs is None else self._step_costs.get(self._step, math.inf)
        if plan is None or not plan.cost < max(self.cost, step_cost) * (1 - IMPROVEMENT):
            return False
        design = to_design(self.problem, plan)
        verdict = verify_design(self.network, self.problem.variant, design)
        if not verdict.ok:
            self.note(f"the verifier refused a design: {verdict.violations[0]}")
            return False
        if self._step_costs is not None:
            self._step_costs[self._step] = plan.cost
            self._send("step objective", verdict.objective)
        if not plan.cost < self.cost * (1 - IMPROVEMENT):
            return False
        self.plan = plan
        self._send("design", design, verdict)
        return True

    def raise_bound(self, bound: float) -> None:
        """The bound must hold for the whole problem. One outside the trusted range counts for less."""
        bound = min(bound, max(bound / 2, 1.01 * MOST_OBJECTIVE))
        if max(self.bound, LEAST_OBJECTIVE) < bound < math.inf:
            self.bound = bound
            self._send("bound", bound * self.problem.cost_unit)

    def estimate_tree(self, nodes_left: float) -> None:
        self._send("tree", nodes_left)

    def enter(self, step: str) -> None:
        """Time and improvements count for this step from now on."""
        self._step = step
        self._send("step", step)

    def note(self, text: str) -> None:
        """Record in the result that the run left its usual course."""
        if text not in self.notes:
            self.notes.append(text)
            self._send("note", text)

    def share(self, item: Any) -> None:
        """Put something in the other workers' inboxes."""
        self._send("share", ((self.problem.cost_unit, self.problem.features), item))
