"""A walk up a vertical line, which bounds Δ⁻¹ to its right."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from gmpy2 import mpq

from ddeproof import limits
from ddeproof.arithmetic import matrix, upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.precision import Undecided, exactly
from ddeproof.arithmetic.upper import Bound, BoundMatrix
from ddeproof.spectrum.characteristic import Characteristic
from ddeproof.spectrum.counting import count_roots
from ddeproof.spectrum.failures import RootOnLine
from ddeproof.spectrum.walking import FarField, Walker, too_many_steps

if TYPE_CHECKING:
    from ddeproof.spectrum.large_blocks import LargeBlock
    from ddeproof.spectrum.large_steps import LargeFrame

_CENTRE_ACCURACY = 32


@dataclass(frozen=True)
class _Step:
    """From `height` up to the next step, |Δ⁻¹| ≤ growth·|inverse|."""

    height: mpq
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
        yield _Step(height, sizes, growth)
        height += exactly(length)
    raise too_many_steps(characteristic.name, abscissa, limits.WALK_STEPS, z.guess().imag)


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
    """Show that no root is on the imaginary axis, and count those to its right, or raise RootOnLine."""
    return sum(count_roots(block, mpq(0)).roots for block in characteristic.blocks)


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
    if characteristic.large:
        return _large_inverse_bound(characteristic, characteristic.large, abscissa)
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
        far = _far_field(gain, max(abscissa, step.height), mpq(1, 4) ** size)
        if far and all(far[k][k] <= upper.mul(bound[k][k], allowance) for k in range(size)):
            return upper.maximum(bound, far)


def _large_inverse_bound(
    characteristic: Characteristic, block: "LargeBlock", abscissa: mpq
) -> list[list[Bound]]:
    """Return K ≥ |Δ⁻¹| on the line Re z = abscissa, within a small factor of the supremum."""
    line = characteristic.multipliers.along(abscissa)
    walker, far_field = Walker(characteristic, line, abscissa), FarField(characteristic, line)
    largest = cast("LargeFrame", walker.frame).inverse
    for _ in range(limits.WALK_STEPS):
        largest = largest.maximum(walker.step(cast("LargeFrame", walker.frame).inverse_on_step))
        if far_field.is_reached(walker.z):
            near, far = block.unbalanced(largest), far_field.inverse_bound(walker.z)
            if all(far[k][k] <= upper.mul(near[k][k], 2) for k in range(len(far))):
                return upper.maximum(near, far)
    raise too_many_steps(characteristic.name, abscissa, limits.WALK_STEPS, walker.z.guess().imag)
