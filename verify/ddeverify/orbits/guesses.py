"""Choices that affect the time only. Nothing here proves anything, so a referee may skip this file."""

from collections.abc import Callable

from flint import acb, acb_mat, arb, ctx, fmpq

from ddeverify.core.guesses import rough_inverse

LEAST_BITS = 60


def cheap_inverse(matrix: acb_mat) -> tuple[acb_mat, int]:
    """An approximate inverse, and few bits that suffice for products with it."""
    bits, most = LEAST_BITS, ctx.prec
    while True:
        with ctx.workprec(bits):
            inverse = rough_inverse(matrix)
            needed = 24 + 2 * _log2(_largest_entry(matrix) * _largest_entry(inverse), most)
        if needed <= bits or bits >= most:
            return inverse, bits
        bits = min(needed + 8, most)


def good_order(inverse: acb_mat, norms: list[arb], speed: acb, reach: fmpq) -> int:
    """A step's error is about K²(ε/R)ᵖ with K = ε‖C′‖‖C⁻¹‖. The work per length is least at ε = R/e."""
    with ctx.workprec(LEAST_BITS):
        slope = abs(speed) * sum(norms, arb(0)) * _largest_entry(inverse) * reach
    return 6 + 3 * _log2(4 * slope, 30) // 2


def longest(suffices: Callable[[fmpq], bool], start: fmpq, most: fmpq) -> fmpq:
    """A length up to `most` that nearly just suffices, searched from `start`; or 0."""
    length = start
    for _ in range(100):
        if suffices(length):
            break
        length = length * 3 / 4
    else:
        return fmpq(0)
    while start <= length < most and suffices(longer := min(length * 9 / 8, most)):
        length = longer
    return length


def shortened(length: fmpq) -> fmpq:
    """A number with few digits, just below."""
    unit = fmpq(2) ** (length.p.bit_length() - length.q.bit_length() - 8)
    return (length / unit).floor() * unit


def _largest_entry(matrix: acb_mat) -> arb:
    return max(entry.abs_upper() for entry in matrix.entries())


def _log2(x: arb, most: int) -> int:
    """About the binary logarithm, between 0 and `most`."""
    if not x < arb(2) ** most:
        return most
    return int(x.upper().floor().unique_fmpz() or 0).bit_length()
