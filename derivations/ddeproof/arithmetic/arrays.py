"""NumPy arrays of upper bounds and of discs, for large matrices that need few digits.

The entries are IEEE doubles, and each operation adds a bound of its own rounding error. The bounds assume
only that +, −, ×, / and √ err by at most `_UNIT` of their result, or by 2⁻¹⁰²² in an underflow, and that a
matrix product adds up its terms in some order. An overflow raises Undecided.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ddeproof.arithmetic import upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.precision import Undecided, approximately, precision
from ddeproof.arithmetic.upper import Bound

Array: TypeAlias = NDArray[Any]

_UNIT = 2.0**-52
# More than all underflows of one operation together, and far enough from them to keep products fast.
_FLOOR = 2.0**-400


def _raised(values: Array, roundings: int) -> Bounds:
    """Bound non-negative quantities that were computed as `values`, with so many roundings in a row."""
    with np.errstate(all="ignore"):
        return Bounds(values * (1 + 2 * (roundings + 2) * _UNIT) + _FLOOR)


def _moduli(values: Array) -> Bounds:
    with np.errstate(all="ignore"):
        return _raised(np.sqrt(values.real * values.real + values.imag * values.imag), 3)


class Bounds:
    """Upper bounds of non-negative quantities. The constructor takes its doubles as exact."""

    __slots__ = ("values",)

    def __init__(self, values: Array | float) -> None:
        self.values = np.asarray(values, dtype=float)
        if not np.isfinite(self.values).all():
            raise Undecided("a number that is out of range")

    @staticmethod
    def of(bounds: Iterable[Bound]) -> Bounds:
        return _raised(np.array([approximately(bound) for bound in bounds]), 1)

    def __getitem__(self, key: Any) -> Bounds:
        return Bounds(self.values[key])

    def arranged(self, move: Callable[[Array], Array]) -> Bounds:
        """Apply a function that only moves, repeats or drops entries, or adds zeros."""
        return Bounds(move(self.values))

    def __add__(self, other: Bounds) -> Bounds:
        with np.errstate(all="ignore"):
            return _raised(self.values + other.values, 1)

    def __mul__(self, other: Bounds) -> Bounds:
        with np.errstate(all="ignore"):
            return _raised(self.values * other.values, 1)

    def __matmul__(self, other: Bounds) -> Bounds:
        with np.errstate(all="ignore"):
            return _raised(self.values @ other.values, self.values.shape[-1])

    def sum(self, axis: int | tuple[int, ...] | None = None) -> Bounds:
        with np.errstate(all="ignore"):
            return _raised(self.values.sum(axis), self.values.size)

    def tail_sums(self) -> Bounds:
        """Bound the sum from each entry on, along the last axis."""
        with np.errstate(all="ignore"):
            return _raised(np.cumsum(self.values[..., ::-1], axis=-1)[..., ::-1], self.values.shape[-1])

    def max(self) -> Bounds:
        return Bounds(self.values.max(initial=0.0))

    def largest(self) -> Bound:
        return upper.of(mpq(float(self.values.max(initial=0.0))))


class Discs:
    """Complex discs. The constructor takes its centres as exact, and no `radii` as the radius 0."""

    __slots__ = ("_moduli", "centres", "radii")

    def __init__(self, centres: Array | complex, radii: Bounds | None = None) -> None:
        self.centres = np.asarray(centres, dtype=complex)
        self.radii = radii or Bounds(np.zeros(self.centres.shape))
        self._moduli: Bounds | None = None

    @staticmethod
    def of(balls: Sequence[Ball]) -> Discs:
        centres = np.array([ball.guess() for ball in balls], dtype=complex)
        return Discs(centres, Bounds.of(ball.radius for ball in balls) + _moduli(centres) * Bounds(2 * _UNIT))

    @staticmethod
    def of_rows(rows: Sequence[Sequence[Ball]]) -> Discs:
        return Discs.of([ball for row in rows for ball in row]).arranged(lambda a: a.reshape(len(rows), -1))

    @staticmethod
    def joined(move: Callable[[list[Array]], Array], parts: Sequence[Discs]) -> Discs:
        """Put arrays together by a function that only moves entries, such as `np.stack`."""
        radii = Bounds(move([part.radii.values for part in parts]))
        return Discs(move([part.centres for part in parts]), radii)

    def balls(self) -> list[Ball]:
        """Return the entries in the order of `ravel`."""
        if not np.isfinite(self.centres).all():
            raise Undecided("a number that is out of range")
        working = precision(64)
        return [
            Ball.near(centre, working).widened(upper.of(mpq(radius)))
            for centre, radius in zip(
                self.centres.ravel().tolist(), self.radii.values.ravel().tolist(), strict=True
            )
        ]

    def __getitem__(self, key: Any) -> Discs:
        return Discs(self.centres[key], self.radii[key])

    def arranged(self, move: Callable[[Array], Array]) -> Discs:
        """Apply a function that only moves, repeats or drops entries, or adds zeros."""
        return Discs(move(self.centres), self.radii.arranged(move))

    def moduli(self) -> Bounds:
        """Bound the moduli of the centres."""
        self._moduli = self._moduli or _moduli(self.centres)
        return self._moduli

    def sizes(self) -> Bounds:
        return self.moduli() + self.radii

    def widened(self, radii: Bounds) -> Discs:
        """`radii` is broadcast to the shape of the discs."""
        return Discs(self.centres, self.radii + radii)

    def conjugate(self) -> Discs:
        return Discs(self.centres.conj(), self.radii)

    def __neg__(self) -> Discs:
        return Discs(-self.centres, self.radii)

    def __add__(self, other: Discs) -> Discs:
        with np.errstate(all="ignore"):
            centres = self.centres + other.centres
        return Discs(centres, self.radii + other.radii + _moduli(centres) * Bounds(_UNIT))

    def __sub__(self, other: Discs) -> Discs:
        return self + -other

    def __mul__(self, other: Discs) -> Discs:
        with np.errstate(all="ignore"):
            centres = self.centres * other.centres
        return Discs(centres, self.moduli() * other._blur(1) + self.radii * other.sizes())

    def __matmul__(self, other: Discs) -> Discs:
        with np.errstate(all="ignore"):
            centres = self.centres @ other.centres
        radii = self.moduli() @ other._blur(self.centres.shape[-1])
        return Discs(centres, radii + self.radii @ other.sizes() if self.radii.values.any() else radii)

    def convolved(self, other: Discs) -> Discs:
        """Return the full convolution of two vectors. NumPy sums it directly, without a transform."""
        terms = len(other.centres)
        with np.errstate(all="ignore"):
            centres = np.convolve(self.centres, other.centres)
            radii = np.convolve(self.moduli().values, other._blur(terms).values)
            radii += np.convolve(self.radii.values, other.sizes().values)
        return Discs(centres, _raised(radii, terms + 1))

    def _blur(self, terms: int) -> Bounds:
        """Bound, per unit of the left factor, the radius and the rounding of a sum of so many products.

        Its real and its imaginary part each have 2·terms real products, and √2((1 + u)²ⁿ − 1) ≤ 4nu.
        """
        return self.radii + self.moduli() * Bounds(4 * terms * _UNIT)

    def powers(self, count: int) -> Discs:
        """Return the powers 0, …, count − 1 of a vector's entries, as the rows of a matrix."""
        rows, factor = Discs(np.ones((1, len(self.centres)))), self
        while len(rows.centres) < count:
            further = rows[: count - len(rows.centres)] * factor
            rows, factor = Discs.joined(np.concatenate, [rows, further]), factor * factor
        return rows


def near_inverse(matrix: Discs) -> Discs:
    """Return an exact matrix that is guessed to be near the inverse, or raise Undecided."""
    return Discs(float_inverse(matrix.centres))


def float_inverse(floats: Array) -> Array:
    try:
        with np.errstate(all="ignore"):
            return np.linalg.inv(floats)
    except np.linalg.LinAlgError:
        raise Undecided("a matrix that is singular in floats") from None
