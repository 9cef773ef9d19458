from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import QQ_I

from ddeproof.arithmetic import upper
from ddeproof.arithmetic.aberth import refine_roots
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.polynomial import Polynomial
from ddeproof.arithmetic.precision import exactly, precision
from ddeproof.arithmetic.sparse import SparseMatrix
from support.gaussian import gaussian, modulus

SIZE = 3
RANGE = range(SIZE)
INTEGERS = st.integers(-3, 3) | st.integers(-(2**70), 2**70) | st.sampled_from([2**64, 1 - 2**64])
COLUMNS = st.integers(0, SIZE - 1)
ROWS = st.lists(st.dictionaries(COLUMNS, st.tuples(INTEGERS, INTEGERS)), min_size=SIZE, max_size=SIZE)
RATIONALS = st.fractions(-9, 9, max_denominator=50)
VECTORS = st.lists(st.tuples(RATIONALS, RATIONALS), min_size=SIZE, max_size=SIZE)
few = settings(max_examples=50)


def dense(matrix):
    return [
        [gaussian(*row.get(k, (0, 0)), matrix.exponent) for k in range(matrix.columns)] for row in matrix.rows
    ]


def norm(rows):
    return max(sum(map(modulus, column)) for column in zip(*rows, strict=True))


def holds(matrix, rows):
    difference = [
        [x - y for x, y in zip(a, b, strict=True)] for a, b in zip(dense(matrix), rows, strict=True)
    ]
    return norm(difference) <= exactly(matrix.radius) and norm(rows) <= exactly(matrix.norm())


def product(left, right):
    return [
        [sum((row[i] * right[i][k] for i in RANGE), QQ_I(0)) for k in range(len(right[0]))] for row in left
    ]


@st.composite
def members(draw):
    """Draw a matrix with a radius, and a member on its boundary."""
    radius = draw(st.sampled_from([0, 1, 5]))
    matrix = SparseMatrix(draw(ROWS), SIZE, draw(st.integers(-9, 9)), upper.of(radius))
    member = dense(matrix)
    for k in RANGE:
        member[draw(COLUMNS)][k] += QQ_I(0, 1) ** draw(st.integers(0, 3)) * radius
    return matrix, member


def enclosed(pairs, exponent):
    discs = [Ball.enclosing(*(Interval.of(x, precision(10)) for x in pair)) for pair in pairs]
    return SparseMatrix.vector(discs, exponent), [QQ_I(*pair) for pair in pairs]


@few
@given(members(), members())
def test_sums_and_products_hold_those_of_their_members(left, right):
    (a, x), (b, y) = left, right
    assert holds(a @ b, product(x, y))
    assert holds(a + b, [[x[j][k] + y[j][k] for k in RANGE] for j in RANGE])
    assert holds(a.minus_identity(), [[x[j][k] - int(j == k) for k in RANGE] for j in RANGE])
    assert (a @ b).radius == 0 or a.radius or b.radius


@few
@given(
    members(),
    VECTORS,
    st.integers(-14, 1),
    st.lists(st.dictionaries(COLUMNS, COLUMNS), min_size=SIZE, max_size=SIZE),
)
def test_matrices_made_from_a_vector_hold_the_exact_ones(left, pairs, exponent, pattern):
    (a, x), (vector, v) = left, enclosed(pairs, exponent)
    diagonal = [[v[j] * int(j == k) for k in RANGE] for j in RANGE]
    assert holds(vector, [[z] for z in v])
    assert holds(vector.diagonal(), diagonal)
    assert holds(a @ vector, product(x, [[z] for z in v]))
    assert holds(a.scaled_columns(vector), product(x, diagonal))
    assert holds(
        vector.spread(pattern), [[v[row[k]] if k in row else QQ_I(0) for k in RANGE] for row in pattern]
    )


def test_the_norm_is_the_largest_column_sum():
    matrix = SparseMatrix([{0: (3, 4), 1: (0, -12)}, {0: (-5, 12)}], 2, -1)
    assert exactly(matrix.norm()) == 9


def test_the_approximate_inverse_is_accurate_and_keeps_the_pattern():
    matrix = SparseMatrix([{0: (3, 1)}, {0: (1, 1), 1: (0, 7)}], 2, -1)
    inverse = matrix.approximate_inverse([{0: 0}, {0: 0, 1: 0}], -40)
    assert [list(row) for row in inverse.rows] == [[0], [0, 1]]
    assert exactly((inverse @ matrix).minus_identity().norm()) < Fraction(1, 2**36)


def test_aberths_iteration_reaches_a_complex_pair_from_real_starts():
    working = precision(200)
    polynomial = Polynomial([Interval.of(c, working) for c in (-2, 1, -2, 1)], working)
    roots = sorted((z.guess() for z in refine_roots(polynomial, [-1, 0.5, 3])), key=lambda z: z.imag)
    assert roots == pytest.approx([-1j, 2, 1j], abs=1e-50)
