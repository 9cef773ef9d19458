"""Stages 4 and 5: the bounds Y0, Z0, Z1 and Z2 of one side, and a radius at which its polynomial is negative.

A is Ā up to degree N and 1/Δ(z_β) above. A† is J = π_N DF(x̂) π_N up to degree N and Δ(z_β) above.
Proofs: docs/published-proof.md, "The four bounds".
"""

from dataclasses import dataclass

from gmpy2 import mpq

from ddeproof.arithmetic import radii
from ddeproof.arithmetic.decimals import round_up
from ddeproof.arithmetic.precision import binary_exponent, exactly
from ddeproof.arithmetic.series import Series
from ddeproof.arithmetic.sparse import SparseMatrix
from ddeproof.published.diagonals import DiagonalBounds
from ddeproof.published.zero_map import ZeroMap, convolution_pattern

INVERSE_EXPONENT = -40

# Room for a second arithmetic to confirm Z0.
_ABSOLUTE_SLACK = mpq(2, 10**10)
_RESIDUAL_BITS = 96


@dataclass(frozen=True)
class RadiiPolynomial(radii.RadiiPolynomial):
    """`inverse` is the matrix Ā of the bounds."""

    inverse: SparseMatrix


def radii_polynomial(F: ZeroMap, centre: Series, diagonals: DiagonalBounds, Z1: mpq) -> RadiiPolynomial:
    jacobian = F.jacobian(centre)
    inverse = jacobian.approximate_inverse(convolution_pattern(F.order), INVERSE_EXPONENT)
    return RadiiPolynomial(
        Y0_bound(F, centre, inverse),
        Z0_bound(inverse, jacobian),
        Z1,
        Z2_bound(F, inverse, diagonals),
        inverse,
    )


def Y0_bound(F: ZeroMap, centre: Series, inverse: SparseMatrix) -> mpq:
    """Bound ‖A F(x̂)‖ = ‖Ā π_N F(x̂)‖ + Σ_{N<|β|≤2N} |F(x̂)_β / Δ(z_β)|, for x̂ of order N."""
    residual = F(centre)
    head = residual.head(F.order)
    exponent = binary_exponent(head.norm().hi) - _RESIDUAL_BITS
    finite = (inverse @ SparseMatrix.vector(head.coefficients(), exponent)).norm()
    tail = residual.tail(F.order).times(F.inverse_deltas).norm()
    return _stated(exactly(finite) + exactly(tail.hi))


def Z0_bound(inverse: SparseMatrix, jacobian: SparseMatrix) -> mpq:
    """Bound ‖I − A A†‖ = ‖I − ĀJ‖."""
    return round_up(exactly((inverse @ jacobian).minus_identity().norm()) + _ABSOLUTE_SLACK, 3)


def Z1_bound(F: ZeroMap, centre: Series, image: Series, diagonals: DiagonalBounds) -> mpq:
    """Bound ‖A (DF(x̂) − A†)‖ by αK (‖image‖ + R‖x̂‖). Needs ‖image‖ ≥ ‖ρx̂‖."""
    norms = exactly(image.norm().hi) + diagonals.R * exactly(centre.norm().hi)
    return _stated(exactly(F.alpha.hi) * diagonals.K * norms)


def Z2_bound(F: ZeroMap, inverse: SparseMatrix, diagonals: DiagonalBounds) -> mpq:
    """Bound ‖A (DF(x̂ + y) − DF(x̂))‖/‖y‖ by 2αR max(‖Ā‖, K)."""
    return _stated(2 * exactly(F.alpha.hi) * diagonals.R * max(exactly(inverse.norm()), diagonals.K))


def _stated(bound: mpq) -> mpq:
    return round_up(bound * radii.RELATIVE_SLACK, 11)
