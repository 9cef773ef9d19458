from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from ddeproof.errors import InputError
from ddeproof.model.exact import exact_parameters
from ddeproof.model.names import normal_name
from ddeproof.model.printing import text
from ddeproof.model.tree import Number
from ddeproof.parsing.problems import make_problem
from ddeproof.parsing.values import exact_number

EQUATION = "x' = -a*x(t - 1)"


@pytest.mark.parametrize(
    "value",
    [
        9.65,
        "9.65",
        " +965e-2 ",
        "193/20",
        Fraction(193, 20),
        Decimal("9.650"),
        np.float64(9.65),
        np.float32(9.65),
    ],
)
def test_every_kind_of_number_is_read_exactly(value):
    assert make_problem(EQUATION, parameters={"a": value}).system.parameters == (
        ("a", Number(Fraction(193, 20))),
    )


def test_exact_number_evaluates_rational_expressions():
    assert exact_number("−2^-3 + sqrt(9/4)", "step") == Fraction(11, 8)
    assert exact_number(np.int64(2**62), "step") ** 2 == 2**124


@pytest.mark.parametrize(
    "value",
    [
        *("pi", "1/0", "0/0", "0*log(-1)", "", "1,5", "t", "1e999999999", "9^9^9^9", "(2/3)^1000*(5/7)^1000"),
        *(float("nan"), float("inf"), Decimal("NaN"), Decimal("1e999999"), True, None, 1j, [1]),
        pytest.param(10**5000, id="huge"),
    ],
)
def test_exact_number_refuses_the_rest(value):
    with pytest.raises(InputError, match="tolerance") as caught:
        exact_number(value, "tolerance")
    assert caught.value.reason == "bad-input"


def test_parameters_are_ordered_by_what_they_name():
    problem = make_problem(
        EQUATION, parameters={"a": "2b + c", "b": "c/4", "c": 2}, equilibrium={"x": "ln(c)"}
    )
    assert list(exact_parameters(problem.system.parameters).items()) == [
        ("c", 2),
        ("b", Fraction(1, 2)),
        ("a", 3),
    ]
    assert text(problem.guess[0]) == "log(c)"


def test_a_long_chain_of_parameters_is_read():
    parameters = {"a": "p0", **{f"p{i}": f"p{i + 1} + 1" for i in range(498)}, "p498": 0}
    assert exact_parameters(make_problem(EQUATION, parameters=parameters).system.parameters)["a"] == 498


def test_settings_and_their_defaults():
    plain = make_problem("x'' = x(t - 1)", equilibrium={"x": 2})
    assert (plain.n, plain.digits, plain.scale, plain.order, plain.precision) == (10, 10, None, None, None)
    assert plain.guess == (Number(2), Number(0))
    full = make_problem("x' = x(t - 1)", n="12", digits=6.0, scale="1/3", order=np.int32(20), precision=64)
    assert (full.n, full.digits, full.scale, full.order, full.precision) == (12, 6, Fraction(1, 3), 20, 64)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"parameters": {"a": "b", "b": "a + 1"}}, "circle"),
        ({"parameters": {"a": "x"}}, "x is not a known constant"),
        ({"parameters": {"a": 1, "b": 2}}, "never use the parameter b"),
        ({"parameters": {"a": 1, "b": "c", "c": 2}}, "never use the parameter b"),
        ({"parameters": {"a": 1, "scale": 2}}, "top of the file"),
        ({"parameters": {"a": 1, "𝑎": 2}}, "twice"),
        ({"parameters": {"a": 1, "pi": 3}}, "fixed meaning"),
        ({"parameters": {"a": 1, "k'": 3}}, "cannot be the name"),
        ({"parameters": {"a": 1, "ŉ": 3}}, "cannot be the name"),
        ({"parameters": {f"p{i}": 1 for i in range(501)}}, "at most 500"),
        ({"parameters": [1]}, "table"),
        ({"equilibrium": {"X": 1}}, "Did you mean x"),
        ({"equilibrium": {"a": 1}}, r"under \[parameters\]"),
        ({"equilibrium": {"n": 1}}, "top of the file"),
        ({"equilibrium": {"x′": 1}}, "x' is 0"),
        ({"n": 0}, "from 1 to 200"),
        ({"n": 2.5}, "integer"),
        ({"digits": 501}, "from 1 to 500"),
        ({"order": 10**9}, "from 1 to 2000"),
        ({"precision": 15}, "from 16 to 8192"),
        ({"scale": 0}, "positive"),
        ({"scale": "pi/10"}, "rational"),
    ],
)
def test_bad_values_are_refused(keywords, words):
    with pytest.raises(InputError, match=words):
        make_problem("x'' = -a*x(t - 1)", **{"parameters": {"a": 1}, **keywords})


def test_normal_name():
    assert [normal_name(name) for name in (" µ ", "x₁″", "e\u0301", "Ab")] == ["μ", "x1''", "é", "Ab"]
