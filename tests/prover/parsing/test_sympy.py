"""SymPy's equations have the values of the same equations in our notation."""

import pytest
import sympy as sp

import ddeproof
from ddeproof.errors import InputError
from ddeproof.model.printing import equation_lines
from ddeproof.parsing.problems import make_problem
from support.commands import python
from support.reading import VALUES, assert_reads_back, read, right_sides

t, s, a, b, tau, e = sp.symbols("t s a b tau e")
x, y, f = sp.symbols("x y f", cls=sp.Function)
RATE = x(t).diff(t)

SAME = {
    "-a*x(t-tau)*(1 + x)": -a * x(t - tau) * (1 + x(t)),
    "a/(b*x(t-1)^2) - 9.65/x - 1/3": a / (b * x(t - 1) ** 2) - 9.65 / x(t) - sp.Rational(1, 3),
    "x(t-1)^(-a)*2^x/sqrt(x) + pi*e": x(t - 1) ** -a * 2 ** x(t) / sp.sqrt(x(t)) + sp.pi * sp.E,
    "-(x - x(t-a-1))^3/2 - exp(-x)": -((x(t) - x(t - a - 1)) ** 3) / 2 - sp.exp(-x(t)),
    "(-2)^k*x(t-1) + (2/3)^a": (-2) ** sp.Symbol("k") * x(t - 1) + sp.Rational(2, 3) ** a,
    "integral(s*x(t-s), s, 0, tau)": sp.Integral(s * x(t - s), (s, 0, tau)),
    "integral(x(s), s, t-1, t)": sp.Integral(x(s), (s, t - 1, t)),
}
REFUSED = [
    (x(t - 1) * e, "e has no value"),
    (x(t - 1) * sp.Symbol("pi"), "fixed meaning"),
    (x(t - 1) * sp.Symbol("x"), "both a symbol and a function"),
    (x(t - 1) * sp.Symbol("2*x"), "cannot be the name"),
    (x(t - 1) * sp.Function("a")(1 - x(t)), "no equation"),
    (x(t - 1) + x(1 - a), "t minus a constant"),
    (x(x(t) - 1), "state"),
    (x(t - 1) * sp.I, "not supported"),
    (sp.Piecewise((1, x(t - 1) > 0), (0, True)), "Heaviside"),
    (sp.Derivative(x(t - 1) ** 2, t), "doit"),
    (x(t - 1).diff(t), "Neutral"),
    (x(t - 1) * sp.Integer(10) ** 5000, "digits"),
    (sp.Integral(x(t - s), (s, 0, sp.oo)), "Infinite"),
]


@pytest.mark.parametrize(("plain", "right"), SAME.items())
def test_a_tree_has_the_value_of_its_text(plain, right):
    parameters = {symbol: VALUES[symbol.name] for symbol in right.free_symbols - {t}}
    system = make_problem(sp.Eq(RATE, right), parameters=parameters).system
    assert right_sides(system) == pytest.approx(right_sides(read(f"x' = {plain}").system))
    assert_reads_back(system)


def test_a_system_with_another_time_and_symbols_as_keys():
    beta = sp.Symbol(r"\beta_{1}")
    equations = [
        sp.Eq(x(s).diff(s, 2) + x(s - 1).diff(s), f(y(s))),
        sp.Eq(y(s).diff(s), sp.Heaviside(x(s)) - sp.Abs(y(s))),
        sp.Eq(f(a), sp.Max(a, beta)),
    ]
    problem = make_problem(equations, parameters={beta: sp.pi / 2}, equilibrium={x(s): sp.Float(0.1), y: 1})
    assert equation_lines(problem.system) == equation_lines(
        make_problem("x'' + x'(t-1) = max(beta_1, y); y' = step(x) - abs(y)", parameters={"beta_1": 1}).system
    )
    assert [str(guess.value) for guess in problem.guess] == ["1/10", "0", "1"]


@pytest.mark.parametrize(("right", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_a_refusal_names_its_cause(right, words):
    with pytest.raises(InputError, match=words):
        make_problem(sp.Eq(RATE, right), parameters={"a": 1})


@pytest.mark.parametrize("equation", [x(t - 1) == RATE, RATE - x(t - 1)])
def test_an_equation_must_be_an_eq(equation):
    with pytest.raises(InputError, match="Eq"):
        make_problem(equation)


def test_our_functions_and_numbers_are_not_taken_for_the_users_names():
    with pytest.raises(InputError, match="Rename yours"):
        make_problem(sp.Eq(RATE, sp.Symbol("step") * sp.Heaviside(1 - x(t - 1))), parameters={"step": 2})
    system = make_problem(sp.Eq(RATE, 1e-7 * e * x(t - 1)), parameters={e: 2}).system
    assert right_sides(system) == pytest.approx(right_sides(read("x' = 2e-7*x(t-1)").system))


def test_the_api_takes_them():
    assert ddeproof.roots(sp.Eq(RATE, -2 * x(t - 1)), n=4).unstable_dimension == 2


def test_reading_other_notations_does_not_load_sympy(tmp_path):
    code = "make_problem('dxdt = delay(x, 1)'); print('sympy' in sys.modules)"
    done = python("-c", f"import sys; from ddeproof.parsing.problems import *; {code}", cwd=tmp_path)
    assert done.stdout == "False\n"
