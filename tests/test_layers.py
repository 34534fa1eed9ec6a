"""Modules import only from their own layer and those below, as docs/architecture.md says."""

import ast
from pathlib import Path

import largeclaims

LAYERS = [
    "_version _errors _words _public _kernels _checks _search _config _c_api poisson_pareto",
    "_model",
    "_portfolio credibility",
    "_listing",
    "_fitting _extremes extremes",
    "_quote",
    "_cli plot _plots _sweep _numba _data __main__ __init__",
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names.split()}
PACKAGE = Path(largeclaims.__file__).parent


def imported(node):
    """The top-level modules of ours that the code imports when it runs."""
    if isinstance(node, ast.If) and "TYPE_CHECKING" in ast.unparse(node.test):
        return
    if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("largeclaims"):
        yield from node.module.split(".")[1:2] or [alias.name for alias in node.names]
    for child in ast.iter_child_nodes(node):
        yield from imported(child)


def test_imports_go_downwards():
    files = sorted(PACKAGE.rglob("*.py"))
    upwards = [
        (str(file.relative_to(PACKAGE)), name)
        for file in files
        for name in imported(ast.parse(file.read_text("utf-8")))
        if HEIGHT[name] > HEIGHT[file.relative_to(PACKAGE).parts[0].removesuffix(".py")]
    ]
    assert len(files) > 50
    assert upwards == []
