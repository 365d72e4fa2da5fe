"""Programs written against a release still run: its names are all there, and take the calls that they took.

Each `release-*.json` is what `public.py` prints with that release installed. None is ever to be edited.
"""

import ast
import inspect
import json
import pickle
import typing
from pathlib import Path

import pytest
from public import items, parameters

import orientree as ot

RELEASED = sorted(
    {each for path in Path(__file__).parent.glob("release-*.json") for each in json.loads(path.read_text()).items()}
)
ITEMS = items()
CLASSES = {name: value for name, value in ITEMS.items() if isinstance(value, type)}


def broken_calls(released, value):
    """What a call to the released signature could do, and one to `value` cannot."""
    old = ast.parse(f"def f{released}: pass").body[0].args
    now = {each.name: each for each in parameters(value)}
    by_position = [name for name, each in now.items() if each.kind == each.POSITIONAL_OR_KEYWORD]
    names = [each.arg for each in old.args + old.kwonlyargs]
    defaults = [None] * (len(old.args) - len(old.defaults)) + old.defaults + old.kw_defaults
    faults = [f"{each.arg} moved" for at, each in enumerate(old.args) if by_position[at : at + 1] != [each.arg]]
    for name, default in zip(names, defaults, strict=True):
        if name not in now:
            faults.append(f"{name} is gone")
        elif default is not None and now[name].default != ast.literal_eval(
            ast.unparse(default).replace("inf", "1e999")
        ):
            faults.append(f"{name} has another default")
    starred = [name for name, each in now.items() if each.kind == each.VAR_POSITIONAL]
    faults += ["*args is gone"] * bool(old.vararg and not starred)
    needed = [name for name, each in now.items() if each.default is inspect.Parameter.empty]
    return faults + [f"{name} is new and needed" for name in needed if name not in names + starred]


@pytest.mark.parametrize(("name", "signature"), RELEASED)
def test_a_released_name_takes_the_same_calls(name, signature):
    assert broken_calls(signature, ITEMS[name]) == []


@pytest.mark.parametrize(
    ("function", "faults"),
    [
        (lambda a, b=1, d=3, *, c=2, e=4: 0, []),
        (lambda a, *, b=1, c=2: 0, ["b moved"]),
        (lambda a, b=1: 0, ["c is gone"]),
        (lambda a, b=5, *, c=2: 0, ["b has another default"]),
        (lambda a, b=1, *, c=2, d: 0, ["d is new and needed"]),
    ],
)
def test_a_change_that_breaks_a_call_is_seen(function, faults):
    assert broken_calls("(a, b=1, *, c=2)", function) == faults


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_goes_by_its_public_name(name):
    cls = CLASSES[name]
    assert f"{cls.__module__}.{cls.__name__}" == name
    assert pickle.loads(pickle.dumps(cls)) is cls


def test_the_annotations_of_a_class_resolve():
    assert typing.get_type_hints(ot.SteinerTree)["graph"] is ot.Graph
    assert typing.get_type_hints(ot.Result)["problem"] is ot.Problem


def test_a_star_import_leaves_the_standard_typing_module_alone():
    names = {"typing": typing}
    exec("from orientree import *", names)
    assert names["typing"] is typing
