"""What is drawn, against the proved states, closed forms and the certificate's exact numbers."""

import math
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from scipy.special import lambertw

import ddeproof
from ddeproof.figures.polydisc import orbits

WRIGHT = "x' = -2*x(t - 1)*(1 + x)"
PROBLEMS = {
    "pair": (WRIGHT, {"scale": 0.1}),
    "fine": (WRIGHT, {"scale": 0.01, "n": 20}),
    "curve": (["u' = u(t - 2) - u^2", "v' = u - v"], {"scale": 0.1, "n": 6}),
    "real": (["x' = x - 0.3*y(t - 1) - x*y", "y' = y/2 + 0.1*x(t - 1) - x^2"], {"scale": 0.01, "n": 4}),
    "slice": (["x' = -2*x(t - 1)*(1 + x) + y^2", "y' = y - x*y"], {"scale": 0.01, "n": 6}),
    "tiny": (
        "x' = 5.5*x*(1 - integral(x(t - s), s, 0, 1))",
        {"scale": "1e-400", "n": 6, "equilibrium": {"x": 1}},
    ),
}


@cache
def drawn(name):
    if name == "published":
        proof = ddeproof.reproduce(order=8, scale=0.02)
    else:
        equations, keywords = PROBLEMS[name]
        proof = ddeproof.prove(equations, digits=6, **keywords)
    return proof, ddeproof.plot(proof)


def line(figure, label):
    (found,) = (line for line in figure.axes[0].lines if label in line.get_label())
    return found


def points(figure, label):
    return np.array([complex(*xy) for xy in line(figure, label).get_xydata()])


def state(proof, sigma, name, theta):
    # A shade inside, because a float on the unit circle may lie outside.
    value = proof.dde.state([complex(z) * (1 - 1e-14) for z in sigma], theta)[name]
    return (value.lower + value.upper) / 2


# Each axis: the variable, θ, what is subtracted, and the power of ten that divides it.
@pytest.mark.parametrize(
    ("name", "roots", "axes"),
    [
        ("pair", [0, 1], [("x", 0, 0, 0), ("x", -0.5, 0, 0), ("x", -1, 0, 0)]),
        ("published", [0, 1], [("x", 0, 0, -2), ("x", -0.5, 0, -2), ("x", -1, 0, -2)]),
        ("real", [0, 1], [("x", 0, 0, -2), ("y", 0, 0, -2), ("x", -1, 0, -2)]),
        ("slice", [1, 2], [("x", 0, 0, -2), ("x", -0.5, 0, -2), ("x", -1, 0, -2)]),
    ],
)
def test_an_orbit_on_a_surface_consists_of_proved_states(name, roots, axes):
    proof, figures = drawn(name)
    rates = np.array([complex(proof.dde.eigenvalues[k]) for k in roots])
    orbit, picture = orbits(rates)[0], np.array(line(figures["manifold"], "orbits").get_data_3d())
    for step in (-1, -120):
        sigma = np.zeros(proof.unstable_dimension, complex)
        sigma[roots] = orbit[step]
        expected = [(state(proof, sigma, x, theta) - rest) / Fraction(10) ** e for x, theta, rest, e in axes]
        assert picture[:, step] == pytest.approx(list(map(float, expected)), abs=1e-7)
    assert ("10^{-2}" in figures["manifold"].axes[0].get_xlabel()) == bool(axes[0][3])


def test_a_motion_far_below_floats_is_drawn_about_the_equilibrium():
    proof, figures = drawn("tiny")
    assert figures["manifold"].axes[0].get_xlabel() == r"$[$x$(t)$ − x$^*]$ $/\ 10^{-400}$"
    present, _, past = line(figures["manifold"], "edge").get_data_3d()
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, len(present)))
    assert present == pytest.approx(2 * circle.real)
    assert past == pytest.approx(2 * (circle * np.exp(-complex(proof.dde.eigenvalues[0]))).real)
    assert line(figures["decay"], "DDE").get_ydata()[0] == pytest.approx(math.log10(2) - 400)


