"""abs, sign, step, min and max, and the tape on complex balls."""

import cmath

import pytest
from flint import acb, arb

from ddeverify import verify_texts
from support.forgery import delayed, edited, idle, in_format, integral, num, seal, spectrum_claim, verdict
from support.forgery_parts import tape_of

X, PI = ["var", "x"], ["pi"]


def call(name, tree):
    return ["call", name, tree]


def shifted(by):
    return ["add", X, num(by)]


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (call("abs", shifted(-3)), (1, -1)),
        (call("abs", X), (2, 1)),
        (call("sign", shifted(-3)), (-1, 0)),
        (call("step", shifted(-3)), (0, 0)),
        (call("step", X), (1, 0)),
        (["max", ["mul", X, X], shifted(1)], (4, 4)),
        (["min", ["mul", X, X], shifted(1)], (3, 1)),
        (["max", X, num(5)], (5, 0)),
        (["min", num(5), X], (2, 1)),
    ],
)
def test_tape_values_and_slopes_of_kinks(tree, expected):
    tape = tape_of(["add", tree, ["mul", num(0), delayed()]])
    values, gradients = tape.linearise([arb(2)])
    assert (values[tape.outputs[0]], gradients[tape.outputs[0]][0]) == expected


@pytest.mark.parametrize(
    ("tree", "value"),
    [
        (call("abs", num(-3)), 3),
        (call("sign", num(-3)), -1),
        (call("step", num(-3)), 0),
        (call("step", num(3)), 1),
        (["min", num(2), num(-3)], -3),
        (["max", num(2), num(-3)], 2),
    ],
)
def test_constants_with_kinks_are_exact_and_agree_with_their_balls(tree, value):
    equation = ["sub", ["sub", tree, num(value)], delayed()]
    assert verdict(in_format(2, spectrum_claim(equation))) == "verified"
    inexact = [["mul", part, ["div", PI, PI]] if isinstance(part, list) else part for part in tree]
    tape = tape_of(["add", inexact, delayed()])
    assert abs(tape.linearise([arb(0)])[0][tape.outputs[0]] - value) < 1e-12


@pytest.mark.parametrize(
    ("claim", "tree"),
    [
        *(("analytic", call(name, X)) for name in ("abs", "sign", "step")),
        *(("constant-defined", call(name, num(0))) for name in ("abs", "sign", "step")),
        ("analytic", ["max", X, delayed()]),
        ("analytic", ["min", num(0), X]),
        ("constant-kink", ["min", num(1), num(1)]),
        ("kernel-function", integral(["max", ["dummy"], num(5)])),
        ("kernel-function", integral(call("abs", ["dummy"]))),
        ("verified", call("abs", shifted(1))),
    ],
)
def test_a_kink_is_allowed_only_away_from_it(claim, tree):
    assert verdict(in_format(2, idle(tree))) == claim


def test_kink_format_and_kink_name():
    named = [["abs", num(1)]]
    assert verdict(idle(call("abs", shifted(1)))) == "kink-format"
    assert verdict(in_format(2, idle(call("abs", shifted(1)), parameters=named))) == "kink-name"
    for number in (1, 2):
        assert verdict(in_format(number, idle(["par", "abs"], parameters=named))) == "verified"


@pytest.mark.parametrize(("gap", "claim"), [("0.05", "verified"), ("0.04", "switch"), ("-0.04", "switch")])
def test_a_switch_must_keep_its_sign_on_the_whole_patch(gap, claim):
    """The first-order terms of x reach 0.04, and no coefficient shows the switch."""
    term = ["mul", num(0), call("sign", shifted(gap))]
    stages = edited("scalar", {"problem/equations/0": lambda old: ["add", old, term]})
    assert verdict(in_format(2, stages)) == claim


def test_a_switch_counts_the_tail():
    term = ["mul", num(0), call("sign", shifted("0.0415"))]
    stages = edited("scalar", {"problem/equations/0": lambda old: ["add", old, term]})
    assert verdict(in_format(2, stages)) == "verified"
    stages["manifold-dde"]["tail"] = ["0.002"]
    assert verdict(in_format(2, stages)) == "switch"


def test_the_theorem_prints_kinks():
    theorem = verify_texts(seal(in_format(2, idle(["min", call("step", shifted(1)), num(2)]))))
    assert "min(step(x(t) + 1), 2)" in theorem and "step is 1 at positive numbers" in theorem


@pytest.mark.parametrize(
    ("name", "singular"),
    [
        ("log", -1),
        ("sqrt", -1),
        ("atan", 2j),
        ("tan", cmath.pi / 2),
        ("tanh", cmath.pi / 2 * 1j),
        ("sign", 3j),
    ],
)
def test_tape_on_complex_balls(name, singular):
    tape, z = tape_of(call(name, delayed())), -0.5 + 2j
    assert tape.evaluate([singular + acb(arb(0, 0.01), arb(0, 0.01))]) is None
    values, function = tape.evaluate([acb(z)]), getattr(cmath, name, lambda _: -1)
    [output], slope = tape.outputs, (function(z + 1e-6) - function(z - 1e-6)) / 2e-6
    assert complex(values[output]) == pytest.approx(function(z))
    assert complex(tape.gradients(values)[output][0]) == pytest.approx(slope)
