"""Walks up a vertical line, which count the roots to its right or bound Δ⁻¹ there."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from ddeproof import limits
from ddeproof.arithmetic import matrix, upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.precision import Undecided, exactly
from ddeproof.arithmetic.upper import Bound, BoundMatrix
from ddeproof.errors import NotProved
from ddeproof.spectrum.characteristic import Characteristic

# With det(I − G) ≥ 1/4 an argument moves by at most log 4 < 1.39. Two centres that are each within 1/32 of
# their determinants add less than 0.07, which leaves less than a quarter turn.
_COUNTING_DETERMINANT = mpq(1, 4)
_CENTRE_ACCURACY = 32
_MOST_QUARTERS = 20 * limits.UNSTABLE_ROOTS


class RootOnLine(Undecided):
    """Δ is not shown to be invertible near `point`."""

    def __init__(self, point: complex) -> None:
        super().__init__(f"a root near {point}")
        self.point = point


@dataclass(frozen=True)
class _Step:
    """From `height` up to the next step, |Δ⁻¹| ≤ growth·|inverse|, and det Δ stays near `determinant`."""

    height: mpq
    determinant: Ball
    inverse: BoundMatrix
    growth: BoundMatrix


def _walk(characteristic: Characteristic, abscissa: mpq, least_determinant: mpq) -> Iterator[_Step]:
    """Cover the line from the real axis upwards. Proof: docs/method.md, "Perturbed matrices"."""
    working = characteristic.precision
    slope = characteristic.derivative_bound(abscissa)
    x, height = Interval.of(abscissa, working), mpq(0)
    for _ in range(limits.WALK_STEPS):
        z = Ball.enclosing(x, Interval.of(height, working))
        try:
            inverse, determinant = matrix.inverse_and_determinant(characteristic.at(z))
        except Undecided:
            raise RootOnLine(z.guess()) from None
        if not upper.mul(determinant.radius, _CENTRE_ACCURACY) < determinant.least_modulus():
            raise RootOnLine(z.guess())
        sizes = matrix.sizes(inverse)
        length, growth = _longest_step(upper.matrix_product(sizes, slope), least_determinant)
        yield _Step(height, determinant, sizes, growth)
        height += exactly(length)
    raise NotProved(
        "limit",
        f"The {characteristic.name}'s characteristic matrix is nearly singular, or varies too fast, along "
        f"Re z = {float(abscissa):.3g}: {limits.WALK_STEPS} steps reach only {z.guess().imag:.3g}i. Move the "
        "parameters away from a degenerate bifurcation, or shorten the delay.",
    )


def _longest_step(rate: BoundMatrix, least_determinant: mpq) -> tuple[Bound, BoundMatrix]:
    """Start from tr G, which is 1 − det(I − G) to first order, or from a higher trace where that is 0."""
    power, exponent = rate, 1
    # `rate` is at least |Δ⁻¹|, so it is not nilpotent.
    while not (trace := upper.total([row[k] for k, row in enumerate(power)])):
        power, exponent = upper.matrix_product(power, rate), exponent + 1
    if exponent > 1:
        trace = upper.power_of_two(math.ceil(upper.log2(trace) / exponent))
    length = upper.quotient(upper.of((1 - least_determinant) * mpq(15, 16)), trace)
    while True:
        try:
            return length, upper.neumann_sum(upper.scaled(rate, length), least_determinant)
        except Undecided:
            length = upper.quotient(length, 2)


def _far_field(gain: BoundMatrix, modulus: mpq, least_determinant: mpq) -> BoundMatrix | None:
    """Bound Δ⁻¹ on the part |z| ≥ modulus of a half-plane where |Δ − zI| ≤ gain, if the lemma applies."""
    if not modulus:
        return None
    reciprocal = upper.of(1 / modulus)
    try:
        return upper.scaled(upper.neumann_sum(upper.scaled(gain, reciprocal), least_determinant), reciprocal)
    except Undecided:
        return None


def count_unstable_roots(characteristic: Characteristic) -> int:
    """Show that det Δ has no root on the imaginary axis, and count those to its right, or raise RootOnLine.

    Proof: docs/spectrum.md, "Counting roots".
    """
    gain = characteristic.gain(characteristic.multipliers.bounds(mpq(0)))
    steps = _walk(characteristic, mpq(0), _COUNTING_DETERMINANT)
    step = next(steps)
    starts_negative = step.determinant.re < 0
    # The continuous argument of the centres lies in [quarters, quarters + 1)·π/2.
    quarters = (step.determinant.quadrant() + 1) % 4 - 1
    while _far_field(gain, step.height, _COUNTING_DETERMINANT) is None:
        step = next(steps)
        quarters += (step.determinant.quadrant() - quarters + 1) % 4 - 1
        if abs(quarters) > _MOST_QUARTERS:
            raise NotProved(
                "limit",
                f"det Δ of the {characteristic.name} turns more than {_MOST_QUARTERS // 4} times along the "
                f"imaginary axis, which points to far more than the {limits.UNSTABLE_ROOTS} unstable roots "
                "that are enclosed. Shorten the delay or weaken the feedback.",
            )
    turns = (quarters + 1 - characteristic.size) // 4
    return int(starts_negative) - 2 * turns


def inverse_bound(
    characteristic: Characteristic,
    abscissa: mpq,
    multiplier_bounds: Sequence[Bound],
    tolerance: mpq = mpq(1, 8),
) -> list[list[Bound]]:
    """Return K ≥ |Δ⁻¹| on Re z ≥ abscissa, within about `tolerance` of the supremum, or raise RootOnLine.

    Needs det Δ to have no root, and `multiplier_bounds` ≥ |e_j|, on that half-plane.
    Proof: docs/manifolds.md, "Tail".
    """
    gain = characteristic.gain(multiplier_bounds)
    size = characteristic.size
    least_determinant = (1 - tolerance) ** min(size, 3)
    allowance = upper.of(1 + tolerance)
    bound: list[list[Bound]] = [[upper.ZERO] * size for _ in range(size)]
    steps = _walk(characteristic, abscissa, least_determinant)
    while True:
        step = next(steps)
        bound = upper.maximum(bound, upper.matrix_product(step.growth, step.inverse))
        # The rest of the line, above this step's start, has |z| ≥ max(abscissa, height).
        far = _far_field(gain, max(abscissa, step.height), _COUNTING_DETERMINANT**size)
        if far and all(far[k][k] <= upper.mul(bound[k][k], allowance) for k in range(size)):
            return upper.maximum(bound, far)
