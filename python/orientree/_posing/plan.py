"""A plan file, which holds the command line's flags in TOML; and the record of the inputs that made a problem."""

from __future__ import annotations

import difflib
import hashlib
import math
import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from orientree._base import checks
from orientree._posing.catalogue import spelt_cable
from orientree._posing.options import Options, several
from orientree._problems.cables import Cable
from orientree._problems.roots import ChooseRoots
from orientree._sources.base import file_and_part

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

#: The options that name files to read.
INPUTS = ("nodes", "targets", "cables", "root_at", "existing", "dug", "within", "avoid")
#: Each kind of value, and the keys that have it.
_KINDS = {
    "files": "nodes targets cables existing dug within avoid output",
    "file": "network initial plot plot-history",
    "names": "root candidates terminals leaves",
    "number": "root-cost budget max-total-length max-distance max-span supply trench-cost hub-penalty "
    "confidence-scale radius detection snap spur-cost stray time-limit gap",
    "whole": "hop-limit group-quota max-children feeders depth seed threads steps",
    "switch": "undirected no-crossings reverse keep-rows repeat json quiet verbose",
    "text": "problem title currency base-map attribution",
    "roles": "column unit unit-name",
    "by_file": "crs header separator decimal encoding",
    "places": "root-at",
    "cables": "cable",
    "numbers": "budgets",
    "how_many": "choose-roots",
}
KEYS = {key: kind for kind, keys in _KINDS.items() for key in keys.split()}
_RENAMED = {
    "cable": "cables",
    "column": "columns",
    "unit": "units",
    "unit-name": "unit_names",
    "undirected": "directed",
    "no-crossings": "crossings",
}
_SEPARATORS = {"tab": "\t", "space": " "}


def is_plan(path: Any) -> bool:
    return isinstance(path, str | os.PathLike) and os.fsdecode(path).lower().endswith(".toml")


def option_of(key: str) -> str:
    """The name that a key or a flag has as an option."""
    return _RENAMED.get(key, key.replace("-", "_"))


