"""Each export in its real tool, against the proofs and against the ODE's definition."""

import numpy as np
import pytest
from numpy.polynomial import Chebyshev
from scipy.integrate import quad
from scipy.interpolate import CubicSpline

import ddeproof
from support.exported import TOOLS, XPP, Python

WRIGHT = "x' = -a*x(t - tau)*(1 + x)"
every_tool = pytest.mark.parametrize("tool", TOOLS)


def random_state(size):
    return np.random.default_rng(size).uniform(0.2, 1, (1, size))


def assert_close(tool, slopes, expected):
    np.testing.assert_allclose(slopes, expected, rtol=tool.accuracy, atol=1e-13 * np.abs(expected).max())


# The equations, the parameters in the file, and other ones, at which the equilibrium is the same.
SPECTRA = {
    "delays that change places": (
        "x' = -a*x(t - p) - 2x(t - q)*(1 + x) - x(t - r)/5",
        {"a": 0.5, "p": 0.4, "q": 1, "r": "q/3"},
        {"p": 1.7, "q": 1.2},
    ),
    "second order": ("x'' + c*x'(t - d) + sin(x(t - 1)) = 0", {"c": 0.1, "d": 0.5}, {"c": 0.3, "d": 0}),
    "kernel and kinks": (
        "x' = -k*integral(s^m*exp(-b*s)*x(t - s), s, lo, hi)*max(1 + x, 0.5)*step(2 - abs(x - 1))",
        {"k": 9, "m": 1, "b": 1, "lo": 0.5, "hi": 2},
        {"m": 2, "b": 1.5, "lo": 0, "hi": 3},
    ),
}


@every_tool
@pytest.mark.parametrize("case", SPECTRA)
def test_the_jacobian_has_the_proved_roots_at_any_parameters(tool, case, tmp_path):
    equations, parameters, others = SPECTRA[case]
    exported = tool(tmp_path, equations, parameters=parameters, n=5)
    start = exported.start
    for values in ({}, others):
        proof = ddeproof.roots(equations, parameters=parameters | values, n=5)
        proved = np.sort_complex([complex(root) for root in proof.ode.eigenvalues])
        found = np.linalg.eigvals(exported.jacobian(start, **values))
        assert len(proved) >= 2
        np.testing.assert_allclose(
            np.sort_complex(found[found.real > 0]), proved, rtol=1e-9 + 50 * tool.accuracy
        )


@pytest.fixture(scope="module")
def orbit():
    return ddeproof.orbit(WRIGHT, parameters={"a": 2, "tau": 1}, n=6).to_dict()["ode"]


@every_tool
def test_a_simulation_reaches_the_proved_orbit(tool, orbit, tmp_path):
    exported = tool(tmp_path, WRIGHT, parameters={"a": 2, "tau": 1}, n=6)
    times = np.linspace(0, 40, 4001)
    curve = CubicSpline(times, exported.simulate(exported.start + 0.5, times))
    crossings, turns = curve.roots(extrapolate=False), curve.derivative().roots(extrapolate=False)
    assert crossings[-1] - crossings[-3] == pytest.approx(float(orbit["period"][0]), abs=2e-6)
    extremes = [float(orbit["range"]["x"][end][0]) for end in ("min", "max")]
    assert sorted(curve(turns[-2:])) == pytest.approx(extremes, abs=2e-6)


def polynomial(state, span):
    """The history as a function of the time that has passed."""
    n = len(state) - 1
    ages = span * (1 - np.cos(np.arange(n + 1) * np.pi / n)) / 2
    return ages, Chebyshev.fit(ages, state, n, domain=(0, span))


@every_tool
@pytest.mark.parametrize(
    ("n", "p", "q"), [(4, 1, 2), (4, 2, 2), (4, 0, 2), (4, 3, 0.75), (4, 0, 0), (1, 0.3, 1), (45, 0.3, 1)]
)
def test_a_delay_may_be_the_longest_or_on_a_node_or_zero(tool, n, p, q, tmp_path):
    exported = tool(tmp_path, "x' = x(t - p) - 3x(t - q)^2", parameters={"p": 0.1, "q": 5}, n=n)
    state = random_state(n + 1)
    ages, history = polynomial(state[0], max(p, q) or 1)
    expected = [history(p) - 3 * history(q) ** 2, *-history.deriv()(ages[1:])]
    assert_close(tool, exported.slopes(state, p=p, q=q)[0], expected)


