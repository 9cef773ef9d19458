"""Large sparse complex matrices as operators on ℓ¹: exact integers and one radius.

The operator norm on ℓ¹ is the largest column sum. A vector is a matrix with one column.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from math import isqrt
from typing import TypeAlias

import gmpy2

from ddeproof.arithmetic import upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.precision import Integer, fixed_point
from ddeproof.arithmetic.upper import Bound

# From a column to the real and the imaginary part of the entry there.
Row: TypeAlias = dict[int, tuple[int, int]]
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
        rows = [{0: (int(fixed_point(z.re, exponent)), int(fixed_point(z.im, exponent)))} for z in discs]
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
    def _integer_norm(self) -> int:
        sums = [0] * self.columns
        for row in self.rows:
            for k, (re, im) in row.items():
                if re or im:
                    sums[k] += isqrt(re * re + im * im - 1) + 1
        return max(sums)

    @cached_property
    def _rough_norm(self) -> int:
        """Exceed the integer norm by a factor of at most √2, at a third of its cost."""
        sums = [0] * self.columns
        for row in self.rows:
            for k, (re, im) in row.items():
                sums[k] += abs(re) + abs(im)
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
        """Enclose self @ vector.diagonal(), without the cost of a general product, and with no finer unit."""
        factors, dropped = [row[0] for row in vector.rows], max(0, -vector.exponent)
        rows: list[Row] = [{} for _ in self.rows]
        for row, own in zip(rows, self.rows, strict=True):
            for k, (re, im) in own.items():
                x, y = factors[k]
                row[k] = (re * x - im * y) >> dropped, (re * y + im * x) >> dropped
        exponent = self.exponent + vector.exponent + dropped
        # Dropping bits moves each entry by less than 2·2^exponent.
        radius = upper.add(self._product_radius(vector.diagonal()), upper.dyadic(2 * len(rows), exponent))
        return SparseMatrix(rows, self.columns, exponent, radius)

    def __matmul__(self, other: SparseMatrix) -> SparseMatrix:
        """Multiply the centres exactly, with each row of `other` packed into two big integers."""
        # No entry of `other` or of the product exceeds this, and a slot has one more bit for the sign.
        largest = max(self._rough_norm, 1) * other._rough_norm
        slots = _Slots(other.columns, largest.bit_length() + 1)
        packed = [(re, im, re + im) for re, im in map(slots.packed, other.rows)]
        rows = []
        for row in self.rows:
            # Three real products make one complex product.
            reals = imaginaries = mixed = 0
            for k, (re, im) in row.items():
                other_re, other_im, other_sum = packed[k]
                reals += other_re * re
                imaginaries += other_im * im
                mixed += other_sum * (re + im)
            reached = set[int]().union(*(other.rows[k] for k in row))
            rows.append(slots.unpacked(reals - imaginaries, mixed - reals - imaginaries, reached))
        return SparseMatrix(rows, other.columns, self.exponent + other.exponent, self._product_radius(other))

    def _product_radius(self, other: SparseMatrix) -> Bound:
        """Use ‖AB − ÂB̂‖ ≤ ‖A‖‖B − B̂‖ + ‖A − Â‖‖B̂‖."""
        left, right = (upper.add(upper.dyadic(m._rough_norm, m.exponent), m.radius) for m in (self, other))
        return upper.mul_add_mul(left, other.radius, self.radius, right)

    def approximate_inverse(self, pattern: Pattern, exponent: int) -> SparseMatrix:
        """Guess the inverse of a lower triangular matrix in floats, in the columns that `pattern` lists.

        The guess is an exact matrix.
        """
        import numpy as np

        inverse = np.zeros((self.columns, self.columns), dtype=complex)
        rows = []
        for k, (row, kept) in enumerate(zip(self.rows, pattern, strict=True)):
            entries, columns = np.fromiter(starmap(complex, row.values()), complex), list(kept)
            # Forward substitution. LAPACK would spend several times as long in starting its threads.
            guess = -np.einsum("j,jk", entries, inverse[np.ix_(list(row), columns)])
            guess[columns.index(k)] = 2.0 ** -(exponent + self.exponent)
            inverse[k, columns] = guess = guess / complex(*row[k])
            re, im = (map(int, part.round().tolist()) for part in (guess.real, guess.imag))
            rows.append(dict(zip(columns, zip(re, im, strict=True), strict=True)))
        return SparseMatrix(rows, self.columns, exponent)


class _Slots:
    """Rows as pairs of integers Σ entry·2^(width·column), for entries below 2^(width − 1) in modulus."""

    def __init__(self, count: int, width: int) -> None:
        self._count, self._width = count, width
        # gmpy2 packs and unpacks non-negative numbers only, so half a slot is added to each.
        self._half = gmpy2.mpz(1) << (width - 1)
        self._bias = gmpy2.pack([self._half] * count, width)

    def packed(self, row: Row) -> tuple[Integer, Integer]:
        count, bias = self._reaching(row)
        real, imaginary = [self._half] * count, [self._half] * count
        for k, (re, im) in row.items():
            real[k] += re
            imaginary[k] += im
        return gmpy2.pack(real, self._width) - bias, gmpy2.pack(imaginary, self._width) - bias

    def unpacked(self, real: Integer, imaginary: Integer, columns: Collection[int]) -> Row:
        """`columns` must include every column whose entry is not 0."""
        half, (_, bias) = self._half, self._reaching(columns)
        re, im = (gmpy2.unpack(part + bias, self._width) for part in (real, imaginary))
        return {k: (int(re[k] - half), int(im[k] - half)) for k in columns}

    def _reaching(self, columns: Iterable[int]) -> tuple[int, Integer]:
        """Return the number of slots up to the last of these columns, and their bias."""
        count = max(columns, default=0) + 1
        return count, self._bias >> self._width * (self._count - count)
