"""What each command does. Each returns its exit code."""

from __future__ import annotations

import json
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Any

import orientree as ot
from orientree._base import optional
from orientree._base.checks import counted
from orientree._cli import demo as demos
from orientree._cli import migration
from orientree._cli.summary import describe, solver_log, summary
from orientree._formats.record import Record
from orientree._inspection import Inspection, notes_as_text
from orientree._output import page, saved, writers
from orientree._posing import plan
from orientree._posing.options import Options, several
from orientree._posing.steps import pose
from orientree._progress import LiveLine
from orientree._sources.base import file_and_part
from orientree._wording import Wording

INVALID_TREE, BAD_INPUT, INFEASIBLE, OUT_OF_TIME, INTERRUPTED = 1, 2, 3, 4, 130
#: Seconds before progress is shown, so that a quick solve prints only its result.
PROGRESS_DELAY = 1.0
DEMO_PAGE = "orientree-demo.html"
_SAME_NETWORK = "a saved tree fits only a network from the same files and flags, such as --existing and --avoid"


def say(message: str) -> None:
    print(f"orientree: {message}", file=sys.stderr)


def solve(options: Namespace) -> int:
    return _run(_read(options), options)


def demo(options: Namespace) -> int:
    def tell(text: str) -> None:
        if not options.json:
            print(text)

    if _method(options) is not None:
        tell("A made-up town with one-way streets. Which should get fibre, to pass the most homes on a budget?\n")
        return _run(demos.fibre(), options)
    tell("A made-up district. Which streets should get which pipe, to heat every house at the least cost?\n")
    mapped = demos.district()
    options.output = options.output or [DEMO_PAGE] * (mapped is not None and not options.json)
    options.title, options.currency = options.title or "A heat network", options.currency or "EUR"
    options.unit_names = {"length": "m", "demand": "kW", **(options.unit_names or {})}
    code = _run(mapped or demos.plain_district(), options)
    if mapped is None:
        tell('\nWith the maps extra, the demo also writes an interactive map: install orientree with "[maps]".')
    elif options.output == [DEMO_PAGE]:
        tell(f"\nOpen {os.path.abspath(DEMO_PAGE)} in a browser to see the map.")
    return code


def inspect(options: Namespace) -> int:
    record = Record(quiet=True)
    try:
        found = Inspection._of(pose(options.file, _options(options), record), record)
    except (ValueError, TypeError, OSError):
        # What was guessed so far often shows the cause.
        print("" if options.json else notes_as_text(record), flush=True)
        raise
    print(json.dumps(found.to_dict()) if options.json else f"{found}\n\n{describe(found.problem)}", flush=True)
    for path in options.output:
        _refuse_input(path, options)
        found.save(path)
    return 0


def check(options: Namespace) -> int:
    problem = _read(options)
    tree = saved.load_tree(options.solution).on(problem)
    if earlier := migration.earlier_problem(tree, problem, options.file, _options(options)):
        say(f"warning: {options.solution} {migration.EARLIER}, and is checked on that network")
    print(describe(earlier or problem))
    try:
        print(f"Valid      {counted(len(tree.arcs), 'arc')}, objective {tree.verify(earlier or problem):,.12g}")
    except (ValueError, TypeError) as error:
        say(f"{options.solution} is not valid: {_with_hint(error)}")
        return INVALID_TREE
    return 0


def sweep(options: Namespace) -> int:
    options.budget = max(options.budgets) if options.budgets and options.budget is None else options.budget
    problem: Any = _read(options)
    if not problem.maximizes:
        raise ValueError("a sweep needs --budget, the largest to try, or --budgets")
    draw, look = _plot_saver(options.plot, ot.plot.curve), _look(options, problem)
    if options.output is not None:
        if not options.output.lower().endswith(".html"):
            raise ValueError(f"{options.output}: a sweep is saved as .html; --json prints its trees")
        _check_output(options.output, problem, options)
    if not options.json:
        print(describe(problem), flush=True)
    code, steps = 0, None if options.budgets else options.steps
    try:
        curve = ot.sweep(problem, options.budgets or None, _method(options), steps=steps, **_controls(options))
    except ot.Interrupted as interrupt:
        if not interrupt.curve:
            raise
        curve, code = interrupt.curve, INTERRUPTED
        say("interrupted; these are the budgets so far")
    points = [{"budget": budget, **result.to_dict()} for budget, result in zip(curve.budgets, curve, strict=True)]
    print(json.dumps({"format_version": curve[0]._format_version, "results": points}) if options.json else curve)
    draw(curve)
    if options.output is not None:
        curve.explore(**look).save(options.output)
    return code