@pytest.mark.parametrize(("label", "sigma"), [("> 0", 1), ("< 0", -1)])
def test_both_branches_of_a_curve_end_at_proved_states(label, sigma):
    proof, figures = drawn("curve")
    delayed, plane = figures["manifold"].axes
    assert [delayed.get_ylabel(), plane.get_ylabel()] == ["u$(t - 2)$", "v$(t)$"]
    for axes, name, theta in ((delayed, "u", -2), (plane, "v", 0)):
        (branch,) = (line.get_xydata() for line in axes.lines if label in line.get_label())
        expected = [float(state(proof, [sigma], "u", 0)), float(state(proof, [sigma], name, theta))]
        assert branch[-1] == pytest.approx(expected, abs=1e-9)
        assert list(branch[0]) == [0, 0]


@pytest.mark.parametrize("rates", [(0.2 + 2j, 0.2 - 2j), (1e-9 + 2j, 1e-9 - 2j), (3, 0.5)])
def test_orbits_follow_the_linear_flow_forward_within_the_polydisc(rates):
    rates = np.array(rates, complex)
    for orbit in orbits(rates):
        moving = orbit[-1] != 0
        times = np.log(orbit[1:, moving] / orbit[:-1, moving]) / rates[moving]
        assert np.allclose(times, times.real[:, :1], atol=1e-9)
        assert times.real.min() >= 0
        assert abs(orbit).max() <= 1 + 1e-12


def test_a_slice_is_stated():
    assert r"\sigma_k = 0$ for $k \ne 2, 3" in drawn("slice")[1]["manifold"].get_suptitle()
    assert "slice" not in drawn("pair")[1]["manifold"].get_suptitle()


def test_the_spectra_are_those_of_wrights_equation():
    proof, figures = drawn("pair")
    spectra = figures["spectra"]
    assert list(points(spectra, "DDE, unstable (proved)")) == list(map(complex, proof.dde.eigenvalues))
    assert list(points(spectra, "10, unstable (proved)")) == list(map(complex, proof.ode.eigenvalues))
    # λ = −2 exp(−λ), so the roots are the branches of Lambert's function.
    others = points(spectra, "DDE, other roots (not proved)")
    exact = [lambertw(-2, k) for j in range(1, len(others) // 2 + 1) for k in (j, -j - 1)]
    assert len(others) > 20
    assert others == pytest.approx(exact, rel=1e-4)
    floating = points(spectra, "10, other roots (not proved)")
    proved = points(drawn("published")[1]["spectra"], "10, other roots (proved)")
    assert len(floating) == len(proved) == 9
    assert abs(floating[:, None] - proved).min(axis=0).max() < 1e-8


def test_the_other_roots_of_a_distributed_delay_solve_its_characteristic_equation():
    z = points(drawn("tiny")[1]["spectra"], "DDE, other roots")[:10]
    assert z.real.max() < 0
    assert abs(z + 5.5 * (1 - np.exp(-z)) / z).max() < 1e-6


@pytest.mark.parametrize(
    ("name", "side", "label"),
    [("real", "dde", "DDE"), ("real", "ode", "ODE"), ("published", "dde", "centre")],
)
def test_the_decay_shows_the_norm_of_each_degree(name, side, label):
    proof, figures = drawn(name)
    manifold = getattr(proof, side)
    norms = np.bincount(manifold.multi_indices.sum(axis=1), abs(manifold.coefficients).sum(axis=1))
    degrees, logarithms = line(figures["decay"], label).get_data()
    assert list(degrees) == list(range(1, proof.order + 1))
    assert logarithms == pytest.approx(np.log10(norms[1:]), abs=1e-9)


def test_differences_that_floats_would_lose_add_up_to_the_distance():
    proof, figures = drawn("fine")
    assert proof.distance.upper < 1e-18 * abs(proof.dde.coefficients[2:]).max()
    degrees, logarithms = line(figures["decay"], r"p_\beta - p").get_data()
    assert degrees[0] == 2
    assert sum(10.0**y for y in logarithms) / float(proof.distance) == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize(("alpha", "n", "marked"), [(1, 6, [2, 2]), (9, 3, [4, 2])])
def test_a_proof_without_manifolds_has_spectra_only(alpha, n, marked):
    figures = ddeproof.plot(ddeproof.roots(f"x' = -{alpha}*x(t - 1)", n=n))
    assert list(figures) == ["spectra"]
    lines = figures["spectra"].axes[0].lines
    assert [len(line.get_xdata()) for line in lines if "(proved)" in line.get_label()] == marked


def test_a_delay_beyond_floats_is_refused():
    with pytest.raises(ddeproof.InputError, match="unit of time"):
        ddeproof.plot(ddeproof.roots("x' = -1e400*x(t - 1e-400)", n=2))