@every_tool
@pytest.mark.parametrize(("n", "m", "b"), [(3, 0, 990), (3, 50, 990), (3, 50, -20), (30, 0.5, 2)])
def test_the_quadrature_serves_steep_kernels_that_the_file_did_not_have(tool, n, m, b, tmp_path):
    equation = "x' = k*integral(s^m*exp(-b*s)*x(t - s), s, 0, 1)"
    exported = tool(tmp_path, equation, parameters={"k": 1, "m": 1, "b": 0}, n=n)
    state = random_state(n + 1)
    _, history = polynomial(state[0], 1)
    integral, _ = quad(
        lambda s: s**m * np.exp(-b * s) * history(s), 0, 1, points=[0.01, 0.05, 0.1], epsabs=0, epsrel=1e-13
    )
    slope = exported.slopes(state, k=1 / integral, m=m, b=b)[0, 0]
    assert slope == pytest.approx(1, rel=tool.accuracy, abs=0)


@every_tool
def test_every_function_and_every_trap_of_precedence(tool, tmp_path):
    equation = (
        "x' = x(t - 1)*(-3) + 2^(x^2) - (2^3)^2*x - x^2 + (-x)^3 - (x - 1)/(2/x) + x^(-2) + a^2 - -x + 1/3"
        "+ exp(x)*log(x) + sqrt(x)*sin(pi*x) + cos(x)/tan(x) + sinh(x)*cosh(x)^2 + tanh(x)*atan(x)"
        "+ abs(x - 2)*sign(-x) + step(x) - 5step(-x) + min(x, -1)*max(-2, x) + 1e-30x"
    )
    state = random_state(3)
    x, past = state[0, 0], state[0, 2]
    expected = -3 * past + 2 ** (x * x) - 64 * x - x**2 - x**3 - (x - 1) * x / 2 + x**-2 + 9 + x + 1 / 3
    expected += np.exp(x) * np.log(x) + np.sqrt(x) * np.sin(np.pi * x) + np.cos(x) / np.tan(x)
    expected += np.sinh(x) * np.cosh(x) ** 2 + np.tanh(x) * np.arctan(x) - (2 - x) + 1 - x
    exported = tool(tmp_path, equation, parameters={"a": -3}, equilibrium={"x": 0.3}, n=2)
    assert_close(tool, exported.slopes(state)[0, 0], expected)


AWKWARD = (
    "lambda y np end gamma T Pi PI τ tau Tau transmission_rate_one transmission_rate_two span history state "
    "x_1 x_lag s S N D for if sum shift init par done heav parameters slopes None ж 速度 _a é dydt p "
    "arg1 k a abs min longest lambda_ part1 kernel1 w1_0 d i e1 aux number include total"
)
NAMES = AWKWARD.split()


@every_tool
@pytest.mark.parametrize("as_variables", [False, True])
def test_names_stay_names(tool, as_variables, tmp_path):
    def problem(names):
        terms = " + ".join(f"{k + 2}*x*{name}^2" for k, name in enumerate(names))
        first = f"x' = {terms} - x(t - 1) - integral(u*x(t - u), u, 0, 2)"
        if as_variables:
            return {"equations": [first, *(f"{name}' = x - {name}(t - 1)" for name in names)]}
        return {"equations": first, "parameters": {name: k / 8 for k, name in enumerate(names)}}

    plain = Python(tmp_path, **problem([f"c{k}" for k in range(len(NAMES))]), n=2)
    exported = tool(tmp_path, **problem(NAMES), n=2)
    state = random_state(len(plain.start))
    assert_close(tool, exported.slopes(state), plain.slopes(state))
    if not as_variables:
        moved = exported.slopes(state, **dict.fromkeys(NAMES[:13], 9))
        assert_close(tool, moved, plain.slopes(state, **{f"c{k}": 9 for k in range(13)}))


@pytest.mark.parametrize("tool", [XPP])
def test_long_formulas_and_many_kernels_stay_within_the_limits_of_xppaut(tool, tmp_path):
    def long(term):
        return " + ".join(term.format(k) for k in range(1, 61))

    kernels = " + ".join(f"integral(exp(-{k}s)*x(t - s), s, 0, b)" for k in range(1, 21))
    equations = [
        f"x' = {long('{0}/7*x(t - {0}/61)')} + c*y",
        f"y' = {kernels} + integral(({long('s/{0}.7')})*y(t - s), s, 0, 1)",
    ]
    keywords = {"parameters": {"b": 1.5, "c": long("sin(b/{0}.3)")}, "n": 10}
    exported, state = tool(tmp_path, equations, **keywords), random_state(22)
    assert max(map(len, exported.code.splitlines())) < 1000
    assert_close(
        tool, exported.slopes(state, b=2), Python(tmp_path, equations, **keywords).slopes(state, b=2)
    )