def _with_hint(error: Exception) -> str:
    """Why a saved tree is refused, with the likely reason if its arcs are not the network's."""
    return f"{error}; {_SAME_NETWORK}" if str(error).startswith("arcs ") else str(error)


def _read(options: Namespace) -> ot.Problem:
    return pose(options.file, _options(options), Record())


def _options(options: Namespace) -> Options:
    return plan.options(vars(options))


def _look(options: Namespace, problem: ot.Problem) -> dict[str, Any]:
    """The arguments of `explore`, checked before a solve could be lost to them."""
    look = {field.name: getattr(options, field.name) for field in fields(page.Look)}
    page.Look(**look).tiles()
    Wording.of(problem, options.currency, options.unit_names)
    return look


def _method(options: Namespace) -> ot.RecursiveGreedy | None:
    return (
        None
        if options.depth is None and not options.repeat
        else ot.RecursiveGreedy(options.depth, repeat=options.repeat)
    )


def _controls(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("time_limit", "gap", "seed", "threads")}


def _run(problem: ot.Problem, options: Namespace) -> int:
    for path in options.output:
        _check_output(path, problem, options)
    tree = partial(ot.plot.tree, title=options.title, currency=options.currency, unit_names=options.unit_names)
    plot_savers = [_plot_saver(options.plot, tree), _plot_saver(options.plot_history, ot.plot.history)]
    initial: Any = None
    look = _look(options, problem)
    if options.initial is not None:
        start = saved.load_tree(options.initial).on(problem)
        if earlier := migration.earlier_problem(start, problem, options.file, _options(options)):
            say(f"warning: {options.initial} {migration.EARLIER}, and is laid on today's network")
            initial = migration.relaid(start.tree(earlier), earlier, problem)
        else:
            try:
                initial = start.tree(problem)
            except ValueError as error:
                raise ValueError(f"{options.initial} is no tree to start from: {_with_hint(error)}") from None
    if not options.json:
        print(describe(problem), flush=True)
    line, code = LiveLine(delay=PROGRESS_DELAY), 0
    try:
        progress = False if options.quiet else line
        result = ot.solve(problem, _method(options), initial=initial, progress=progress, **_controls(options))
    except ot.Interrupted as interrupt:
        if interrupt.result is None:
            raise
        result, code = interrupt.result, INTERRUPTED
    finally:
        line.close()
    if code == INTERRUPTED:
        say("interrupted; this is the best tree so far")
    try:
        for path in options.output:
            (result.explore(**look) if path.lower().endswith(".html") else result).save(path)
        for draw in plot_savers:
            draw(result)
    finally:
        print(json.dumps(result.to_dict()) if options.json else summary(result, options.currency, options.unit_names))
        if options.verbose and not options.json:
            print(f"\n{solver_log(result)}")
    return code


def _check_output(path: str, problem: ot.Problem, options: Namespace) -> None:
    _refuse_input(path, options)
    writers.writer(path, problem.graph)


def _refuse_input(path: str, options: Namespace) -> None:
    flags = ("file", *plan.INPUTS)
    inputs = [name for flag in flags for name in several(getattr(options, flag, None)) if isinstance(name, str)]
    if os.path.realpath(path) in (os.path.realpath(file_and_part(name)[0]) for name in inputs):
        raise ValueError(f"{path} is an input, so nothing is written over it")


def _plot_saver(path: str | None, plot: Callable[[Any], Any]) -> Callable[[Any], None]:
    """Checks now that a picture can be saved, and returns the function that will save it."""
    if path is None:
        return lambda _: None
    optional.require("matplotlib", "plotting", "plot").use("agg")
    writers.picture_format(path)
    writers.require_writable(path)
    return lambda subject: writers.save_picture(plot(subject).figure, path)
