"""Files as people save them, and files that are not certificates."""

import json
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ddeverify import Rejected, read_texts, verify, verify_texts
from support.forgery import FIXTURES, edited, load, rejection, seal, verdict
from support.forgery_positions import paths, replaced

TEXTS = seal(load("stable"))


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIXTURES / "scalar", tmp_path / "mes preuves été")


def failure_in(folder):
    with pytest.raises(Rejected) as caught:
        verify(folder)
    return caught.value.stage, caught.value.claim


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: "\ufeff" + text,
        lambda text: json.dumps(dict(reversed(json.loads(text).items())), indent="\t"),
        lambda text: text.replace('"x"', '"\\u0078"'),
    ],
    ids=["crlf", "bom", "reindented", "escaped"],
)
def test_another_way_of_saving_gives_the_same_theorem(folder, save):
    theorem, texts = verify(FIXTURES / "scalar"), read_texts(folder)
    for name, text in texts.items():
        (folder / f"{name}.json").write_bytes(save(text).encode())
    (folder / "notes.json").write_text("not JSON")
    assert verify(folder) == verify(str(folder)) == theorem
    assert verify_texts({name: save(text) for name, text in texts.items()}) == theorem


def test_utf_8_is_required(folder):
    path = folder / "spectrum.json"
    path.write_bytes(path.read_text().encode("utf-16"))
    assert failure_in(folder) == ("spectrum", "utf-8")


def test_a_missing_stage(folder):
    (folder / "manifold-ode.json").unlink()
    assert failure_in(folder) == ("manifold-ode", "missing-stage")
    assert failure_in(folder / "nowhere") == ("problem", "missing-stage")


def test_a_foreign_stage(folder):
    shutil.copy(FIXTURES / "published" / "centre.json", folder)
    assert failure_in(folder) == ("problem", "foreign-stage")
    assert verdict(edited("scalar", {"problem/kind": "spectrum"})) == "foreign-stage"


@pytest.mark.parametrize("make", [os.mkdir, lambda path: os.symlink("nowhere", path)])
def test_a_stage_must_be_a_regular_file(folder, make):
    (folder / "distance.json").unlink()
    make(folder / "distance.json")
    assert failure_in(folder) == ("distance", "regular-file")


def test_a_stage_must_be_readable(folder, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "open", refuse)
    assert failure_in(folder) == ("problem", "readable")


@pytest.mark.parametrize(
    ("claim", "old", "new"),
    [
        ("duplicate-key", '"dde":[]', '"dde":[1],"dde":[]'),
        ("duplicate-key", '"dde":[]', '"dde":[],"\\u0064de":[]'),
        ("json", '"dde":[]', '"dde":[NaN]'),
        ("json", '"dde":[]', '"dde":[-Infinity]'),
        ("json", '"format":1', '"format":1.0'),
        ("json", '"dde":[]', '"dde":['),
        ("json", '"spectrum"}', '"spectrum"}{}'),
        ("count", '"format":1', '"format":true'),
        ("count", '"format":1', '"format":2'),
        ("count", '"format":1', '"format":0'),
        ("choice", '"stage":"spectrum"', '"stage":"problem"'),
        ("missing-key", '"dde":[],', ""),
        ("missing-key", '"dde":[]', '"dde":["re"]'),
        ("list-length", '"dde":[]', '"dde":{}'),
        ("hashes", '"problem":"', '"problem":"0'),
    ],
)
def test_bad_json(claim, old, new):
    assert old in TEXTS["spectrum"]
    failure = rejection(TEXTS | {"spectrum": TEXTS["spectrum"].replace(old, new)})
    assert (failure.stage, failure.claim) == ("spectrum", claim)


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("scalar", "problem"),
        ("scalar", "spectrum/dde/0"),
        ("scalar", "manifold-dde/coefficients/0/0"),
        ("scalar", "distance/at_nodes"),
        ("published", "radii-dde"),
        ("published", "radii-dde/inverse"),
    ],
)
def test_an_unknown_key(name, path):
    assert verdict(edited(name, {f"{path}/M": 1000})) == "unknown-key"


@pytest.mark.parametrize("entry", [5, "5.0", "+5", " 5", "0x5", "５"])
def test_an_entry_that_is_no_integer(entry):
    assert verdict(edited("scalar", {"manifold-dde/coefficients/0/0/im/0": entry})) == "integer"


def test_an_unforeseen_error_is_a_rejection():
    assert rejection(TEXTS | {"spectrum": None}).claim == "internal-error"


def test_a_strangers_text_cannot_pose_as_a_verdict():
    failure = rejection(seal(edited("stable", {"problem/kind": "\x1b[2J\nVERIFIED {0}" * 50})))
    assert str(failure).isprintable() and len(str(failure)) < 400


WORDS = ["num", "par", "var", "delay", "add", "pow", "call", "exp", "x", "0", "-1", "1/3", "1e-400", "1e9"]
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.sampled_from(WORDS),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["re", "im", ""]), inner),
    max_leaves=6,
)
PLACES = [
    (stages, [p for p in paths(stages) if len(p) > 1]) for stages in map(load, ["distributed", "published"])
]


def is_orderly(failure):
    return failure is None or (failure.claim != "internal-error" and str(failure).isprintable())


@given(st.sampled_from(range(len(PLACES))), st.integers(0, 10**6), VALUES)
def test_any_value_anywhere_gets_a_verdict(which, place, value):
    stages, places = PLACES[which]
    assert is_orderly(rejection(seal(replaced(stages, places[place % len(places)], value))))


@given(st.sampled_from(sorted(TEXTS)), st.integers(0, 400), st.integers(0, 5), st.text('[]{}",:\\0-eé\ud800'))
def test_any_damage_to_the_text_gets_a_verdict(name, start, length, insert):
    text = TEXTS[name]
    assert is_orderly(rejection(TEXTS | {name: text[:start] + insert + text[start + length :]}))
