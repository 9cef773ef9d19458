"""Roots and tails that others have proved with other software.

The figures for the Ikeda equation are from the manual of RadiiPolynomial.jl. The others belong to Hénot,
Lessard and Mireles James (J. Dyn. Diff. Equat. 34), as recomputed in Hénot's computer-assisted-proofs
repository.
"""

from fractions import Fraction
from pathlib import Path

import pytest

import ddeproof

EXAMPLES = Path(__file__).parents[3] / "examples"


def within(enclosure, lower, upper):
    return Fraction(lower) <= enclosure.lower <= enclosure.upper <= Fraction(upper)


def test_the_ikeda_roots_lie_in_the_recorded_intervals():
    (real,) = ddeproof.roots(EXAMPLES / "ikeda-origin.toml", verify=False).dde.eigenvalues
    assert within(real.re, "0.47207989651098786", "0.47207989651098897") and within(real.im, 0, 0)
    upper, lower = ddeproof.roots(EXAMPLES / "ikeda.toml", verify=False).dde.eigenvalues
    assert within(upper.re, "0.32056255059764105", "0.3205625505976437") and lower.re == upper.re
    assert within(upper.im, "1.1578001139076048", "1.1578001139076075")
    assert within(lower.im, "-1.1578001139076075", "-1.1578001139076048")


@pytest.mark.parametrize(
    ("name", "count", "root"),
    [
        ("van-der-pol", 2, 0.5218379440444361 + 0.8056375092559338j),
        ("seir", 1, 0.17847035388447238),
        ("mackey-glass-origin", 1, 0.23930016974956494),
    ],
)
def test_the_recorded_roots_agree_to_15_digits(name, count, root):
    proof = ddeproof.roots(EXAMPLES / f"{name}.toml", verify=False)
    assert proof.unstable_dimension == count
    assert abs(complex(proof.dde.eigenvalues[0]) - root) < 1e-15 * abs(root)


@pytest.mark.parametrize(
    ("name", "order", "recorded"),
    [
        ("ikeda-origin", 85, 3.57e-58),
        ("ikeda", 25, 7.92e-18),
        ("van-der-pol", 99, 1.04e-35),
        ("seir", 200, 8.08e-11),
    ],
)
def test_the_tails_are_no_larger_than_the_recorded_ones(name, order, recorded):
    tails = ddeproof.prove(EXAMPLES / f"{name}.toml", order=order, verify=False).dde.tail
    assert recorded / 1000 < max(tails.values()) <= recorded
