"""What is read is compared with what is meant, written independently in Python."""

from math import atan, cos, cosh, e, exp, log, pi, sin, sinh, sqrt, tan, tanh

import mpmath
import pytest

from ddeproof.model.printing import equation_lines
from ddeproof.model.tree import Binary, Delayed, Negation, Number, Parameter, Present
from ddeproof.parsing.problems import make_problem
from support.reading import VALUES, assert_reads_back, history, read, right_sides

a, b, k, tau = (VALUES[name] for name in ("a", "b", "k", "tau"))
x, y, dx, ddx = map(history, ("x", "y", "x'", "x''"))
X, X1 = x(0), x(-1)


def over(lower, upper, integrand):
    return float(mpmath.quad(lambda s: integrand(float(s)), [lower, upper]))


RIGHT_SIDES = {
    "-x(t-1)^2": -(X1**2),
    "-2^2 x(t-1)": -4 * X1,
    "0.2x(t-1)": 0.2 * X1,
    "2e-1x(t-1) + 1E2x + .5x + 3.x": 0.2 * X1 + 103.5 * X,
    "a x (1 - x(t-1))": a * X * (1 - X1),
    "x(1 - x(t-1))^2": X * (1 - X1) ** 2,
    "x(t-1)(1+x)": X1 * (1 + X),
    "x(a + b) + x(t-1)": X * (a + b) + X1,
    "a(x + x(t-1))^2": a * (X + X1) ** 2,
    "a[1 - {x + x[t-1]}]": a * (1 - X - X1),
    "x - x(t-1) - a": X - X1 - a,
    "x/a/b*x(t-1)": X / a / b * X1,
    "a x(t-1)/(1 + x)*b x": a * X1 / (1 + X) * b * X,
    "a/x(t-1) - -b*-x": a / X1 - b * X,
    "x**3/3 + x(t-1)**-2": X**3 / 3 + X1**-2,
    "x² − x(t−1)⁻¹·a×b ÷ 2": X**2 - a * b / X1 / 2,
    "xᵏ + x(t-1)¹⁰": X**k + X1**10,
    "x^2(t-1) + x²(t-2) + x^a(t-tau)": X1**2 + x(-2) ** 2 + x(-tau) ** a,
    "x^2(1 - x(t-1)) + 3x^2x(t-1) + x^a b": X**2 * (1 - X1) + 3 * X**2 * X1 + X**a * b,
    "2×10^-3 x(t-1) + 2·10⁻³x": 0.002 * (X1 + X),
    "e^-x(t-1) + e^{2x} + 2e + e⁻ˣ + e^x/2": exp(-X1) + exp(2 * X) + 2 * e + exp(-X) + exp(X) / 2,
    "2^x(t-1) + x^x": 2**X1 + X**X,
    "sin^2(x) + cos²(x(t-1)) + sin(x)^3": sin(X) ** 2 + cos(X1) ** 2 + sin(X) ** 3,
    "a sin x(t-1) - tanh x + √2 + √(x)": a * sin(X1) - tanh(X) + sqrt(2) + sqrt(X),
    "ln(x) + log(x(t-1)) + arctan(x)atan(a)": log(X) + log(X1) + atan(X) * atan(a),
    "tan(x) sinh(x) cosh[x(t-1)] + 2π + pi": tan(X) * sinh(X) * cosh(X1) + 3 * pi,
    "x(t - 1 - tau) + x(-tau + t) + x(t - 2 tau)": x(-1 - tau) + x(-tau) + x(-2 * tau),
    "x(t - (2 - tau)) + x(t - 2 + tau) + x(-(1 - t))": 2 * x(tau - 2) + X1,
    "x(t + -1) + x(2t - t - a/2) + x(t - -(-b)) + x(t - 0)": X1 + x(-a / 2) + x(-b) + X,
    "x(t) + x\u00a0(t\u2009–\u20091)": X + X1,
    "g(x(t-1)); g(z) = tanh(z - 1)": tanh(X1 - 1),
    "f(x(t-1)); f(x) = x/(1 + x^k)": X1 / (1 + X1**k),
    "g(x, 1 + a)^2 + x(t-1); g(u, v) = u - v(1 - u)": (X - (1 + a) * (1 - X)) ** 2 + X1,
    "2/h; h = x(t-1) + 1": 2 / (X1 + 1),
    "h(t - 2) + h(1 - x); h = x*x(t-1)": x(-2) * x(-3) + X * X1 * (1 - X),
    "h(t - 1) + h; h(t) = g(x(t)); g(z) = z*x": X1**2 + X**2,
    "c(-1)x^c(t - c); c = 2": -2 * x(-2) ** 2,
    "past(1) + past(tau); past(d) = x(t - d)": X1 + x(-tau),
    "x(t-1) +\n x # comment\n - a,": X1 + X - a,
    "x(1 - integral(x(t - s), s, 0, 1))": X * (1 - over(-1, 0, x)),
    "x(1 - integral(x(s), s, t - 1, t))": X * (1 - over(-1, 0, x)),
    "integral(x(t-s)/tau, s, 1, 1 + tau)": over(-1 - tau, -1, x) / tau,
    "integral(-x(t-u) u^(k-1) e^(-u), u, 0, 2)": over(0, 2, lambda u: -x(-u) * u**2 * exp(-u)),
    "integral(2^s x(t-s)/(a exp(b s)), s, 0, 2)": over(0, 2, lambda s: 2**s * x(-s) / a / exp(b * s)),
    "integral(exp(s)^(-a) x(t-s)/exp(s)^2, s, 0, 1)": over(0, 1, lambda s: exp(-(a + 2) * s) * x(-s)),
    "integral((1 + s)exp(s) x(t+s), s, -2, -tau)": over(-2, -tau, lambda s: (1 + s) * exp(s) * x(s)),
    "integral(s x(t - 1 - s), s, 0, a)": over(0, a, lambda s: s * x(-1 - s)),
    "integral(s x(t - 3 + tau*s), s, -1, 2)": over(-1, 2, lambda s: s * x(-3 + tau * s)),
    "integral(s^2 x(t - 2s), s, 1, 2)": over(1, 2, lambda s: s**2 * x(-2 * s)),
    "integral(exp(-a(t - s)) x(s - 1), s, t - 2, t - b)": over(-2, -b, lambda s: exp(a * s) * x(s - 1)),
    "integral(s(x(t-s) - 2x(t-1-s)) - x(t-s), s, 0, 1)": over(
        0, 1, lambda s: (s - 1) * x(-s) - 2 * s * x(-1 - s)
    ),
    "integral(w(s) h(t - s), s, 0, 1); w(z) = 1 - z; h = 2x": over(0, 1, lambda s: 2 * (1 - s) * x(-s)),
    "h(t - 1); h = integral((t - s) x(s), s, t - 2, t)": over(-3, -1, lambda s: (-1 - s) * x(s)),
}

