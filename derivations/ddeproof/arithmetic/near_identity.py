"""Inverses and determinants of large matrices, through a guessed inverse. Importing this loads NumPy."""

import math

import numpy as np

from ddeproof.arithmetic import upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.integer_arrays import Array
from ddeproof.arithmetic.integer_matrix import IntegerMatrix
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.precision import Undecided, precision
from ddeproof.arithmetic.upper import Bound

_SHORT = precision(64)


def approximate_inverse(matrix: IntegerMatrix) -> IntegerMatrix:
    """Return an exact matrix near the inverse, or raise Undecided. It is a guess and proves nothing."""
    floats, exponent = matrix.mantissas()
    return IntegerMatrix.near(_float_inverse(floats), matrix.bits, -exponent)


def factored_inverse(matrix: IntegerMatrix) -> tuple[IntegerMatrix, Ball]:
    """Enclose one matrix B that is guessed to be near the inverse, and enclose det B; or raise Undecided.

    B is a product of two exact triangular matrices and a permutation, so its determinant is known.
    """
    floats, exponent = matrix.mantissas()
    factors, order, swaps = _float_factors(floats)
    size = len(order)
    lower = IntegerMatrix.near(np.tril(_float_inverse(np.tril(factors, -1) + np.eye(size))), matrix.bits)
    higher = IntegerMatrix.near(np.triu(_float_inverse(np.triu(factors))), matrix.bits, -exponent)
    diagonals = (factor.entry(k, k, _SHORT) for factor in (lower, higher) for k in range(size))
    determinant = math.prod(diagonals, start=Ball.of((-1) ** swaps, _SHORT))
    return (higher @ lower)[:, np.argsort(order)], determinant


def log_determinant(defect: IntegerMatrix) -> Ball:
    """Enclose log det(I + E) for all members E of `defect`, or raise Undecided.

    Success shows that the spectral radius of E is below 1. The branch is tr E − tr E²/2 + …, which is
    continuous there. Proof: docs/method.md, "Perturbed matrices".
    """
    squares = defect.sum_of_squares()
    spectral_radius = min(defect.norm(), defect.transposed().norm(), _SHORT.up.sqrt(squares))
    return defect.trace(_SHORT).widened(beyond_trace(squares, spectral_radius))


def beyond_trace(sum_of_squares: Bound, spectral_radius: Bound) -> Bound:
    """Bound |log det(I + E) − tr E| by F²(1/2 + ρ/(3(1 − ρ))), or raise Undecided unless ρ < 1.

    F² is at least the sum of the squared moduli of E's entries, and ρ at least its spectral radius.
    """
    if not spectral_radius < 1:
        raise Undecided("the perturbation is too large")
    rho = Interval(spectral_radius, spectral_radius, _SHORT)
    return upper.mul(sum_of_squares, ((rho / (-rho + 1) * 2 + 3) / 6).magnitude())


def _float_inverse(floats: Array) -> Array:
    try:
        with np.errstate(all="ignore"):
            return np.linalg.inv(floats)
    except np.linalg.LinAlgError:
        raise Undecided("a matrix that is singular in floats") from None


def _float_factors(floats: Array) -> tuple[Array, Array, int]:
    """Return L and U in one array, the order of the rows with floats[order] ≈ LU, and the number of swaps."""
    factors, order, swaps = floats.copy(), np.arange(len(floats)), 0
    with np.errstate(all="ignore"):
        for k in range(len(floats) - 1):
            best = k + int(abs(factors[k:, k]).argmax())
            if best != k:
                factors[[k, best]], order[[k, best]] = factors[[best, k]], order[[best, k]]
                swaps += 1
            factors[k + 1 :, k] /= factors[k, k]
            factors[k + 1 :, k + 1 :] -= factors[k + 1 :, k, None] * factors[k, k + 1 :]
    return factors, order, swaps
