"""Every public item has real types, and a docstring with its parameters, result, errors and an example that runs."""

import doctest
import inspect
import re
import typing
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest
from public import MODULES, items, members, parameters

import orientree as ot

ITEMS = {
    name: value
    for name, value in items().items()
    if isinstance(value, type | property) or inspect.isfunction(value) or inspect.ismethod(value)
}
#: These only hold values, so they list their attributes in place of parameters.
RECORDS = (ot.Map, ot.Cable, ot.Curve, ot.Progress, ot.Result)
every_item = pytest.mark.parametrize("name", ITEMS)


def docstring(value):
    """Its own: a base class's does not count."""
    return inspect.cleandoc(value.__doc__ or "")


def section(value, title):
    found = re.search(rf"^{title}:\n((?:    .*\n?)+)", docstring(value), re.M)
    return found[1] if found else ""


def listed(value, title):
    return re.findall(r"^    \*{0,2}(\w+): \S", section(value, title), re.M)


@every_item
def test_the_docstring_is_complete(name):
    value = ITEMS[name]
    names = [each.name for each in parameters(value)]
    assert re.match(r"[A-Z`].*\.$", docstring(value).split("\n\n")[0], re.S), "it starts with a summary"
    assert listed(value, "Attributes" if value in RECORDS else "Args") == names
    if inspect.isroutine(value):
        assert bool(section(value, "Returns")) == (value.__annotations__["return"] != "None")
    if names and value not in RECORDS and not (isinstance(value, type) and issubclass(value, BaseException)):
        assert listed(value, "Raises")


@pytest.mark.parametrize("name", [name for name, value in ITEMS.items() if isinstance(value, type)])
def test_every_attribute_is_described(name):
    cls = ITEMS[name]
    attributes = {member for member in members(cls) if f"{name}.{member}" not in ITEMS}
    described = {each for base in cls.__mro__ for title in ("Args", "Attributes") for each in listed(base, title)}
    assert attributes <= described


@every_item
def test_the_example_runs(name, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(section(ITEMS[name], "Examples"), {"ot": ot}, name, None, 0)
    outcome = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(example)
    plt.close("all")
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize("name", [name for name, value in ITEMS.items() if parameters(value)])
def test_every_parameter_has_a_type(name):
    for each in parameters(ITEMS[name]):
        assert each.annotation not in (each.empty, typing.Any), each.name
        assert not re.fullmatch(r"(Iterable\[)?Any\]?( \| None)?", str(each.annotation)), each.name


def test_the_reference_has_every_public_name():
    pages = (Path(__file__).parent.parent / "docs" / "reference").glob("*.md")
    shown = {name for page in pages for name in re.findall(r"^::: (\S+)", page.read_text(), re.M)}
    modules = [module for module in [*MODULES, ot.typing] if module.__name__ not in shown]
    names = {f"{module.__name__}.{name}" for module in modules for name in module.__all__}
    assert names - shown == {"orientree.__version__", "orientree.compat", "orientree.datasets", "orientree.plot"}
