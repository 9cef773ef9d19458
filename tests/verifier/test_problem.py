"""Trees that are malformed, undefined, or outside the method."""

import pytest

from support.forgery import delayed, idle, integral, num, spectrum_claim, verdict

X, S, PI = ["var", "x"], ["dummy"], ["pi"]
ZERO_BY_CANCELLATION = ["sub", PI, PI]


def call(name, tree):
    return ["call", name, tree]


TREES = [
    ("verified", ["pow", X, num(0)]),
    ("verified", ["pow", ["sub", X, num(1)], num(-3)]),
    ("verified", ["pow", X, call("sqrt", num(4))]),
    ("verified", call("sqrt", num(0))),
    ("verified", ["pow", ZERO_BY_CANCELLATION, num(2)]),
    ("verified", delayed(delay=call("log", num(1)))),
    ("verified", integral(["div", ["neg", ["pow", ["sub", S, num(1)], num(2)]], PI])),
    ("verified", integral(["pow", call("exp", ["mul", PI, S]), num(3)], "1/2", 1)),
    ("choice", ["abs", X]),
    ("choice", call("floor", X)),
    ("choice", ["var", "y"]),
    ("choice", ["par", "x"]),
    ("choice", [["var"], "x"]),
    ("list-length", ["add", X, X, X]),
    ("list-length", "x"),
    ("constant-tree", S),
    ("constant-tree", delayed(delay=X)),
    ("constant-tree", ["pow", num(2), X]),
    ("constant-tree", integral(X)),
    ("constant-tree", integral(["pow", num(2), S])),
    ("constant-tree", ["integral", "x", "s", S, num(0), S]),
    ("distinct-names", ["integral", "x", "x", S, num(0), num(1)]),
    ("analytic", ["div", num(1), X]),
    ("analytic", ["pow", X, num(-1)]),
    ("analytic", ["pow", X, num("2.5")]),
    ("analytic", ["pow", ["sub", X, num(1)], ["div", PI, PI]]),
    ("analytic", ["pow", call("log", X), num(0)]),
    ("analytic", call("sqrt", X)),
    ("analytic", call("log", ["sub", X, num(1)])),
    ("analytic", call("tan", ["add", X, ["div", PI, num(2)]])),
    ("finite", call("exp", call("exp", call("exp", ["add", X, num(100)])))),
    ("constant-defined", ["div", num(0), num(0)]),
    ("constant-defined", ["div", X, ZERO_BY_CANCELLATION]),
    ("constant-defined", ["pow", num(0), num(-1)]),
    ("constant-defined", ["pow", num(-8), num("1/3")]),
    ("constant-defined", ["pow", num(1), call("log", num(0))]),
    ("constant-defined", call("sqrt", num(-1))),
    ("constant-defined", call("tan", ["div", PI, num(2)])),
    ("delay-sign", delayed(delay="-1e-50")),
    ("delay-sign", delayed(delay=ZERO_BY_CANCELLATION)),
    ("delay-sign", integral(S, -1, 1)),
    ("integral-limits", integral(S, 1, 1)),
    ("kernel-divisor", integral(["div", num(1), S])),
    ("kernel-power", integral(["pow", S, num(-1)])),
    ("kernel-power", integral(["pow", S, num("1/2")])),
    ("kernel-function", integral(call("sin", S))),
    ("kernel-exponential", integral(call("exp", ["mul", S, S]))),
    ("kernel-exponential", integral(call("exp", call("exp", S)))),
]


@pytest.mark.parametrize(("claim", "tree"), TREES)
def test_a_term_times_zero(claim, tree):
    assert verdict(idle(tree)) == claim


@pytest.mark.parametrize(
    "name", ["", "t", "exp", "π", "2a", "a b", "a'", "a·b", "ﬁ", "a\x1b", "a\u202e", "\ud800", ["a"]]
)
def test_a_bad_name(name):
    assert verdict(idle(X, parameters=[[name, num(1)]])) == "name"


@pytest.mark.parametrize(
    ("claim", "parameters"),
    [
        ("verified", [["τ_1", num(1)], ["b", ["par", "τ_1"]]]),
        ("distinct-names", [["x", num(1)]]),
        ("distinct-names", [["a", num(1)], ["a", num(2)]]),
        ("choice", [["a", ["par", "a"]]]),
        ("choice", [["a", ["par", "b"]], ["b", num(1)]]),
        ("constant-tree", [["a", X]]),
        ("constant-defined", [["unused", call("log", num(0))]]),
    ],
)
def test_parameters(claim, parameters):
    assert verdict(idle(X, parameters=parameters)) == claim


def test_an_equation_has_delay():
    assert verdict(spectrum_claim(["neg", delayed(delay=0)])) == "has-delay"


def test_f_must_be_analytic_in_the_whole_box():
    tree = call("log", ["add", X, num(1)])
    assert verdict(idle(tree, equilibrium=[["-1/2", "2"]])) == "verified"
    assert verdict(idle(tree, equilibrium=[["-2", "2"]])) == "analytic"


@pytest.mark.parametrize(
    ("claim", "constant"),
    [
        ("verified", ["sub", call("cosh", num(0)), ["pow", num(1), PI]]),
        ("verified", ["sub", call("sqrt", num("9/4")), ["pow", num("2/3"), num(-1)]]),
        ("verified", ["div", call("atan", num(0)), PI]),
        ("equilibrium-exact", call("cos", num(0))),
        ("equilibrium-exact", ["sub", call("sqrt", num(2)), num(1)]),
        ("equilibrium-exact", ["sub", ["pow", num(2), num("1/2")], num(2)]),
        ("equilibrium-exact", ["sub", num("1/10"), num("0.1000000000000000055511151231257827")]),
        ("equilibrium-exact", ZERO_BY_CANCELLATION),
    ],
)
def test_exact_values(claim, constant):
    assert verdict(spectrum_claim(["sub", constant, delayed()])) == claim


def test_an_integral_is_exact_at_zero_only():
    equation = ["neg", integral(num(1))]
    assert verdict(spectrum_claim(equation)) == "verified"
    assert verdict(spectrum_claim(equation, equilibrium=[["1", "1"]])) == "equilibrium-exact"
