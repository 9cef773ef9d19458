"""Δ near one point, for a large block. Importing this loads NumPy."""

from collections.abc import Sequence

from ddeproof.arithmetic import upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.integer_matrix import QUICK_BITS
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.near_identity import beyond_trace, conditioned, spectral_radius
from ddeproof.arithmetic.precision import Undecided
from ddeproof.arithmetic.upper import ZERO, Bound
from ddeproof.spectrum.large_blocks import LargeBlock

_WIDEST_TURN = 2.75
_SHARP = upper.power_of_two(-24)


class LargeFrame:
    """The counterpart of `steps.SmallFrame`, by the second lemma of docs/method.md, "Perturbed matrices"."""

    def __init__(self, block: LargeBlock, diagonal: Ball, multipliers: Sequence[Ball], sharp: bool) -> None:
        self._block, self._precision = block, diagonal.precision
        self._bits = QUICK_BITS
        try:
            self._at = conditioned(block.assembled(diagonal, multipliers, QUICK_BITS))
            is_enough = not sharp or self._at.defect.norm() < _SHARP
        except Undecided:
            is_enough = False
        if not is_enough:
            self._bits = max(self._precision.bits, 64) + 8
            self._at = conditioned(block.assembled(diagonal, multipliers, self._bits), _SHARP)
        self.determinant = self._at.determinant

    def logarithmic_derivative(self, diagonal: Ball, slopes: Sequence[Ball]) -> Ball:
        product = self._at.inverse @ self._block.assembled(diagonal, slopes, self._bits)
        product, defect = product.with_bits(58), self._at.defect.with_bits(QUICK_BITS)
        return (product.trace(self._precision) - (defect @ product).trace(self._precision)).centre()

    def turn(self, length: Bound, slopes: Sequence[Ball], errors: Sequence[Bound]) -> Interval:
        step = Ball(ZERO, length, ZERO, self._precision)
        change = self._block.assembled(step, [step * slope for slope in slopes], self._bits)
        linear = (self._at.inverse @ change).with_bits(QUICK_BITS)
        rest = self._at.inverse.with_bits(QUICK_BITS) @ self._block.gain(errors, QUICK_BITS)
        # This bounds |E(t)| on the whole step, and so at both of its ends.
        bound = linear.absolute() + rest.absolute() + self._at.defect.absolute()
        defect, radius = self._at.defect, spectral_radius(bound)
        beyond = beyond_trace(upper.add(bound.sum_of_squares(), defect.sum_of_squares()), radius)
        turn = (linear + rest).trace(self._precision).widened(beyond)
        if not turn.radius < _WIDEST_TURN:
            raise Undecided("the step is too long")
        return turn.imag
