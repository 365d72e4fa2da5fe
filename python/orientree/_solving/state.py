"""One solve in progress: its clock, its best tree and its best bound."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NoReturn

from orientree import _core
from orientree._checks import Indices
from orientree._errors import InfeasibleError
from orientree._functions import Function
from orientree._model import Model
from orientree._problems.base import Appraisal, Problem, Tree
from orientree._progress import Progress
from orientree._result import Result
from orientree._sets import among
from orientree._solving import memory
from orientree._tolerance import CONTRADICTION, slack


@dataclass(frozen=True)
class Controls:
    time_limit: float | None
    gap: float
    seed: int
    threads: int
    progress: Callable[[Progress], object] | None


def proof(objective: float, bound: float, factor: float) -> dict[str, Any]:
    """The fields of a `Result` that follow from a bound, and from a factor that is proven already."""
    low, high = sorted((objective, bound))
    ratio = 1.0 if low == high else high / low if low > 0 else math.inf
    return {"bound": bound, "guarantee": float(min(factor, ratio)), "status": "optimal" if low == high else "feasible"}


class Run:
    """Solvers report here. Every tree is checked against the user's own problem before it is kept."""

    def __init__(
        self, problem: Problem, controls: Controls, executor: Executor | None = None, width: int | None = None
    ) -> None:
        """`width` is how many tasks the executor is given at once, if the user said."""
        self.executor, self.width = executor, width
        self.start = time.perf_counter()
        self.problem, self.controls = problem, controls
        self.control = _core.Control(controls.time_limit, controls.threads, controls.progress and self._beat)
        self.sign = -1.0 if problem.maximizes else 1.0
        self.best: tuple[Tree, Appraisal] | None = None
        #: A lower bound on the loss, which is the objective times `sign`.
        self.floor = -math.inf if problem.maximizes else 0.0
        #: The factor that the paper's theorem proves for the best tree.
        self.factor = math.inf
        self.history: list[Progress] = []
        self.stats: dict[str, Any] = {}
        self._watched: _core.Anytime | None = None
        self._rewards: dict[Function, _core.Reward] = {}

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.start

    @property
    def loss(self) -> float:
        return self.sign * self.best[1].objective if self.best else math.inf

    def reward(self, function: Function) -> _core.Reward:
        """One native reward for the whole solve, so that an oracle's values stay cached."""
        if function not in self._rewards:
            self._rewards[function] = function.native(self.control)
        return self._rewards[function]

    def core(self, model: Model) -> _core.Problem:
        first_tree_only = math.isinf(self.controls.gap)
        self.control.limit_memory(memory.require(len(model.tails), model.nodes, first_tree_only, self.controls.threads))
        core = _core.Problem(model, self.reward(model.reward), self.control)
        self.check()
        return core

    def require_feasible(self, model: Model, core: _core.Problem) -> None:
        if self.problem.maximizes and model.required is None:
            return
        if cut := self.problem._infeasibility(core.reachable()[: self.problem.graph.num_nodes]):
            graph, roots = self.problem.graph, self.problem._roots
            drain = graph.directed and among(graph.heads, roots).any() and not among(graph.tails, roots).any()
            advice = "; arcs enter the root but none leaves it, so try them reversed" * bool(drain)
            raise InfeasibleError(cut.cause + advice, nodes=graph._named(cut.nodes))

    def give_up(self, proven: bool) -> NoReturn:
        """No tree with the required nodes is within the limits, or none was found."""
        nodes = f"required node {self.problem._listing(self.problem._required)}"
        if proven:
            raise InfeasibleError(f"no tree within the budget and other limits reaches {nodes}")
        raise TimeoutError(f"no tree within the limits was found for {nodes}, nor is one ruled out; allow more time")

    def check(self) -> None:
        """Raises what stopped the core: Ctrl-C, or a fault of the oracle."""
        self.control.check(self.problem._show_set)

    def stopped(self) -> bool:
        """Whether time is up. While waiting, this reports progress and raises Ctrl-C."""
        expired = self.control.expired()
        self.check()
        return expired

    def offer(self, arcs: Any) -> None:
        """Keeps a tree of the input's arcs if it is the best so far."""
        tree = self.problem._tree(arcs)
        appraisal = self.problem._appraise(tree)
        if (self.sign * appraisal.objective, appraisal.cost) < (self.loss, self.best[1].cost if self.best else 0):
            self.best = tree, appraisal
            self._record()

    def accept(self, model: Model, arcs: Indices | None, floor: float = -math.inf, *, optimal: bool = False) -> None:
        """Takes a tree and a bound from the core, and raises what stopped it. Ctrl-C does not void them.

        If the core has proven the tree `optimal`, rounding in its own sums does not reopen the gap.
        """
        interrupt = None
        try:
            self.check()
        except KeyboardInterrupt as error:
            interrupt = error
        self.floor = max(self.floor, floor)
        try:
            if arcs is not None:
                self.offer(model.input_arcs(arcs))
                if optimal and self.problem._model_error() == 1:
                    self.floor = max(self.floor, self.loss)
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

    def _progress(self, seconds: float, loss: float, floor: float) -> Progress:
        closed = floor >= loss - 0.5 * slack(loss)
        return Progress(seconds, self.sign * loss + 0.0, self.sign * (loss if closed else floor) + 0.0)

    def raise_floor(self, floor: float) -> None:
        if floor > self.floor:
            self.floor = floor
            self._record()

    def prove_factor(self, factor: float) -> None:
        """The best reward is within this factor of optimal."""
        self.factor = min(self.factor, factor)
        self.raise_floor(self.loss * factor)

    def satisfied(self) -> bool:
        """Whether the best tree is proven to be within the gap that was asked for."""
        return self.best is not None and self._now().gap <= self.controls.gap

    def _now(self) -> Progress:
        return self._progress(self.seconds, self.loss, self.floor)

    def _record(self) -> None:
        if self.best and math.isfinite(self.floor) and (not self.history or self.history[-1][1:] != self._now()[1:]):
            self.history.append(self._now())
        self._beat()

    def _beat(self) -> None:
        live = self._watched and self._watched.latest()
        latest = self._progress(*live) if live else self.history[-1] if self.history else None
        if self.controls.progress and latest:
            self.controls.progress(latest._replace(seconds=self.seconds))

    def result(self) -> Result | None:
        if self.best is None:
            return None
        if self.floor > self.loss + CONTRADICTION * abs(self.loss):
            raise ValueError(
                "a tree is better than the bound allows, so the reward is not monotone and submodular; "
                "orientree.rewards.check can find where"
            )
        (tree, appraisal), (seconds, objective, bound) = self.best, self._now()
        named = self.problem.graph._named
        return Result(
            problem=self.problem,
            arcs=tree.arcs.tolist(),
            edges=list(zip(named(tree.tails), named(tree.heads), strict=True)),
            nodes=named(tree.nodes),
            objective=objective,
            cost=appraisal.cost,
            stats={**self.stats, "seconds": seconds, "threads": self.controls.threads, "history": self.history},
            **{**proof(objective, bound, self.factor), **appraisal.columns},
        )
