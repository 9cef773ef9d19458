"""Choices that affect the time only. Nothing here proves anything, so a referee may skip this file."""

from flint import acb_mat, arb, ctx

from ddeverify.core.guesses import rough_inverse

LEAST_BITS = 60


def cheap_inverse(matrix: acb_mat) -> tuple[acb_mat, int]:
    """An approximate inverse, and few bits that suffice for products with it."""
    bits, most = LEAST_BITS, ctx.prec
    while True:
        with ctx.workprec(bits):
            inverse = rough_inverse(matrix)
            needed = 24 + 2 * log2(_largest_entry(matrix) * _largest_entry(inverse), most)
        if needed <= bits or bits >= most:
            return inverse, bits
        bits = min(needed + 8, most)


def _largest_entry(matrix: acb_mat) -> arb:
    return max(entry.abs_upper() for entry in matrix.entries())


def log2(x: arb, most: int) -> int:
    """About the binary logarithm, between 0 and `most`."""
    if not x < arb(2) ** most:
        return most
    return int(x.upper().ceil().unique_fmpz() or 0).bit_length()
