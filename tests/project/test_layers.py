"""Imports point one way, as docs/architecture.md says, and no proof rests on `assert` or `eval`."""

import ast

import pytest

from support.commands import ROOT

PACKAGE = ROOT / "derivations" / "ddeproof"
GROUND = {"errors", "limits", "progress", "second_core"}
ROOMS = [
    "arithmetic",
    "model",
    "parsing",
    "compiled",
    "symbolic",
    "certificate",
    "spectrum",
    "manifolds",
    "published",
]


def nodes(folder):
    return [node for path in folder.rglob("*.py") for node in ast.walk(ast.parse(path.read_text("utf-8")))]


@pytest.mark.parametrize("room", ROOMS)
def test_a_room_imports_only_those_below_it(room):
    imported = {
        node.module.split(".")[1] if "." in node.module else alias.name
        for node in nodes(PACKAGE / room)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("ddeproof")
        for alias in node.names
    }
    assert room in imported
    assert imported <= {*ROOMS[: ROOMS.index(room) + 1], *GROUND}


@pytest.mark.parametrize("folder", [PACKAGE, ROOT / "verify"], ids=["prover", "verifier"])
def test_no_assert_and_no_evaluation_of_text(folder):
    found = nodes(folder)
    names = {getattr(node, "id", None) or getattr(node, "attr", None) for node in found}
    assert not any(isinstance(node, ast.Assert) for node in found)
    assert not names & {"sympify", "parse_expr", "exec"}
    assert not any(isinstance(node, ast.Name) and node.id == "eval" for node in found)
