"""The Routh–Hurwitz test, in integers."""

from collections.abc import Sequence
from itertools import zip_longest

from gmpy2 import divexact, gcd, mpz


def is_hurwitz(coefficients: Sequence[int]) -> bool:
    """Decide whether all roots have Re z < 0. The coefficients ascend, and the last one is positive.

    By Routh's theorem they do exactly when the first column of his table is positive. Each row may be
    scaled by a positive number, so it is kept as integers without a common factor.
    """
    descending = [mpz(c) for c in reversed(coefficients)]
    upper, lower = descending[0::2], descending[1::2]
    if upper[0] <= 0:
        return False
    while lower:
        if lower[0] <= 0:
            return False
        columns = zip_longest(upper[1:], lower[1:], fillvalue=mpz(0))
        row = [lower[0] * above - upper[0] * below for above, below in columns]
        common = gcd(*row) or mpz(1)
        upper, lower = lower, [divexact(entry, common) for entry in row]
    return True
