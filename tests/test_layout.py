"""The rules of CONTRIBUTING.md that import-linter cannot hold."""

import ast
import graphlib
import inspect
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

import vdfstudio

PACKAGE = Path(vdfstudio.__file__).parent


@cache
def syntax_trees():
    names = {path: path.relative_to(PACKAGE.parent).with_suffix("").parts for path in PACKAGE.rglob("*.py")}
    return {
        ".".join(parts).removesuffix(".__init__"): ast.parse(path.read_text("utf-8"))
        for path, parts in names.items()
    }


def imported_modules(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in syntax_trees() else node.module


def test_no_modules_import_each_other_in_a_circle():
    graph = {name: set(imported_modules(tree)) for name, tree in syntax_trees().items()}
    order = list(graphlib.TopologicalSorter(graph).static_order())  # raises on a cycle, and names it
    assert order.index("vdfstudio.core.errors") < order.index("vdfstudio.gui.main_window")


def test_each_class_name_has_one_meaning():
    names = (
        node.name for tree in syntax_trees().values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in Counter(names).items() if count > 1] == []


@pytest.mark.parametrize("name", vdfstudio.__all__)
def test_a_public_name_documents_each_parameter(name):
    member = getattr(vdfstudio, name)
    text = inspect.getdoc(member)
    assert text
    if inspect.isfunction(member):
        assert [word for word in inspect.signature(member).parameters if f"{word}:" not in text] == []
