"""The manual's and the docstrings' examples run, and every public name is documented."""

import doctest
import inspect
import re
import shlex

import numpy as np
import pytest
from support import ROOT

import largeclaims as lc
from largeclaims._cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def public(owner, prefix):
    """Every name that a user can reach, with what it names."""
    names = owner.__all__ if inspect.ismodule(owner) else vars(owner)
    for name in (name for name in names if not name.startswith("_")):
        value = getattr(owner, name)
        if callable(value) or inspect.ismodule(value) or isinstance(value, property):
            yield f"{prefix}.{name}", value
        if inspect.ismodule(value) or (inspect.isclass(value) and inspect.ismodule(owner)):
            yield from public(value, f"{prefix}.{name}")


NAMES = dict(public(lc, "lc"))


def run_examples(text, name, tmp_path, monkeypatch):
    (tmp_path / "examples").mkdir()
    listing = "examples/synthetic_claims.csv"
    (tmp_path / listing).write_bytes((ROOT / listing).read_bytes())
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    test = doctest.DocTestParser().get_doctest(text, {"lc": lc, "np": np}, name, name, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(test) == (0, text.count(">>> "))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if ">>> " in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_a_pages_examples(page, tmp_path, monkeypatch):
    text = re.sub(r"(?m)^```.*$", "", page.read_text("utf-8"))
    run_examples(text, page.name, tmp_path, monkeypatch)


@pytest.mark.parametrize("name", [name for name in NAMES if ">>> " in (NAMES[name].__doc__ or "")])
def test_a_docstrings_examples(name, tmp_path, monkeypatch):
    run_examples(inspect.getdoc(NAMES[name]), name, tmp_path, monkeypatch)


COMMANDS = [
    session
    for page in PAGES
    for session in re.findall(
        r"```console\n\$ largeclaims ([^\n]*examples/[^\n]*)\n(.*?)```",
        page.read_text("utf-8"),
        re.S,
    )
]


@pytest.mark.parametrize(("command", "shown"), COMMANDS, ids=[c.split()[0] for c, _ in COMMANDS])
def test_a_commands_output(command, shown, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert main(shlex.split(command)) == 0
    assert capsys.readouterr().out == shown


def test_every_public_name_documents_its_parameters():
    for name, value in NAMES.items():
        text = inspect.getdoc(value)
        assert text, name
        if inspect.isfunction(value):
            listed = set(
                re.findall(r"\w+", " ".join(re.findall(r"(?m)^([\w, *]+?)(?: :.*)?$", text)))
            )
            assert set(inspect.signature(value).parameters) - {"self"} <= listed, name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
