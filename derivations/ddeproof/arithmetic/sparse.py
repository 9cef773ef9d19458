"""Large sparse complex matrices as operators on ℓ¹: exact integers and one radius.

The operator norm on ℓ¹ is the largest column sum. A vector is a matrix with one column.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import gmpy2

from ddeproof.arithmetic import upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.precision import Integer, fixed_point
from ddeproof.arithmetic.upper import Bound

# From a column to the real and the imaginary part of the entry there.
Row: TypeAlias = dict[int, tuple[Integer, Integer]]
# For each row, from a column to a position in a vector.
Pattern: TypeAlias = Sequence[Mapping[int, int]]


@dataclass(frozen=True)
class SparseMatrix:
    """The matrices within `radius`, in norm, of the one with the entries (re + i·im)·2^exponent."""

    rows: Sequence[Row]
    columns: int
    exponent: int
    radius: Bound = upper.ZERO

    @staticmethod
    def vector(discs: Sequence[Ball], exponent: int) -> SparseMatrix:
        """Enclose a vector of discs. Rounding moves each centre by less than 2·2^exponent."""
        rows = [{0: (fixed_point(disc.re, exponent), fixed_point(disc.im, exponent))} for disc in discs]
        errors = [upper.dyadic(2 * len(discs), exponent), *(disc.radius for disc in discs)]
        return SparseMatrix(rows, 1, exponent, upper.total(errors))

    def spread(self, pattern: Pattern) -> SparseMatrix:
        """Return the square matrix that has entry pattern[j][k] of this vector in row j and column k."""
        entries = [row[0] for row in self.rows]
        rows = [{k: entries[source] for k, source in sources.items()} for sources in pattern]
        return SparseMatrix(rows, len(rows), self.exponent, upper.mul(self.radius, len(rows)))

    def diagonal(self) -> SparseMatrix:
        """Return the matrix that has this vector on its diagonal."""
        rows = [{k: row[0]} for k, row in enumerate(self.rows)]
        return SparseMatrix(rows, len(rows), self.exponent, self.radius)

    def norm(self) -> Bound:
        """Bound the operator norm of every member."""
        return upper.add(upper.dyadic(self._integer_norm, self.exponent), self.radius)

    @cached_property
    def _integer_norm(self) -> Integer:
        sums = [0] * self.columns
        for row in self.rows:
            for k, (re, im) in row.items():
                root, remainder = gmpy2.isqrt_rem(re * re + im * im)
                sums[k] += root + 1 if remainder else root
        return max(sums)

    def minus_identity(self) -> SparseMatrix:
        return self + SparseMatrix([{k: (-1, 0)} for k in range(self.columns)], self.columns, 0)

    def __add__(self, other: SparseMatrix) -> SparseMatrix:
        if other.exponent < self.exponent:
            return other + self
        shift = other.exponent - self.exponent
        rows = [dict(row) for row in self.rows]
        for row, summand in zip(rows, other.rows, strict=True):
            for k, (re, im) in summand.items():
                own_re, own_im = row.get(k, (0, 0))
                row[k] = own_re + (re << shift), own_im + (im << shift)
        return SparseMatrix(rows, self.columns, self.exponent, upper.add(self.radius, other.radius))

    def scaled_columns(self, vector: SparseMatrix) -> SparseMatrix:
        """Return self @ vector.diagonal(), without the cost of a general product."""
        factors = [row[0] for row in vector.rows]
        rows = [
            {
                k: (re * factors[k][0] - im * factors[k][1], re * factors[k][1] + im * factors[k][0])
                for k, (re, im) in row.items()
            }
            for row in self.rows
        ]
        return self._product(vector.diagonal(), rows)

    def __matmul__(self, other: SparseMatrix) -> SparseMatrix:
        """Multiply the centres exactly, with each row of `other` packed into two big integers."""
        # No entry of `other` or of the product exceeds this, and a slot has one more bit for the sign.
        largest = max(self._integer_norm, 1) * other._integer_norm
        slots = _Slots(other.columns, largest.bit_length() + 1)
        packed = [slots.packed(row) for row in other.rows]
        rows = []
        for row in self.rows:
            real = imaginary = gmpy2.mpz(0)
            for k, (re, im) in row.items():
                other_re, other_im = packed[k]
                real += re * other_re - im * other_im
                imaginary += re * other_im + im * other_re
            rows.append(slots.unpacked(real, imaginary))
        return self._product(other, rows)

    def _product(self, other: SparseMatrix, rows: Sequence[Row]) -> SparseMatrix:
        """Add the radius to the product of the centres: ‖AB − ÂB̂‖ ≤ ‖A‖‖B − B̂‖ + ‖A − Â‖‖B̂‖."""
        radius = upper.mul_add_mul(self.norm(), other.radius, self.radius, other.norm())
        return SparseMatrix(rows, other.columns, self.exponent + other.exponent, radius)

    def approximate_inverse(self, pattern: Pattern, exponent: int) -> SparseMatrix:
        """Guess the inverse in floats, and keep the columns that `pattern` lists. The guess is exact."""
        import numpy as np

        dense = np.zeros((self.columns, self.columns), dtype=complex)
        for k, row in enumerate(self.rows):
            dense[k, list(row)] = [complex(int(re), int(im)) for re, im in row.values()]
        inverse = np.linalg.inv(dense * 2.0**self.exponent) * 2.0**-exponent
        rows = [
            {k: (round(z.real), round(z.imag)) for k, z in zip(kept, guess[list(kept)].tolist(), strict=True)}
            for kept, guess in zip(pattern, inverse, strict=True)
        ]
        return SparseMatrix(rows, self.columns, exponent)


class _Slots:
    """Rows as pairs of integers Σ entry·2^(width·column), for entries below 2^(width − 1) in modulus."""

    def __init__(self, count: int, width: int) -> None:
        self._count, self._width = count, width
        # gmpy2 packs and unpacks non-negative numbers only, so half a slot is added to each.
        self._half = gmpy2.mpz(1) << (width - 1)
        self._bias = gmpy2.pack([self._half] * count, width)

    def packed(self, row: Row) -> tuple[Integer, Integer]:
        real, imaginary = [self._half] * self._count, [self._half] * self._count
        for k, (re, im) in row.items():
            real[k] += re
            imaginary[k] += im
        return gmpy2.pack(real, self._width) - self._bias, gmpy2.pack(imaginary, self._width) - self._bias

    def unpacked(self, real: Integer, imaginary: Integer) -> Row:
        half = self._half
        parts = (gmpy2.unpack(part + self._bias, self._width) for part in (real, imaginary))
        entries = enumerate(zip(*parts, strict=True))
        return {k: (re - half, im - half) for k, (re, im) in entries if re != half or im != half}
