"""Claims about the roots right of a line, clusters and the rightmost roots: true ones, and forgeries."""

import re
from fractions import Fraction

import pytest

from ddeverify import verify_texts
from support.forgery import box, delayed, edited, in_format, load, num, pair, seal, spectrum_claim, verdict

X, Y, Z = (["var", name] for name in "xyz")
IDLE = ["mul", num(0), delayed()]
POLE = complex(-1.5, 7**0.5 / 2)  # of Q, for n = 2
TWINS = ["add", X, IDLE], Y  # 1 is a double root
# One block with the characteristic polynomial (z − 1)³
CHAIN = ["add", Y, IDLE], Z, ["add", X, ["mul", num(3), ["sub", Z, Y]]]
SLOW = ["sub", IDLE, X], ["mul", num("-1/4"), Y]  # the roots are −1/4 and −1
STIFF = ["mul", num(-10), X], ["sub", delayed(), ["mul", num(10), Y]]  # the ODE's rightmost roots are Q's


def cluster(count, re, im=0, radius="1e-9"):
    middle, radius = Fraction(im), Fraction(radius)
    return box(re, im, radius) | {"im": [str(middle - radius), str(middle + radius)], "count": count}


def claim(equations, roots=(), **keys):
    stages = in_format(2, spectrum_claim(*equations, roots=roots))
    stages["spectrum"] |= keys
    return stages


def rightmost(equations, line, roots, side="ode", **keys):
    return claim(equations, rightmost={side: {"line": line, "roots": roots}}, **keys)


def poles(upper, lower):
    return [cluster(upper, POLE.real, POLE.imag), cluster(lower, POLE.real, -POLE.imag)]


