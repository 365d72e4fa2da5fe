"""The Python package and the Rust crate are in layers: each module uses only those below it."""

import ast
import graphlib
import re
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGE, CRATE = ROOT / "python" / "orientree", ROOT / "rust" / "core" / "src"

#: The top-level modules, from the bottom up. Each may use only those before it.
PYTHON_LAYERS = [
    *("_base", "_core", "_shutdown"),
    *("_sources", "_formats", "_roles", "_networks", "_instances", "_labels", "_graph", "_geometry", "datasets"),
    *("_functions", "rewards", "_model", "_problems"),
    "_posing",
    *("_progress", "_wording", "_result_data", "_output", "plot"),
    *("_result", "_inspection"),
    "_solving",
    *("compat", "_networkx", "typing", "__init__", "_cli", "__main__"),
]
RUST_LAYERS = [
    *("error", "tolerance", "heap", "pairing_heap", "lists", "selection", "tally", "control", "meter"),
    *("graph", "paths", "walk"),
    *("primal_dual", "crossings"),
    *("reward", "resources", "flows", "problem", "worths", "tree"),
    "streets",
    "incumbent",
    *("recursion", "search", "bound", "reduce"),
    "exact",
    "solver",
]


def python_imports(source, module, modules):
    """The package's modules that one imports, wherever the statement stands. A package is named as its `__init__`."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = ["orientree", *module.split(".")][: -node.level] if node.level else []
            names += [[*start, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names]
    found = set()
    for top, *parts in names:
        if top == "orientree":
            prefixes = [parts[:end] for end in range(len(parts), -1, -1)]
            guesses = (".".join(prefix + last) for prefix in prefixes for last in ([], ["__init__"]))
            found.add(next(guess for guess in guesses if guess in modules))
    return found


def python_graph():
    paths = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyi")]
    modules = {".".join(path.relative_to(PACKAGE).with_suffix("").parts): path for path in paths}
    return {name: python_imports(path.read_text("utf-8"), name, modules) for name, path in modules.items()}


def without_tests(source):
    """Rust source without its comments, its literals and its `#[cfg(test)]` modules."""
    source = re.sub(r"""//[^\n]*|/\*.*?\*/|\br(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", "", source, flags=re.S)
    while found := re.search(r"#\[cfg\(test\)\]\s*(?:#\[.*\]\s*)*(?:pub(?:\(\w+\))?\s+)?mod\s+\w+\s*(?=[{;])", source):
        end = found.end() if source[found.end()] == ";" else closing_brace(source, found.end())
        source = source[: found.start()] + source[end + 1 :]
    return source


def closing_brace(source, start):
    depth = 0
    for at in range(start, len(source)):
        depth += (source[at] == "{") - (source[at] == "}")
        if depth == 0:
            return at
    raise ValueError("a brace is not closed")


def rust_uses(source, depth):
    """The first name of each path from the crate's root, in a module that is `depth` steps below the root."""
    source, names = without_tests(source), set()
    for found in re.finditer(rf"(?<![\w:])(?:crate::|(?:super::){{{depth}}})(\w+|\*|\{{)", source):
        if found[1] != "{":
            names.add(found[1])
            continue
        group = source[found.end() : closing_brace(source, found.end() - 1)]
        while "{" in group:
            group = re.sub(r"\{[^{}]*\}", "", group)
        names.update(re.findall(r"(?:^|,)\s*(\w+|\*)", group))
    return names


def rust_sources():
    """Each module's source by its path from the crate's root, without the modules of tests."""
    names = {path: path.relative_to(CRATE).with_suffix("").parts for path in CRATE.rglob("*.rs")}
    modules = {path: tuple(part for part in parts if part not in ("mod", "lib")) for path, parts in names.items()}
    return {module: path.read_text("utf-8") for path, module in modules.items() if "tests" not in module}


def rust_graph():
    return {".".join(module): rust_uses(source, len(module)) for module, source in rust_sources().items() if module}


def leaves(tree):
    """The paths in the braces of a `use`, as lists of names."""
    while found := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        parts = ",".join(found[1] + part.strip() for part in found[2].split(",") if part.strip())
        tree = tree[: found.start()] + parts + tree[found.end() :]
    return [path.strip().split("::") for path in tree.split(",")]


