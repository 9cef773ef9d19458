import operator
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ddeproof.arithmetic.arrays import Bounds, Discs
from ddeproof.arithmetic.precision import Undecided
from support.enclosures import DIRECTIONS, ambient_contexts, discs, exact, holds, rim, squared_modulus

# Full mantissas, sizes at which products underflow, and opposite numbers, which cancel.
mantissas = st.integers(-(2**53), 2**53) | st.sampled_from([3**33, -(3**33), 3**33 + 1, 0])
doubles = st.builds(lambda m, e: m * 2.0**e, mantissas, st.sampled_from([-53, -53, -53, -80, -20, -600]))
sizes = doubles.map(abs)


def arrays(entries, *shape):
    count = int(np.prod(shape))
    return st.lists(entries, min_size=count, max_size=count).map(lambda x: np.array(x).reshape(shape))


@st.composite
def with_member(draw, *shape):
    """Draw discs and an exact point on the rim of each."""
    centres = draw(arrays(st.builds(complex, doubles, doubles), *shape))
    radii = draw(st.just(np.zeros(shape)) | arrays(sizes, *shape))
    member = np.empty(shape, dtype=object)
    for index in np.ndindex(shape):
        member[index] = _exact(centres[index]) + exact(Fraction(radii[index])) * draw(
            st.sampled_from(DIRECTIONS)
        )
    return Discs(centres, Bounds(radii)), member


def _exact(z):
    return exact(Fraction(z.real), Fraction(z.imag))


def check(enclosure, member):
    assert enclosure.centres.shape == enclosure.radii.values.shape == member.shape
    for index in np.ndindex(member.shape):
        gap = squared_modulus(member[index] - _exact(enclosure.centres[index]))
        assert gap <= Fraction(enclosure.radii.values[index]) ** 2
        assert squared_modulus(member[index]) <= Fraction(enclosure.sizes().values[index]) ** 2


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.matmul])
@settings(max_examples=40)
@given(with_member(2, 2), with_member(2, 2))
def test_arithmetic_contains_the_exact_result(operation, x, y):
    check(operation(x[0], y[0]), operation(x[1], y[1]))


@settings(max_examples=40)
@given(with_member(3), with_member(2))
def test_convolutions_and_powers(x, y):
    terms = [sum((x[1][k - j] * y[1][j] for j in range(2) if 0 <= k - j < 3), exact(0)) for k in range(4)]
    check(x[0].convolved(y[0]), np.array(terms, dtype=object))
    if x[0].sizes().largest() < 1e15:
        check(x[0].powers(6), np.array([[z**k for z in x[1]] for k in range(6)], dtype=object))


def test_a_long_sum_that_drops_its_small_terms_is_covered():
    row = np.array([1.0, *[2.0**-54] * 4000])
    total = 1 + Fraction(4000, 2**54)
    check(Discs(row[None]) @ Discs(np.ones((4001, 1))), np.array([[exact(total)]], dtype=object))
    assert Fraction(Bounds(row[::-1]).tail_sums().values[0]) >= total


@given(arrays(sizes, 2, 3), arrays(sizes, 2, 3))
def test_bounds_stay_above(x, y):
    fractions = np.vectorize(Fraction, otypes=[object])
    a, b, p, q = Bounds(x), Bounds(y), fractions(x), fractions(y)
    for bound, value in (
        (a + b, p + q),
        (a * b, p * q),
        (a @ b.arranged(np.transpose), p @ q.T),
        (a.sum(1), p.sum(1)),
        (a.tail_sums(), np.cumsum(p[:, ::-1], axis=1)[:, ::-1]),
    ):
        assert (fractions(bound.values) >= value).all()


@given(st.lists(discs() | discs(radius=st.just(Fraction(0))), min_size=1, max_size=3), ambient_contexts)
def test_discs_survive_the_way_to_doubles_and_back(balls, ambient):
    with ambient:
        again = Discs.of(balls).balls()
    assert all(holds(wider, z) for ball, wider in zip(balls, again, strict=True) for z in rim(ball))


@pytest.mark.parametrize(
    ("operation", "value"), list(product([operator.mul, operator.matmul], [1e200, np.nan]))
)
def test_an_overflow_is_not_passed_off_as_a_number(operation, value):
    with pytest.raises(Undecided):
        operation(Discs(np.full((2, 2), value)), Discs(np.full((2, 2), 1e200)))
