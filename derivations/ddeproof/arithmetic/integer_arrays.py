"""Exact operations on NumPy arrays of integers, which are int64 where they fit and Python's own beyond."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = Any

# Four numbers of this many bits can be added in an int64.
MACHINE_BITS = 60
# A double holds every integer up to 2^53.
_DOUBLE_BITS = 53
_ROOT_BITS = 25


def stored(array: Array, bits: int) -> Array:
    """Return the array in the type for integers of `bits` bits, which its entries must not exceed."""
    return array.astype(np.int64 if bits <= MACHINE_BITS else object, copy=False)


def whole(floats: Array, bits: int) -> Array:
    """Return the integers nearest to floats of at most `bits` bits."""
    rounded = np.rint(floats)
    return rounded.astype(np.int64) if bits <= MACHINE_BITS else np.frompyfunc(int, 1, 1)(rounded)


def length(*arrays: Array) -> int:
    """Return the least k with |entry| < 2^k for all entries."""
    return max(int(abs(array).max()).bit_length() for array in arrays)


def shifted_down(array: Array, shift: int, bits: int) -> tuple[Array, Array]:
    """Return floor(array·2^shift), which must fit in `bits` bits, and a 1 wherever that has rounded."""
    if shift >= 0:
        # Only zeros can be shifted by more than `bits`.
        result = stored(array, bits) << min(shift, bits)
        return result, np.zeros_like(result)
    drop = -shift if array.dtype == object else min(-shift, 63)
    result = array >> drop
    return stored(result, bits), stored((result << drop != array).astype(np.int64), bits)


def shifted_up(array: Array, shift: int, bits: int) -> Array:
    """Return ceil(array·2^shift), which must fit in `bits` bits."""
    result, rounded = shifted_down(array, shift, bits)
    return result + rounded


def moduli(re: Array, im: Array, bits: int) -> Array:
    """Return integers ≥ |re + i·im|."""
    re, im = abs(re), abs(im)
    drop = max(length(re, im) - _ROOT_BITS, 0)
    x, y = shifted_up(re, -drop, _ROOT_BITS), shifted_up(im, -drop, _ROOT_BITS)
    square = x * x + y * y
    root = np.sqrt(square).astype(np.int64)
    while (short := root * root < square).any():
        root = root + short
    # The second bound is the better one for small entries, and is exact for real ones.
    return np.minimum(stored(root, bits) << drop, re + im)


def limb_bits(terms: int) -> int:
    """Return a w such that any sum of 2·`terms` products of two integers ≤ 2^w is at most 2^53."""
    return (_DOUBLE_BITS - (2 * terms - 1).bit_length()) // 2


def product_terms(
    left: tuple[Array, Array], right: tuple[Array, Array]
) -> Iterator[tuple[Array, Array, int]]:
    """Yield (re, im, k) such that the product of two complex matrices is Σ (re + i·im) 2^k.

    The factors are cut into limbs so short that every product and partial sum is an integer of at most 53
    bits. So the hardware's matrix product is exact, in whatever order it adds.
    """
    width = limb_bits(left[0].shape[1])
    lefts, rights = _limbs(*left, width), _limbs(*right, width)
    for level in range(len(lefts) + len(rights) - 1):
        products = [x @ rights[level - k] for k, x in enumerate(lefts) if 0 <= level - k < len(rights)]
        re = sum(product.real.astype(np.int64) for product in products)
        im = sum(product.imag.astype(np.int64) for product in products)
        yield re, im, level * width


def product_above(left: Array, right: Array) -> tuple[Array, int]:
    """Return (P, k) with left·right ≤ P·2^k, for matrices without a negative entry."""
    width = limb_bits(left.shape[1])
    drops = [max(length(factor) - width, 0) for factor in (left, right)]
    x, y = shifted_up(left, -drops[0], width), shifted_up(right, -drops[1], width)
    return (x.astype(float) @ y.astype(float)).astype(np.int64), sum(drops)


def _limbs(re: Array, im: Array, width: int) -> list[Array]:
    """Cut into digits to the base 2^width, lowest first, each with the sign of its number."""
    starts = range(0, length(re, im) or 1, width)
    parts = []
    for part in (re, im):
        size, sign = abs(part), np.where(part < 0, -1.0, 1.0)
        parts.append([sign * (size >> start & (1 << width) - 1).astype(float) for start in starts])
    return [x + 1j * y for x, y in zip(*parts, strict=True)]
