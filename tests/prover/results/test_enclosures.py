"""What a proof shows its user says no more than its certificate."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ddeproof
from support.enclosures import rationals
from support.models import proved
from support.reference import SIDES, Series, certificate


@given(rationals(), rationals().map(abs), st.integers(1, 30))
def test_rounding_and_printing_an_enclosure_never_narrow_it(lower, width, digits):
    enclosure = ddeproof.Enclosure(lower, lower + width)
    rounded = enclosure.rounded(digits)
    assert lower in rounded and lower + width in rounded
    assert [Fraction(end) for end in str(enclosure).strip("[]").split(",")] == [lower, lower + width]
    assert lower - Fraction(1, 10**99) not in enclosure and float("nan") not in enclosure


@pytest.mark.parametrize("side", SIDES)
def test_arrays_and_tails_are_those_of_the_certificate(side):
    proof = proved("a real root and a pair")
    manifold, series = getattr(proof, side), Series(proof, side)
    stored = [[row[tuple(index)] for row in series.coefficients] for index in manifold.multi_indices]
    assert len(stored) == len(series.rates)
    np.testing.assert_allclose(manifold.coefficients, np.array(stored, complex), rtol=1e-15)
    assert manifold.tail == dict(zip("xy", map(Fraction, series.stored["tail"]), strict=True))


def test_the_json_form_repeats_the_certificates_distances_and_counts_their_digits():
    proof = proved("second order")
    shown, stored = proof.to_dict(), certificate(proof)["distance"]
    assert (shown["distance"], shown["distance_at_nodes"]) == (
        stored["distance"],
        stored["at_nodes"]["distance"],
    )
    lower, upper = map(Fraction, shown["distance"])
    assert upper / 10 ** (shown["digits"] + 1) < upper - lower <= upper / 10 ** shown["digits"]


def test_an_equilibrium_without_a_finite_decimal_is_rounded_outward():
    proof = ddeproof.roots("x' = 1 - 3x(t - 1)", verify=False)
    lower, upper = map(Fraction, proof.to_dict()["equilibrium"]["x"])
    assert lower < Fraction(1, 3) < upper < lower + Fraction(1, 10**20)