def settings(path: Any) -> dict[str, Any]:
    """What a plan file says, by the names of the options. Its paths are taken from its own folder."""
    name = os.fsdecode(path)
    try:
        with open(name, "rb") as file:
            table = tomllib.loads(file.read().decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise ValueError(f"{name}: this cannot be read as TOML: {error}") from None
    values, found = _Values(os.path.dirname(name)), dict[str, Any]()
    for key, value in table.items():
        if key not in KEYS:
            like = "".join(f"; is {each} meant?" for each in difflib.get_close_matches(key, KEYS, 1))
            raise ValueError(f"{name}: {key!r} is no flag, so it is no key of a plan{like}")
        try:
            value = getattr(values, KEYS[key])(value)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{name}: {key}: {error}") from None
        if key == "separator":
            value = {file: _SEPARATORS.get(each, each) for file, each in value.items()}
        value = (False if value else None) if key == "undirected" else value
        value = not value if key == "no-crossings" else value
        found[option_of(key)] = found.get("cables", []) + value if option_of(key) == "cables" else value
    if "network" not in found or is_plan(found["network"]):
        raise ValueError(f'{name}: a plan needs the file of its network, as in network = "streets.gpkg"')
    return found


def _of_type(kind: Any, noun: str) -> Callable[[Any], Any]:
    def checked(value: Any) -> Any:
        if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
            raise TypeError(f"this must be {noun}, not {value!r}")
        return value

    return checked


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


class _Values:
    """A method for each kind of value. One that a flag may repeat can be a list."""

    text = staticmethod(_of_type(str, "text in quotes"))
    number = staticmethod(_of_type(int | float, "a number"))
    whole = staticmethod(_of_type(int, "a whole number"))
    switch = staticmethod(_of_type(bool, "true or false"))

    def __init__(self, folder: str) -> None:
        self.folder = folder

    def file(self, value: Any) -> str:
        return os.path.join(self.folder, self.text(value))

    def files(self, value: Any) -> list[str]:
        return list(map(self.file, _listed(value)))

    def names(self, value: Any) -> list[str]:
        return [str(_of_type(str | int, "a name")(each)) for each in _listed(value)]

    def numbers(self, value: Any) -> list[float]:
        return list(map(self.number, _listed(value)))

    def how_many(self, value: Any) -> float:
        return math.inf if value == "any" else checks.whole(value, 'this, unless it is "any",', least=1)

    def cables(self, value: Any) -> list[Cable]:
        return [spelt_cable(self.text(each)) for each in _listed(value)]

    def places(self, value: Any) -> list[Any]:
        listed = _listed(value)
        listed = [listed] if listed and all(isinstance(each, int | float) for each in listed) else listed
        return [self.numbers(each) if isinstance(each, list) else self.file(each) for each in listed]

    def roles(self, value: Any) -> dict[str, str]:
        if isinstance(value, dict):
            return {role.lower(): self.text(name) for role, name in value.items()}
        pairs = [self.text(each).partition("=") for each in _listed(value)]
        if not all(equals for _, equals, _ in pairs):
            raise ValueError(f'this must be a table of roles, or text such as "cost=euros", not {value!r}')
        return {role.strip().lower(): name for role, _, name in pairs}

    def by_file(self, value: Any) -> dict[str | None, Any]:
        return {self.file(file): each for file, each in value.items()} if isinstance(value, dict) else {None: value}


def options(values: Mapping[str, Any]) -> Options:
    """From flags or a plan's settings, of which three stand for a `ChooseRoots`."""
    keywords = {field.name: values[field.name] for field in fields(Options) if field.name in values}
    most, candidates, cost = map(values.get, ("choose_roots", "candidates", "root_cost"))
    if (most, candidates, cost) != (None, None, None):
        if values.get("root"):
            raise ValueError("--root gives the roots, so it cannot go with --choose-roots, --candidates or --root-cost")
        at_most = 1 if most is None else None if math.isinf(most) else most
        keywords["root"] = ChooseRoots(candidates, cost=cost or 0, at_most=at_most)
    return Options(**keywords)


def overridden(planned: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """A plan's settings, with some in their place. Those for a role or a file replace only their own."""
    rivals = {"root": ("root_at", "choose_roots", "candidates", "root_cost"), "root_at": ("root",)}
    rivals |= dict.fromkeys(("choose_roots", "candidates", "root_cost"), ("root",))
    beaten = {rival for name in given for rival in rivals.get(name, ())}
    beaten -= {"root_at"} if isinstance(given.get("root"), ChooseRoots) else set()
    merged = {name: value for name, value in planned.items() if name not in beaten}
    for name, value in given.items():
        both = isinstance(value, Mapping) and isinstance(merged.get(name), Mapping)
        merged[name] = {**merged[name], **value} if both else value
    return merged


def expanded(path: Any, keywords: Mapping[str, Any]) -> tuple[Any, Options]:
    """The network and the options for some arguments of `read`, whose path may be a plan."""
    if not is_plan(path):
        return path, Options(**keywords)
    defaults = vars(Options())
    given = {name: value for name, value in vars(Options(**keywords)).items() if value is not defaults[name]}
    merged = overridden(settings(path), given)
    return merged["network"], options(merged)


def inputs(path: Any, given: Options) -> dict[str, Any]:
    """The network, the options that were given, and each file's SHA-256, in the types of JSON."""
    named = {field.name: getattr(given, field.name) for field in fields(Options)}
    record = {"network": path} | {name: value for name, value in named.items() if value is not getattr(Options, name)}
    sources = [path, *(each for name in INPUTS for each in several(named[name]))]
    files = [file_and_part(each)[0] for each in sources if isinstance(each, str | os.PathLike)]
    return {name: _recorded(value) for name, value in record.items()} | {
        "sha256": {file: _digest(file) for file in dict.fromkeys(files) if os.path.isfile(file)}
    }


def _recorded(value: Any) -> Any:
    if isinstance(value, Cable):
        return value._asdict()
    if isinstance(value, ChooseRoots):
        return {name: _recorded(getattr(value, name)) for name in ("among", "cost", "at_most")}
    if isinstance(value, Mapping):
        return {"" if key is None else str(key): _recorded(each) for key, each in value.items()}
    if isinstance(value, list | tuple | set):
        return [_recorded(each) for each in value]
    if hasattr(value, "columns") or hasattr(value, "read") or hasattr(value, "geom_type"):
        return f"<{type(value).__name__}>"
    return value if isinstance(value, str | int | float | None) else str(value)


def _digest(file: str) -> str:
    digest = hashlib.sha256()
    with open(file, "rb") as opened:
        while block := opened.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()
