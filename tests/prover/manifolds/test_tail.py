"""The tail bound against tails that are known in closed form or summed at a higher order."""

from fractions import Fraction
from math import comb, factorial

import pytest

import ddeproof
from support.models import WRIGHT
from support.random_equations import random_problem
from support.reference import SIDES, Series, mp, number

# Equations without a real delay, and the moduli of their manifolds' coefficients at scale 1.
CLOSED_FORMS = {
    "x + x^2": lambda k: Fraction(1),  # σ/(1 − σ)
    "exp(x) - 1": lambda k: Fraction(1, k),  # −log(1 − σ)
    "(1 + x)*log(1 + x)": lambda k: Fraction(1, factorial(k)),  # e^σ − 1
    "sinh(x)": lambda k: Fraction(k % 2, k * 2 ** (k - 1)),  # 2 atanh(σ/2)
    "tan(x)": lambda k: Fraction(k % 2 * comb(k - 1, k // 2), k * 2 ** (k - 1)),  # asin σ
    "x/(1 - x)": lambda k: Fraction(k ** (k - 1), factorial(k)),  # −W(−σ)
    "x + x^3": lambda k: Fraction(k % 2 * comb(k - 1, k // 2), 2 ** (k - 1)),  # σ/√(1 − σ²)
}


def up_to_the_largest_scale(equation, order):
    """Bisect the scale, and return the proofs that close. The last leaves the inequalities least room."""
    lo, hi, proofs = Fraction(0), Fraction(4), []
    for _ in range(9):
        scale = (lo + hi) / 2
        try:
            proofs.append(ddeproof.prove(equation, n=2, scale=scale, order=order, precision=64, verify=False))
            lo = scale
        except ddeproof.NotProved as refusal:
            assert refusal.reason in ("limit", "scale-too-large")
            hi = scale
    assert proofs
    return proofs


@pytest.mark.parametrize("order", [1, 5])
@pytest.mark.parametrize("field", CLOSED_FORMS)
def test_the_bound_exceeds_a_tail_known_in_closed_form(field, order):
    for proof in up_to_the_largest_scale(f"x' = {field} + 0*x(t - 1)", order):
        true = sum(CLOSED_FORMS[field](k) * proof.scale**k for k in range(order + 1, 80))
        assert true <= min(proof.dde.tail["x"], proof.ode.tail["x"])
        assert proof.distance.lower == 0


def test_the_bound_is_sharp_at_a_small_scale():
    proof = ddeproof.prove("x' = x + x^2 + 0*x(t - 1)", scale=0.01, order=8, verify=False)
    assert 1 < proof.dde.tail["x"] / (Fraction(1, 100) ** 9 / Fraction(99, 100)) < 1.4


def stated(series):
    """Return r, K and the R_j of a scalar equation."""
    ((inverse,),) = series.stored["inverse_bounds"]
    return series.tails[0], number(inverse), [number(bound) for bound in series.stored["multiplier_bounds"]]


def norms(series, weight):
    """Return the ℓ¹ norm of each degree of p_β·weight(⟨λ,β⟩)."""
    terms = [
        (sum(index), abs(p * weight(series.rates[index]))) for index, p in series.coefficients[0].items()
    ]
    return {k: sum(x for degree, x in terms if degree == k) for k in range(1, series.proof.order + 1)}


@pytest.mark.parametrize("order", [1, 2, 5])
def test_the_stated_numbers_satisfy_the_inequality_of_a_product(order):
    series = Series(up_to_the_largest_scale(WRIGHT, order)[-1], "dde")
    r, inverse, (delayed, present) = stated(series)
    u, v = norms(series, lambda z: mp.exp(-z)), norms(series, lambda z: 1)
    overflow = sum(u[i] * v[j] for i in u for j in v if i + j > order)
    t_u, t_v = delayed * r, present * r
    assert r >= 2 * inverse * (overflow + sum(u.values()) * t_v + sum(v.values()) * t_u + t_u * t_v)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_the_stated_numbers_satisfy_the_inequality_of_a_function(order):
    series = Series(up_to_the_largest_scale("x' = exp(x(t - 0.25)) - 1", order)[-1], "dde")
    r, inverse, (delayed,) = stated(series)
    # g is exp u itself, whose coefficients are those of x′. So T_g = T_u + S, which can be solved for S.
    u, g = norms(series, lambda z: mp.exp(-z / 4)), norms(series, lambda z: z)
    overflow = sum(u[j] * g[i] * j / (i + j) for i in g for j in u if i + j > order)
    t_u = delayed * r
    feedback = t_u + sum(u[j] * j / (order + 1 + j) for j in u)
    assert feedback < 1
    assert r >= inverse * (overflow + t_u * sum(g.values()) + t_u * feedback) / (1 - feedback)


def check_against_a_finer_proof(rough, fine):
    for side in SIDES:
        short, long = Series(rough, side), Series(fine, side)
        for i, coefficients in enumerate(long.coefficients):
            errors = [-radius for radius in long.radii[i]]
            for index, p in coefficients.items():
                errors[sum(index) - 1] += abs(p - short.coefficients[i].get(index, 0))
            assert all(error <= radius for error, radius in zip(errors, short.radii[i], strict=False))
            assert sum(errors[rough.order :]) <= short.tails[i]
    for wide, narrow in ((rough.distance, fine.distance), (rough.distance_at_nodes, fine.distance_at_nodes)):
        assert wide.lower <= narrow.lower and narrow.upper <= wide.upper


def test_a_low_order_and_few_bits_enclose_what_a_high_order_finds_on_random_equations():
    compared = 0
    for seed in range(30):
        drawn = random_problem(seed)
        shared = {"equations": drawn["equations"], "n": min(drawn["n"], 6), "at_nodes": True, "verify": False}
        try:
            rough = ddeproof.prove(**shared, order=1 + seed % 4, precision=(32, 48, 128)[seed % 3])
        except ddeproof.NotProved:
            continue
        if 1 <= rough.unstable_dimension <= 3:
            fine = ddeproof.prove(**shared, order=rough.order + 6, precision=192, scale=rough.scale)
            check_against_a_finer_proof(rough, fine)
            compared += 1
    assert compared >= 15
