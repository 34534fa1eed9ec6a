"""Both trees keep to the layers of docs/architecture.md, and no two files depend on each other."""

import ast
import re
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
from support import ROOT

import largeclaims

PACKAGE, EXT = Path(largeclaims.__file__).parent, ROOT / "ext"
# From the bottom up.
PYTHON_LAYERS = [
    "_version _errors _public _signals _words _kernels _checks _search _config _c_api "
    "_doubts poisson_pareto",
    "_model",
    "_portfolio credibility",
    "_listing",
    "_fitting _extremes extremes",
    "_quote",
    "_cli plot _plots _sweep _grids _numba _data __main__ __init__",
]
CORE_LAYERS = [
    "runtime",
    "vector",
    "special",
    "model",
    "closed_form",
    "moments",
    "contract",
    "solvers",
    "aggregate",
    "figures",
    "simulation",
    "faces",
]


def name_of(file, root):
    return ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__")


def imported_by(file):
    """Every import counts: also one inside a function, or for the type checker alone."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, file
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@cache
def python_uses():
    files = {name_of(file, PACKAGE): file for file in PACKAGE.rglob("*.py")}
    uses = {name: set() for name in files}
    for name, file in files.items():
        for package, _, target in (target.partition(".") for target in imported_by(file)):
            while package == "largeclaims" and target and target not in files:
                target = target.rpartition(".")[0]
            if package == "largeclaims" and target != name:
                uses[name].add(target or "__init__")
    return uses


def core_sources():
    return {name_of(file, EXT): file.read_text("utf-8") for file in EXT.rglob("*.p[xy][dxi]")}


def core_uses():
    sources = core_sources()
    pattern = re.compile(r"^(?:from ([\w.]+) cimport|cimport ([\w.]+))", re.MULTILINE)
    return {
        name: {a or b for a, b in pattern.findall(text)} & set(sources)
        for name, text in sources.items()
    }


TREES = pytest.mark.parametrize(
    ("find_uses", "layers"), [(python_uses, PYTHON_LAYERS), (core_uses, CORE_LAYERS)]
)


@TREES
def test_files_use_only_their_own_layer_and_those_below(find_uses, layers):
    heights = {name: height for height, names in enumerate(layers) for name in names.split()}
    uses = [(user, used) for user, names in find_uses().items() for used in names]
    assert len(uses) > 200
    assert [
        pair for pair in uses if heights[pair[1].split(".")[0]] > heights[pair[0].split(".")[0]]
    ] == []


@TREES
def test_there_is_no_cycle(find_uses, layers):
    uses = find_uses()
    assert set(TopologicalSorter(uses).static_order()) == set(uses)


def test_no_test_file_imports_another():
    """What two of them share belongs in tests/support."""
    files = sorted((ROOT / "tests").rglob("*.py"))
    tests = {file.stem for file in files if file.stem.startswith(("test_", "slow_", "conftest"))}
    assert len(tests) > 50
    uses = [(file.name, target) for file in files for target in imported_by(file)]
    assert [pair for pair in uses if tests & set(pair[1].split("."))] == []


def test_each_core_file_names_what_it_uses():
    """An included file would see the names of every other."""
    assert [name for name, text in core_sources().items() if re.search("(?m)^include ", text)] == []


def test_only_the_faces_know_python():
    python = re.compile(r"(?m)^(def |import |from \S+ import |cimport numpy|from cpython)|with gil")
    sources = core_sources().items()
    assert {name.split(".")[0] for name, text in sources if python.search(text)} == {"faces"}


def repeated(names):
    return {name for name, times in Counter(names).items() if times > 1}


def test_no_type_of_the_core_is_declared_twice():
    """So that a name means one thing, wherever it is read."""
    declarations = re.compile(
        r"""^\s*(?:cdef\ |ctypedef\ )?(?:packed\ )?(?:struct|union|enum|class|fused)\ ([A-Z]\w*)
        |^\s*ctypedef\ [^(\n]*\(\*(\w+)\)
        |^\s*ctypedef\ [^(\n:"]*[ *\]](\w+)(?:\[\w+\])?(?:\ ".*")?\ *(?:\#.*)?$""",
        re.MULTILINE | re.VERBOSE,
    )
    names = ["".join(found) for found in declarations.findall("".join(core_sources().values()))]
    assert {"Batch", "Status", "Answer"} < set(names)
    assert repeated(names) == set()


def test_no_constant_of_the_core_is_defined_twice():
    """They are C macros, so the later one would silently replace the other."""
    names = re.findall(r"#define (LC_\w+)", "".join(core_sources().values()))
    assert names
    assert repeated(names) == set()