SYSTEMS = {
    **{
        f"{left} = -x(t-1)": {"x": -X1}
        for left in ("x'(t)", "x′", "x’", "dx/dt", "dx(t)/dt", "d x / d t", "d/dt x(t)", "ẋ(t)", "x(t)'")
    },
    **{
        f"{left} = -x(t-1)": {"x": dx(0), "x'": -X1}
        for left in ("x''", "x″", 'x"', "d²x/dt²", "d^2 x(t)/dt^2", "d^2/dt^2 x", "ẍ")
    },
    "tau dx/dt = -x + x(t-1)": {"x": (X1 - X) / tau},
    "-x' = x(t-1) - a": {"x": a - X1},
    "x(t-1) = x'/a": {"x": a * X1},
    "0 = x' + x(t-1)": {"x": -X1},
    "3x' + x = a x' + x(t-1)": {"x": (X1 - X) / (3 - a)},
    "x'' + a x' + k x(t - 1) = 0": {"x": dx(0), "x'": -a * dx(0) - k * X1},
    "b(x'' - x) - (x'(t-1) - 1)/2 = a": {"x": dx(0), "x'": X + (a + (dx(-1) - 1) / 2) / b},
    "x'' = x'(1 - x^2) - dx(t-1)/dt": {"x": dx(0), "x'": dx(0) * (1 - X**2) - dx(-1)},
    "x''' = x''(t-1) - x'²": {"x": dx(0), "x'": ddx(0), "x''": ddx(-1) - dx(0) ** 2},
    "y' = x' - y; x'' = -y(t-1)": {"y": dx(0) - y(0), "x": dx(0), "x'": -y(-1)},
    "x' = y\ny' = integral(x(t-s) - y(t-s), s, 0, 1)": {"x": y(0), "y": over(-1, 0, x) - over(-1, 0, y)},
}


@pytest.mark.parametrize(
    ("typed", "meant"), [*((f"x' = {typed}", {"x": v}) for typed, v in RIGHT_SIDES.items()), *SYSTEMS.items()]
)
def test_an_equation_means_what_a_mathematician_means(typed, meant):
    system = read(typed).system
    assert system.variables == tuple(meant)
    assert right_sides(system) == pytest.approx(list(meant.values()), rel=1e-12)
    assert_reads_back(system)


def test_wright_has_the_tree_of_the_published_proof():
    for typed in ("x' = -alpha*x(t - 1)*(1 + x)", "x'(t) = −alpha x(t−1)[1 + x(t)]"):
        feedback = Binary("mul", Negation(Parameter("alpha")), Delayed("x", Number(1)))
        expected = Binary("mul", feedback, Binary("add", Number(1), Present("x")))
        assert make_problem(typed, parameters={"alpha": 2}).system.equations == (expected,)


def test_nothing_is_simplified_away():
    typed = "x' = x/x + exp(log(x)) + 0*sqrt(x(t - 1)) + 1*x^0 + 0"
    assert equation_lines(make_problem(typed).system) == [typed]


def test_the_echo_of_a_higher_order_equation():
    assert equation_lines(read("x'' + a x' + k x(t - 1) = 0").system) == [
        "d/dt x = x'",
        "d/dt x' = -a*x' - k*x(t - 1)",
    ]


@pytest.mark.parametrize(
    "name",
    ["beta", "gamma", "lambda", "N", "S", "I", "E", "e", "d", "dt", "max", "inf", "τ", "größe", "ä", "Ж"],
)
def test_any_free_name_can_be_a_parameter_or_a_variable(name):
    system = make_problem(f"x'' = 0.000000000001x - {name}*x(t - 1)", parameters={name: 3}).system
    assert right_sides(system)[1] == pytest.approx(1e-12 * X - 3 * X1, rel=1e-14)
    assert_reads_back(system)
    system = make_problem(f"{name}'' = {name}(t - 1)^2").system
    assert system.variables == (name, f"{name}'")
    assert_reads_back(system)


def test_names_are_normalised():
    system = make_problem("𝑥₁' = -µ*x1(t - 1)", parameters={" μ ": 1}, equilibrium={"x₁": 0}).system
    assert equation_lines(system) == ["x1' = -μ*x1(t - 1)"]
