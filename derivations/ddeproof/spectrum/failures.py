"""Failures that the search for a proof can answer by changing a setting."""

from ddeproof.errors import NotProved


class NeedsPrecision(NotProved):
    """More bits may decide the question. If they do not, `reason` and `message` stand."""


class MoreBits(Exception):
    """Asks for a new start at `bits`. Raised only where the user gave no precision."""

    def __init__(self, bits: int) -> None:
        self.bits = bits


def describe(z: complex) -> str:
    return f"{z.real:.6g}" + (f" {'+' if z.imag > 0 else '-'} {abs(z.imag):.6g}i" if z.imag else "")
