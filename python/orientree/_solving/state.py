"""One solve in progress: its clock, its incumbent (the best tree so far) and its best bound.

Inside a solve every problem minimises a *loss*: the objective, negated if the problem maximises.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np

from orientree import _core
from orientree._base.checks import Indices
from orientree._base.errors import InfeasibleError
from orientree._base.sets import among
from orientree._base.tolerance import CONTRADICTION, slack
from orientree._functions import Function
from orientree._model import Model
from orientree._problems import bills
from orientree._problems.base import Evaluation, Problem, Tree
from orientree._progress import Progress
from orientree._result import Result
from orientree._solving import memory

#: A bound within this share of the tolerance meets the tree. The rest of the tolerance is left for rounding in sums.
CLOSED_GAP = 0.5


@dataclass(frozen=True)
class SolveOptions:
    """The checked arguments of `solve`."""

    time_limit: float | None
    gap: float
    seed: int
    threads: int
    progress: Callable[[Progress], object] | None


def bound_fields(objective: float, bound: float, factor: float) -> dict[str, Any]:
    """The fields of a `Result` that follow from a bound, and from a factor that is proven already."""
    low, high = sorted((objective, bound))
    ratio = 1.0 if low == high else high / low if low > 0 else math.inf
    return {"bound": bound, "guarantee": float(min(factor, ratio)), "status": "optimal" if low == high else "feasible"}


class SolveState:
    """Solvers report here. Every tree is checked against the user's own problem before it is kept."""

    def __init__(
        self, problem: Problem, options: SolveOptions, executor: Executor | None = None, concurrency: int | None = None
    ) -> None:
        """`concurrency` is how many tasks the executor is given at once, if the user said."""
        self.executor, self.concurrency = executor, concurrency
        self.start = time.perf_counter()
        self.problem, self.options = problem, options
        self.control = _core.Control(options.time_limit, options.threads, options.progress and self._report)
        self.sign = -1.0 if problem.maximizes else 1.0
        self.incumbent: tuple[Tree, Evaluation] | None = None
        #: A lower bound on the loss, which is the objective times `sign`.
        self.lower_bound = -math.inf if problem.maximizes else 0.0
        if problem._choice and not problem.maximizes:
            self.lower_bound = float(problem._root_costs(problem._choice.candidates).min())
        #: The factor that the paper's theorem proves for the best tree.
        self.factor = math.inf
        #: The arcs of the core's last tree, if they cross. That can be only where not all conflicts are listed.
        self.crossing_tree: Indices | None = None
        self.history: list[Progress] = []
        self.stats: dict[str, Any] = {}
        self._watched: _core.Anytime | None = None
        self._rewards: dict[Function, _core.Reward] = {}

    def part(self, problem: Problem) -> SolveState:
        """The state for a related problem with the same reward. It shares the clock, and reports to nobody."""
        options = replace(self.options, progress=None)
        other = SolveState(problem, options, self.executor, self.concurrency)
        other.start, other.control, other._rewards = self.start, self.control, self._rewards
        return other

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.start

    @property
    def loss(self) -> float:
        return self.sign * self.incumbent[1].objective if self.incumbent else math.inf

    def reward(self, function: Function) -> _core.Reward:
        """One native reward for the whole solve, so that an oracle's values stay cached."""
        if function not in self._rewards:
            self._rewards[function] = function.native(self.control)
        return self._rewards[function]

    def core(self, model: Model) -> _core.Problem:
        """A model in the core. Raises MemoryError first if solving it would not fit."""
        first_tree_only = math.isinf(self.options.gap)
        self.control.limit_memory(memory.require(len(model.tails), model.nodes, first_tree_only, self.options.threads))
        core = _core.Problem(model, self.reward(model.reward), self.control)
        self.check()
        return core

    def begin(self, model: Model) -> None:
        """With a slow reward, the root alone and the value of all nodes are a tree and a bound after two calls."""
        if model.reward.slow and model.goal == "earn" and model.required is None:
            most = self.reward(model.reward).value(np.arange(self.problem.graph.num_nodes, dtype=np.uint32))
            self.check()
            self.accept(model, np.zeros(0, dtype=np.uint32), -most)

    def require_feasible(self, model: Model, core: _core.Problem) -> None:
        """Raises InfeasibleError if no allowed path reaches a node that the problem needs."""
        if self.problem.maximizes and model.required is None:
            return
        if cut := self.problem._infeasibility(core.reachable()[: self.problem.graph.num_nodes]):
            graph, roots = self.problem.graph, self.problem._roots
            drain = graph.directed and among(graph.heads, roots).any() and not among(graph.tails, roots).any()
            advice = "; arcs enter the root but none leaves it, so try them reversed" * bool(drain)
            raise InfeasibleError(cut.cause + advice, nodes=graph._named(cut.nodes))

    def raise_no_tree(self, proven: bool) -> NoReturn:
        """Ends a solve that has no tree. `proven` says that none exists, and not only that none was found."""
        problem, choice = self.problem, self.problem._choice
        if cut := problem._bottleneck():
            raise InfeasibleError(cut.cause, nodes=problem.graph._named(cut.nodes))
        nodes = f"required node {problem._listing(problem._required)}" if len(problem._required) else "all that it must"
        start = " of the candidate arcs" * (problem.graph._metadata.site is not None) + (
            f" from {choice}" if choice else ""
        )
        limits = "the limits" if problem._budget is None else "the budget and other limits"
        if proven:
            raise InfeasibleError(f"no tree{start} within {limits} reaches {nodes}")
        raise TimeoutError(
            f"no tree{start} within the limits was found that reaches {nodes}, nor is one ruled out; allow more time"
        )

    def check(self) -> None:
        """Raises what stopped the core: Ctrl-C, or a fault of the oracle."""
        self.control.check(self.problem._show_set)

    def stopped(self) -> bool:
        """Whether time is up. While waiting, this reports progress and raises Ctrl-C."""
        expired = self.control.expired()
        self.check()
        return expired

    def offer(self, arcs: Any, roots: Indices | None = None) -> None:
        """Keeps a tree of the input's arcs if it is the best so far, and reports it."""
        if self._keep(arcs, roots):
            self._record()

    def _keep(self, arcs: Any, roots: Indices | None) -> bool:
        tree = self.problem._tree(arcs, roots)
        evaluation = self.problem._evaluate(tree)
        best = self.loss, self.incumbent[1].cost if self.incumbent else 0
        if better := (self.sign * evaluation.objective, evaluation.cost) < best:
            self.incumbent = tree, evaluation
        return better

    def accept(
        self, model: Model, arcs: Indices | None, lower_bound: float = -math.inf, *, optimal: bool = False
    ) -> None:
        """Takes a tree and a bound from the core, and raises what stopped it. Ctrl-C does not void them.

        If the core has proven the tree `optimal`, the bound is that tree's loss in the core. The gap closes only if the
        problem's own score agrees with it to within rounding. A worse tree stays unproven, beside the bound.
        """
        interrupt = None
        try:
            self.check()
        except KeyboardInterrupt as error:
            interrupt = error
        try:
            routes, partial = self.problem._routes, model.conflicts and model.conflicts.listed is not None
            if arcs is not None:
                own, roots = model.input_tree(arcs)
                if routes and partial and routes.cross(own):
                    self.crossing_tree, arcs = own, None
                else:
                    self._keep(own, roots)
            least, most = model.loss_range(lower_bound)
            # A tree under the bound refutes it. Where the loss is no plain sum, `result` blames the reward for that.
            if self.loss >= least or not model.has_plain_loss:
                lower_bound += model.least_offset
                closed = optimal and arcs is not None and self.loss <= most
                self.lower_bound = max(self.lower_bound, lower_bound, self.loss if closed else -math.inf)
            self._record()
        finally:
            if interrupt is not None:
                raise interrupt

    @contextmanager
    def watching(self, solver: _core.Anytime) -> Iterator[None]:
        """Reports a solver's progress while it runs, and then adds its log to the history."""
        self._watched = solver
        try:
            yield
        finally:
            self._watched = None
            self.history += [self._progress(*moment) for moment in solver.moments()]

    def _progress(self, seconds: float, loss: float, lower_bound: float) -> Progress:
        closed = lower_bound >= loss - CLOSED_GAP * slack(loss)
        return Progress(seconds, self.sign * loss + 0.0, self.sign * (loss if closed else lower_bound) + 0.0)

    def raise_lower_bound(self, lower_bound: float) -> None:
        if lower_bound > self.lower_bound:
            self.lower_bound = lower_bound
            self._record()

    def prove_factor(self, model: Model, loss: float, factor: float) -> None:
        """A tree with this loss in the core earns within this factor of optimal. So does the best, if it is as good."""
        if self.loss <= model.loss_range(loss)[1]:
            self.factor, loss = min(self.factor, factor), self.loss
        self.raise_lower_bound(loss * factor)

    def satisfied(self) -> bool:
        """Whether the best tree is proven to be within the gap that was asked for."""
        return self.incumbent is not None and self._now().gap <= self.options.gap

    def _now(self) -> Progress:
        return self._progress(self.seconds, self.loss, self.lower_bound)

    def _record(self) -> None:
        if (
            self.incumbent
            and math.isfinite(self.lower_bound)
            and (not self.history or self.history[-1][1:] != self._now()[1:])
        ):
            self.history.append(self._now())
        self._report()

    def _report(self) -> None:
        """Calls the user's `progress`. The core calls this at intervals too."""
        live = self._watched and self._watched.latest()
        latest = self._progress(*live) if live else self.history[-1] if self.history else None
        if self.options.progress and latest:
            self.options.progress(latest._replace(seconds=self.seconds))

    def result(self) -> Result | None:
        if self.incumbent is None:
            return None
        if self.lower_bound > self.loss + CONTRADICTION * abs(self.loss):
            raise ValueError(
                "a tree is better than the bound allows, so the reward is not monotone and submodular; "
                "orientree.rewards.check can find where"
            )
        (tree, evaluation), (seconds, objective, bound) = self.incumbent, self._now()
        named, slow = self.problem.graph._named, any(function.slow for function in self._rewards)
        calls = dict(zip(("value_calls", "gains_calls"), self.control.calls, strict=True)) if slow else {}
        columns, existing = dict(evaluation.columns), self.problem._existing()
        if existing is not None:
            columns.setdefault("work", bills.work(existing[tree.arcs], existing[tree.arcs] == 0))
        given = {name: getattr(self.options, name) for name in ("time_limit", "gap", "seed", "threads")}
        stats = {**self.stats, **calls, "seconds": seconds, "threads": self.options.threads, "history": self.history}
        return Result(
            problem=self.problem,
            arcs=tree.arcs.tolist(),
            edges=list(zip(named(tree.tails), named(tree.heads), strict=True)),
            nodes=named(tree.nodes),
            objective=objective,
            cost=evaluation.cost,
            stats=stats | {"options": given | self.stats.get("options", {})},
            **{**bound_fields(objective, bound, self.factor), **columns},
        )
