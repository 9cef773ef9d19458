"""The number of roots right of a vertical line. Proof: docs/spectrum.md, "Counting roots"."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from gmpy2 import mpq

from ddeproof import limits
from ddeproof.arithmetic import angles, matrix, upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.decimals import text
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.precision import Undecided, exactly, precision
from ddeproof.arithmetic.upper import Bound
from ddeproof.errors import NotProved
from ddeproof.spectrum.characteristic import Characteristic
from ddeproof.spectrum.failures import RootOnLine, right_of, too_many_roots
from ddeproof.spectrum.lines import Line
from ddeproof.spectrum.steps import Frame, frame

# A determinant this accurate leaves room for a step's ±2.8 within half a turn.
_ACCURACY = 32
_GROWTH = upper.of(mpq(3, 2))
_FEW_BITS = precision(8).down


@dataclass(frozen=True)
class Count:
    """`hints` are points of the line that a root to the right seems to be near, the likeliest first."""

    roots: int
    has_poles: bool
    hints: list[complex]


def count_roots(block: Characteristic, abscissa: mpq, most_steps: int = limits.WALK_STEPS) -> Count:
    """Show that no root is on Re z = abscissa, and count those to its right, or raise RootOnLine."""
    line = block.multipliers.along(abscissa)
    walker, far_field = _Walker(block, line, abscissa), _FarField(block, line)
    starts_negative = walker.frame.determinant.re < 0
    angle = angles.PI * int(starts_negative)
    rates: list[tuple[float, complex]] = []
    while not far_field.is_reached(walker.z):
        if len(rates) == most_steps:
            raise NotProved(
                "limit",
                f"The {block.name}'s characteristic matrix is nearly singular, or varies too fast, along "
                f"Re z = {text(abscissa)}: {most_steps} steps reach only {walker.z.guess().imag:.3g}i. "
                "Move the parameters away from a degenerate bifurcation, or shorten the delay.",
            )
        start = walker.height
        rough = angle + walker.step()
        before, angle = angle, angles.continued(angles.argument(walker.frame.determinant), rough)
        rates.append((((angle - before) / (walker.height - start)).guess(), walker.z.guess()))
        # Each root to the right takes up to half a turn away.
        if angle.guess() < -8 * limits.ROOTS:
            amount = f"over {2 * limits.ROOTS} {right_of(abscissa)}"
            raise too_many_roots(f"To judge by the turns of det Δ, the {block.name} has {amount}")
    turns = angles.whole_turns(angle - far_field.argument(walker.z))
    roots = int(starts_negative) - 2 * turns + block.size * line.poles
    return Count(roots, line.poles > 0, _steepest_descents(rates))


def _steepest_descents(rates: Sequence[tuple[float, complex]]) -> list[complex]:
    triples = zip(rates, rates[1:], rates[2:], strict=False)
    dips = [middle for left, middle, right in triples if middle[0] < min(left[0], right[0], 0)]
    return [z for _, z in sorted(dips, key=lambda dip: dip[0])]


class _Walker:
    """Stands at the point `z` of the line, at `height`, where Δ is invertible."""

    def __init__(self, block: Characteristic, line: Line, abscissa: mpq) -> None:
        self._block, self._line = block, line
        self._abscissa = Interval.of(abscissa, block.precision)
        self._zero = Ball.of(0, block.precision)
        self._length = block.model.max_delay.reciprocal().magnitude()
        self._move_to(mpq(0))

    def step(self) -> Interval:
        """Move up by a step without a root, and enclose the change of arg det Δ on it."""
        slopes, remainders = self._block.multipliers.derivatives_at(self.z), self._line.remainders(self.z)
        length = _FEW_BITS.plus(self._length)
        for failures in count():
            try:
                turn = self.frame.turn(length, *self._expansions(length, slopes, remainders(length)))
                break
            except Undecided:
                length = upper.mul(length, upper.power_of_two(-max(1, failures - 1)))
        self._length = length if failures else upper.mul(length, _GROWTH)
        self._move_to(self.height + exactly(length))
        return turn

    def _move_to(self, height: mpq) -> None:
        self.height = height
        self.z = Ball.enclosing(self._abscissa, Interval.of(height, self._block.precision))
        try:
            self._values = self._block.multipliers.at(self.z)
            self.frame: Frame = frame(self._block, (self.z, self._values))
        except Undecided:
            raise RootOnLine(self.z.guess()) from None
        determinant = self.frame.determinant
        if not upper.mul(determinant.radius, _ACCURACY) < determinant.least_modulus():
            raise RootOnLine(self.z.guess())

    def _expansions(
        self, length: Bound, slopes: Sequence[Ball], remainders: Sequence[Bound] | None
    ) -> tuple[list[Ball], list[Bound]]:
        """Give each multiplier its tangent, or on a long step no slope and its whole range as the error."""
        chosen, errors = [], []
        for j, (value, slope, size) in enumerate(zip(self._values, slopes, self._line.sizes, strict=True)):
            whole_range = upper.add(size, value.size)
            if self._block.readings[j].end.is_zero():
                chosen.append(slope)
                errors.append(upper.ZERO)
            elif remainders and upper.mul_add(length, slope.size, remainders[j]) < whole_range:
                chosen.append(slope)
                errors.append(remainders[j])
            else:
                chosen.append(self._zero)
                errors.append(whole_range)
        return chosen, errors


class _FarField:
    """Δ = diag(z − c_i)(I − X), where c_i is the coefficient of the present x_i in its own equation."""

    def __init__(self, block: Characteristic, line: Line) -> None:
        self._block = block
        self._next_height = upper.ZERO
        self._centres = [Ball.of(0, block.precision)] * block.size
        self._gain = [[upper.ZERO] * block.size for _ in range(block.size)]
        for o, i, j, partial in block.couplings:
            if o == i and block.readings[j].end.is_zero():
                self._centres[o] += Ball.enclosing(partial)
            else:
                self._gain[o][i] = upper.mul_add(partial.magnitude(), line.sizes[j], self._gain[o][i])

    def is_reached(self, z: Ball) -> bool:
        """Tell whether the first lemma on perturbed matrices is shown to apply to X, from z upwards."""
        # The test is slow in a large block, so it waits until the height has grown.
        if z.im < self._next_height:
            return False
        self._next_height = upper.mul(z.im, _GROWTH if self._block.large else upper.ONE)
        distances = [(z - centre).least_modulus() for centre in self._centres]
        if not min(distances) > 0:
            return False
        rows = zip(self._gain, distances, strict=True)
        bound = [
            [upper.quotient(entry, distance) if entry else entry for entry in row] for row, distance in rows
        ]
        # The margin keeps the pivots in `argument` away from 0.
        return upper.is_contraction(upper.scaled(bound, upper.add(upper.ONE, upper.power_of_two(-24))))

    def argument(self, z: Ball) -> Interval:
        """Enclose the continuous argument of det Δ in the far field that tends to mπ/2."""
        diagonal = [z - centre for centre in self._centres]
        pivots = matrix.pivots(self._block.at(z))
        # z − c_i lies in the closed upper half-plane, and each pivot of I − X in the right one.
        quarter = Ball(upper.ZERO, upper.ONE, upper.ZERO, z.precision)
        factors = [x / quarter for x in diagonal] + [p / x for p, x in zip(pivots, diagonal, strict=True)]
        return sum(map(angles.argument, factors), angles.PI * len(diagonal) / 2)