def rust_files(sources):
    """For each module, the modules that define what it names. A `pub use` only passes a name on."""
    sources = {module: without_tests(source) for module, source in sources.items()}
    passing = re.compile(r"pub(?:\([\w: ]+\))? use ([^;]*);")
    passed = {
        module: {path[-1]: path for tree in passing.findall(source) for path in leaves(tree)}
        for module, source in sources.items()
    }

    def home(module, path):
        for name in path:
            if name in ("crate", "super"):
                module = () if name == "crate" else module[:-1]
            elif (*module, name) in sources:
                module = (*module, name)
            elif name != "self":
                return home(module, passed[module][name]) if name in passed[module] else module
        return module

    def named(module, source):
        source = passing.sub("", source)
        paths = [path for tree in re.findall(r"\buse ([^;]*);", source) for path in leaves(tree)]
        code = re.sub(r"\buse [^;]*;|pub\(in [\w:]+\)", "", source)
        # In the code, a path may also start at a module that a `use` has named.
        imported = {path[-1]: path[:-1] for path in paths}
        inline = (path.split("::") for path in re.findall(r"(?<![\w:])\w+(?:::\w+)+", code))
        return {home(module, path) for path in [*paths, *(imported.get(path[0], []) + path for path in inline)]}

    return {module: named(module, source) - {module, ()} for module, source in sources.items()}


def layer(module):
    return module.partition(".")[0]


def violations(graph, layers):
    """Each use of a higher layer, or of a name that is no layer."""
    return sorted(
        f"{module} uses {used}"
        for module, uses in graph.items()
        for used in uses
        if layer(used) not in layers[: layers.index(layer(module)) + 1]
    )


@pytest.mark.parametrize(
    ("read", "layers"), [(python_graph, PYTHON_LAYERS), (rust_graph, RUST_LAYERS)], ids=["python", "rust"]
)
def test_each_module_uses_only_the_layers_below_it(read, layers):
    graph = read()
    assert set(map(layer, graph)) == set(layers)
    assert violations(graph, layers) == []


@pytest.mark.parametrize("read", [python_graph, lambda: rust_files(rust_sources())], ids=["python", "rust"])
def test_the_files_have_no_cycle(read):
    graph = read()
    # On a cycle, this raises an error that lists it.
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_the_solvers_reach_files_and_plots_only_through_the_result():
    outer = {"_posing", "_output", "plot"}
    users = {layer(module) for module, uses in python_graph().items() if outer & set(map(layer, uses))}
    assert users - outer - {"__init__", "_cli"} == {"_result", "_inspection"}


def test_no_folder_is_crowded():
    sizes = Counter(path.parent.name for path in PACKAGE.rglob("*.py"))
    assert {name: size for name, size in sizes.items() if size > 18} == {}


def test_a_rust_name_is_traced_to_the_file_that_defines_it():
    sources = {
        (): "mod a; mod d;",
        ("a",): "pub(crate) use b::{One, Two}; fn f() { c::run() }",
        ("a", "b"): "use super::c::{self, Three}; use std::sync::Arc;",
        ("a", "c"): "use super::Two;",
        ("d",): "use crate::a; fn g() { a::One::new() }",
    }
    assert rust_files(sources) == {
        (): set(),
        ("a",): {("a", "c")},
        ("a", "b"): {("a", "c")},
        ("a", "c"): {("a", "b")},
        ("d",): {("a",), ("a", "b")},
    }


def test_each_tuning_number_has_a_name_and_a_comment():
    bodies = [
        body
        for source in rust_sources().values()
        for body in re.findall(r"Parameters \{\n( +///.*?)\n\}", source, re.S)
    ]
    fields = [found for body in bodies for found in re.findall(r"(///.*\n)? +(?:pub )?(\w+): (.*),$", body, re.M)]
    assert len(fields) > 200
    assert [name for comment, name, kind in fields if not comment or kind.startswith(("(", "["))] == []


def test_only_the_strategy_asks_whether_a_reward_is_dense():
    askers = {module for module, source in rust_sources().items() if "is_dense(" in without_tests(source)}
    assert askers == {("worths",), ("solver", "strategy")}


def test_a_python_import_is_seen_wherever_it_stands():
    source = """
import numpy, orientree.a
from orientree import b, solve
if TYPE_CHECKING:
    from orientree.c import Thing
def late():
    from . import e
"""
    modules = {"__init__", "a", "b", "c.__init__", "d.e"}
    assert python_imports(source, "d.f", modules | {"d.__init__", "unused"}) == modules


def test_a_rust_path_is_seen_outside_comments_and_tests():
    source = """
use crate::{graph::{Arc, Graph}, heap, Tree}; // crate::exact
use super::{one_sibling, another};
#[cfg(test)]
mod tests { use crate::solver; fn f() { assert!('}' != '"', "}"); } }
fn f<'a>(x: &'a u8) { crate::search::run(super::super::bound::ascend()) }
"""
    uses = rust_uses(source, depth=2)
    assert uses == {"graph", "heap", "Tree", "search", "bound"}
    faults = ["search.moves uses Tree", "search.moves uses bound"]
    assert violations({"search.moves": uses}, RUST_LAYERS) == faults