CASES = [
    ("verified", claim(TWINS, [cluster(2, 1)])),
    ("verified", claim(CHAIN, [cluster(3, "1.0000000006")])),
    ("cluster", claim(CHAIN, [cluster(3, "1.0000000061")])),
    ("verified", claim(TWINS, right_of="1.1")),
    ("verified", claim(TWINS, right_of="1e400")),
    ("verified", claim(SLOW, [box("-1/4")], right_of="-0.9")),
    ("verified", claim([IDLE], [box(0)], right_of="-1")),
    ("verified", rightmost(STIFF, "-2", poles(2, 2))),
    ("verified", rightmost([["add", STIFF[0], IDLE]], "-2", pair(POLE))),
    ("verified", rightmost(STIFF, "-11", [cluster(2, -10)], "dde")),
    ("root-count", claim(TWINS, right_of="0.9")),
    ("invertible", claim(TWINS, right_of="1")),
    ("root-count", claim(SLOW, [box("-1/4")], right_of="-1.1")),
    ("unstable-box", claim(SLOW, [box(-1)], right_of="-0.9")),
    ("cluster", claim(TWINS, [cluster(3, 1)])),
    ("cluster", claim(TWINS, [cluster(2, "1.001")])),
    ("cluster", claim(SLOW, [cluster(2, "-1/4")], right_of="-1.1")),
    # The roots are in the circle around this box, but not in the box.
    (
        "cluster",
        claim(
            [["add", ["mul", num(9), X], IDLE], ["mul", num(9), Y]],
            [cluster(2, "9.2", radius="0.1") | {"im": ["-2", "2"]}],
        ),
    ),
    ("mirror-box", claim(TWINS, [box(1) | {"im": ["-1e-9", "1e-9"]}])),
    ("mirror-box", claim(TWINS, [cluster(2, 1) | {"im": ["-1e-9", "2e-9"]}])),
    ("cluster-circle", claim(TWINS, [box(1) | {"count": 2}])),
    ("mirror-box", rightmost(STIFF, "-2", poles(2, 3))),
    ("mirror-box", rightmost(STIFF, "-2", poles(2, 2)[::-1])),
    # The DDE's rightmost roots are not the ODE's.
    ("root-count", rightmost(STIFF, "-11", [cluster(2, -10)])),
    ("cluster", rightmost(STIFF, "-2", poles(2, 2), "dde")),
    ("pole-on-line", rightmost(SLOW, "-1.5", [box("-1/4"), box(-1)])),
    ("root-count", rightmost(SLOW, "-1.2", [box(-1)])),
    # True rightmost roots do not excuse a false list.
    (
        "root-count",
        claim(TWINS, rightmost={side: {"line": "0", "roots": [cluster(2, 1)]} for side in ("dde", "ode")}),
    ),
    ("root", rightmost(SLOW, "-0.5", [box("-1/4")], ode=[box(1)])),
    ("count", claim(TWINS, [cluster(1, 1)])),
    ("root-total", claim(TWINS, [cluster(400, 1), box(2)])),
    ("list-length", rightmost(SLOW, "1", [])),
    ("rightmost", claim(SLOW, rightmost={})),
    ("unknown-key", rightmost(SLOW, "-0.5", [box("-1/4")], "both")),
    ("unknown-key", claim(SLOW, rightmost={"dde": {"line": "-0.5", "roots": [box("-1/4")], "note": ""}})),
    ("line-size", claim(TWINS, right_of="1.1e400")),
    ("line-depth", rightmost(STIFF, "-1000001", [cluster(2, -10)], "dde")),
    # Format 1, and the other kinds, have only some of these keys.
    ("unknown-key", in_format(1, claim(TWINS, [cluster(2, 1)]))),
    ("unknown-key", in_format(1, claim(TWINS, right_of="2"))),
    ("unknown-key", edited("scalar", {"spectrum/right_of": "0.1"})),
    ("verified", in_format(2, edited("scalar", {"spectrum/right_of": "0.1"}))),
    ("unstable-box", in_format(2, edited("scalar", {"spectrum/right_of": "0.2"}))),
    ("line-sign", in_format(2, edited("scalar", {"spectrum/right_of": "-0.1"}))),
    ("unknown-key", in_format(2, edited("scalar", {"spectrum/dde/0/count": 2}))),
    ("unknown-key", in_format(2, edited("scalar", {"spectrum/rightmost": {}}))),
    ("unknown-key", in_format(2, edited("published", {"spectrum/right_of": "0"}))),
]


@pytest.mark.parametrize(("expected", "stages"), CASES)
def test_forgery_or_truth(expected, stages):
    assert verdict(stages) == expected


def theorem(stages):
    return " ".join(verify_texts(seal(stages)).split())


def test_stability_is_stated_only_if_no_root_can_be_on_or_right_of_the_axis():
    assert "asymptotically stable" in theorem(claim(SLOW, [box("-1/4")], right_of="-0.9"))
    for stages in (claim([IDLE], [box(0)], right_of="-1"), claim(TWINS, right_of="1.1")):
        assert not re.search("asymptotically|hyperbolic", theorem(stages))


def test_a_cluster_is_not_called_simple():
    text = theorem(claim(TWINS, [cluster(2, 1)]))
    assert "unstable dimension 2" in text and "lambda_1 to lambda_2 in" in text and "simple" not in text


def test_the_abscissa_is_that_of_the_rightmost_box():
    dde = {"line": "-1.2", "roots": [box(-1), box("-1/4", radius="0.01")]}
    text = theorem(
        claim(SLOW, rightmost={"dde": dde, "ode": {"line": "-0.5", "roots": [box("-0.24", radius="0.02")]}})
    )
    assert "DDE: [-0.26, -0.24] ODE: [-0.26, -0.22] ODE - DDE: [-0.02, 0.04]" in text


def test_a_manifold_right_of_a_line_is_called_strong():
    assert "strong" not in theorem(load("scalar"))
    text = theorem(in_format(2, edited("scalar", {"spectrum/right_of": "0.1"})))
    assert "local strong unstable manifold" in text and "exp(0.1 t)" in text and "hyperbolic" not in text
