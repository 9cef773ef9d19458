"""The entries of tools/weakenings/ quote the verifier's source, so they must move with it."""

import ast
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
WEAKENINGS = runpy.run_path(str(ROOT / "tools" / "disable_checks.py"))["WEAKENINGS"]


@pytest.mark.parametrize("module", WEAKENINGS)
def test_each_weakening_changes_one_place_and_leaves_valid_python(module):
    source = (ROOT / "verify" / "ddeverify" / f"{module}.py").read_text(encoding="utf-8")
    for old, new in WEAKENINGS[module]:
        assert source.count(old) == 1 and old != new, old
        ast.parse(source.replace(old, new))
