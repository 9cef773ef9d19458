"""Figures under other people's matplotlib settings."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib.style
import pytest

import ddeproof
from support.forgery import FIXTURES

SWEEP = """ddeproof.sweep("x' = -a*x(t - 1)", parameters={"a": [1, 1.2]}, n=2, jobs=1, folder="study")"""


@pytest.mark.parametrize(
    ("backend", "call", "honoured"),
    [
        (
            "module://matplotlib_inline.backend_inline",
            f"ddeproof.plot({str(FIXTURES / 'stable')!r}, '.')",
            False,
        ),
        ("nonsense", f"{SWEEP}.plot('spectra.png')", False),
        ("svg", f"ddeproof.plot({str(FIXTURES / 'stable')!r}, '.')", True),
    ],
)
def test_a_missing_backend_does_no_harm_and_a_present_one_is_kept(tmp_path, backend, call, honoured):
    code = f"import ddeproof, os; {call}; assert os.environ['MPLBACKEND'] == {backend!r}"
    if honoured:
        code += f"; import matplotlib; assert matplotlib.get_backend() == {backend!r}"
    subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=os.environ | {"MPLBACKEND": backend}, check=True
    )
    assert (tmp_path / "spectra.png").read_bytes().startswith(b"\x89PNG")


def test_a_style_changes_no_figure_and_stays_in_force(tmp_path):
    proof = ddeproof.load(FIXTURES / "stable")
    sweep = ddeproof.sweep(
        "x' = -a*x(t - 1)", parameters={"a": [1, 1.2]}, n=2, jobs=1, folder=tmp_path / "study"
    )

    def drawn(name):
        ddeproof.plot(proof, tmp_path / name)
        sweep.plot(tmp_path / name / "sweep.png")
        return {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}

    with matplotlib.style.context(["dark_background", {"text.usetex": True, "savefig.transparent": True}]):
        dark = drawn("dark")
        assert matplotlib.rcParams["text.color"] == "white"
    assert dark == drawn("plain")


def test_threads_draw_the_same_figure_and_leave_the_settings_as_they_were(tmp_path):
    def settings():
        return {key: matplotlib.rcParams[key] for key in matplotlib.rcParams if key != "backend"}

    proof, before = ddeproof.load(FIXTURES / "stable"), settings()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: ddeproof.plot(proof, tmp_path / name, format="svg"), "abcd"))
    assert settings() == before
    assert len({path.read_bytes() for path in tmp_path.glob("*/spectra.svg")}) == 1
