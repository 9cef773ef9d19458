"""Large sparse complex matrices as operators on ℓ¹: exact integers and one radius.

The operator norm on ℓ¹ is the largest column sum. A vector is a matrix with one column.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import gmpy2

from ddeproof.arithmetic import upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.precision import Integer, binary_exponent, fixed_point
from ddeproof.arithmetic.upper import Bound

# From a column to the real and the imaginary part of the entry there.
Row: TypeAlias = dict[int, tuple[Integer, Integer]]


@dataclass(frozen=True)
class SparseMatrix:
    """The matrices within `radius`, in norm, of the one with the entries (re + i·im)·2^exponent."""

    rows: Sequence[Row]
    columns: int
    exponent: int
    radius: Bound = upper.ZERO

    @staticmethod
    def enclosing(rows: Sequence[Mapping[int, Ball]], columns: int, bits: int) -> SparseMatrix:
        """Enclose a matrix of discs, keeping `bits` bits of its largest entry."""
        discs = [disc for row in rows for disc in row.values()]
        exponent = binary_exponent(max(disc.size for disc in discs) or upper.ONE) - bits
        centres = [
            {k: (fixed_point(disc.re, exponent), fixed_point(disc.im, exponent)) for k, disc in row.items()}
            for row in rows
        ]
        # Each part of an entry moves by less than one unit, and a column has at most one entry a row.
        error = upper.add(max(disc.radius for disc in discs), upper.dyadic(2, exponent))
        return SparseMatrix(centres, columns, exponent, upper.mul(error, len(rows)))

    def norm(self) -> Bound:
        """Bound the operator norm of every member."""
        sums = [0] * self.columns
        for row in self.rows:
            for k, (re, im) in row.items():
                root, remainder = gmpy2.isqrt_rem(re * re + im * im)
                sums[k] += root + 1 if remainder else root
        return upper.add(upper.dyadic(max(sums), self.exponent), self.radius)

    def minus_identity(self) -> SparseMatrix:
        """Subtract I from a square matrix whose exponent is not positive."""
        rows = []
        for k, row in enumerate(self.rows):
            re, im = row.get(k, (0, 0))
            rows.append(row | {k: (re - (1 << -self.exponent), im)})
        return SparseMatrix(rows, self.columns, self.exponent, self.radius)

    def __matmul__(self, other: SparseMatrix) -> SparseMatrix:
        """Multiply the centres exactly. The radius follows from ‖AB − ÂB̂‖ ≤ ‖A‖‖B − B̂‖ + ‖A − Â‖‖B̂‖.

        Each row of `other` is packed into two big integers, with a slot for each column.
        """
        # A slot receives at most 2·columns products, and has a sign.
        width = self._bits() + other._bits() + (2 * self.columns).bit_length() + 1
        slots = _Slots(other.columns, width)
        packed = [slots.packed(row) for row in other.rows]
        rows = []
        for row in self.rows:
            real = imaginary = gmpy2.mpz(0)
            for k, (re, im) in row.items():
                other_re, other_im = packed[k]
                real += re * other_re - im * other_im
                imaginary += re * other_im + im * other_re
            rows.append(slots.unpacked(real, imaginary))
        from_other = upper.mul(self.norm(), other.radius) if other.radius else upper.ZERO
        from_self = upper.mul(self.radius, other.norm()) if self.radius else upper.ZERO
        radius = upper.add(from_other, from_self)
        return SparseMatrix(rows, other.columns, self.exponent + other.exponent, radius)

    def approximate_inverse(self, exponent: int) -> SparseMatrix:
        """Guess the inverse in floats, on this matrix's pattern of entries. The guess is an exact matrix."""
        import numpy as np

        dense = np.zeros((self.columns, self.columns), dtype=complex)
        for k, row in enumerate(self.rows):
            dense[k, list(row)] = [complex(int(re), int(im)) for re, im in row.values()]
        inverse = np.linalg.inv(dense * 2.0**self.exponent) * 2.0**-exponent
        rows = [
            {j: (round(z.real), round(z.imag)) for j, z in zip(row, guess[list(row)].tolist(), strict=True)}
            for row, guess in zip(self.rows, inverse, strict=True)
        ]
        return SparseMatrix(rows, self.columns, exponent)

    def _bits(self) -> int:
        return max((x.bit_length() for row in self.rows for entry in row.values() for x in entry), default=0)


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
