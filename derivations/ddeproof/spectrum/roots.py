"""The unstable roots of one side: counted, found and enclosed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from ddeproof import limits
from ddeproof.arithmetic import matrix, upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.matrix import Matrix, Vector
from ddeproof.arithmetic.precision import OUT_OF_RANGE, Undecided
from ddeproof.arithmetic.zeros import enclose_zero, newton_step
from ddeproof.errors import NotProved
from ddeproof.spectrum.characteristic import Characteristic
from ddeproof.spectrum.failures import NeedsPrecision, describe
from ddeproof.spectrum.guesses import guess_roots
from ddeproof.spectrum.half_plane import RootOnLine, count_unstable_roots

_FIRST_NODES = 24
_LARGEST_MATRIX = 1600


@dataclass(frozen=True)
class Root:
    """A simple root and its null vector. The disc of a real root has a real centre."""

    value: Ball
    vector: tuple[Ball, ...]

    @property
    def is_real(self) -> bool:
        return not self.value.im

    def conjugate(self) -> "Root":
        return Root(self.value.conjugate(), tuple(x.conjugate() for x in self.vector))


class RootFinder:
    """`n` is the ODE's n, or None for the DDE."""

    def __init__(self, characteristic: Characteristic, n: int | None) -> None:
        self.characteristic = characteristic
        self._n = n
        self._first_guesses = guess_roots(characteristic, min(n or _FIRST_NODES, _FIRST_NODES))

    def count(self) -> int:
        """Show that no root is on the imaginary axis, and count the roots to its right."""
        # A walk creeps towards a multiple root, so look for one first.
        threshold = upper.power_of_two(-self.characteristic.precision.bits // 2)
        for guess in self._first_guesses:
            if abs(guess.real) < 1e-4 * abs(guess):
                z = self._refined(Ball.near(guess, self.characteristic.precision), [])
                if z is not None and z.real.magnitude() < upper.mul(z.size, threshold):
                    raise self._on_axis(z.guess())
        try:
            return count_unstable_roots(self.characteristic)
        except RootOnLine as obstacle:
            raise self._on_axis(obstacle.point) from None

    def isolate(self, count: int) -> tuple[Root, ...]:
        """Enclose all `count` unstable roots, rightmost first, each with Im > 0 before its conjugate.

        The discs are disjoint, so each root is simple, and real if its disc has a real centre.
        Proof: docs/spectrum.md, "Counting roots".
        """
        name = self.characteristic.name
        if count > limits.UNSTABLE_ROOTS:
            raise NotProved(
                "limit",
                f"The {name} has {count} unstable roots; at most {limits.UNSTABLE_ROOTS} are enclosed. "
                "Shorten the delay or weaken the feedback.",
            )
        roots: list[Root] = []
        starts = self._starts(count)
        while len(roots) < count:
            start = next(starts, None)
            if start is None:
                raise NeedsPrecision(
                    "limit",
                    f"The {name} has {count} unstable roots, but Newton's method finds only {len(roots)}. "
                    "Rescale time or the variables so that the coefficients are nearer 1.",
                )
            z = self._refined(start, [root.value for root in roots])
            if z is not None and z.re > 0:
                root = self._enclosed(z.conjugate() if z.im < 0 else z)
                roots += [root] if root.is_real else [root, root.conjugate()]
        for first, second in combinations(roots, 2):
            if not (first.value - second.value).excludes_zero():
                raise self._repeated(first.value)
        if len(roots) != count:
            raise self._repeated(roots[-1].value)
        uppers = sorted((r for r in roots if r.value.im >= 0), key=lambda r: r.value.re, reverse=True)
        return tuple(each for r in uppers for each in ((r,) if r.is_real else (r, r.conjugate())))

    def _starts(self, count: int) -> Iterator[Ball]:
        working = self.characteristic.precision
        nodes, guesses = min(self._n or _FIRST_NODES, _FIRST_NODES), self._first_guesses
        while True:
            likely = [z for z in guesses if z.real > -1e-3 * abs(z) - 1e-6][: count + 2]
            yield from (Ball.near(z, working) for z in likely)
            # Floats may take two close real roots for a complex pair, or the reverse.
            yield from (Ball.near(z + (1 + 1j) * 1e-6 * (abs(z) or 1), working) for z in likely + likely)
            if nodes == self._n or 2 * nodes * self.characteristic.size > _LARGEST_MATRIX:
                return
            nodes = min(2 * nodes, self._n or 2 * nodes)
            guesses = guess_roots(self.characteristic, nodes)

    def _refined(self, z: Ball, known: Sequence[Ball]) -> Ball | None:
        """Run Newton's method on det Δ divided by the `known` roots; return None if it does not settle."""
        working = self.characteristic.precision
        settled = upper.mul(working.unit, 64)
        previous, stalls = None, 0
        for _ in range(working.bits + 40):
            try:
                inverse = matrix.inverse(self.characteristic.at(z))
            except Undecided:
                break
            except OUT_OF_RANGE:
                return None
            try:
                columns = zip(*self.characteristic.derivative_at(z), strict=True)
                terms = [matrix.dot(row, column) for row, column in zip(inverse, columns, strict=True)]
                terms += [(root.centre() - z).reciprocal() for root in known]
                step = sum(terms[1:], terms[0]).centre().reciprocal()
            except (Undecided, *OUT_OF_RANGE):
                return None
            z = (z - step).centre()
            if step.size <= upper.mul(z.size, settled):
                break
            stalls += previous is not None and step.size >= previous
            previous = step.size
            if stalls > 12:
                return None
        if z.imag.magnitude() <= upper.mul(z.size, upper.power_of_two(-working.bits * 2 // 3)):
            return Ball(z.re, upper.ZERO, upper.ZERO, working)
        return z

    def _enclosed(self, z: Ball) -> Root:
        """Enclose a root near z with its null vector. Proof: docs/method.md, "Zeros"."""
        working = self.characteristic.precision
        nudge = Ball(
            upper.mul(z.size, upper.power_of_two(-working.bits // 2)), upper.ZERO, upper.ZERO, working
        )
        try:
            # Next to a simple root, the largest column of Δ⁻¹ is nearly a null vector.
            inverse = matrix.inverse(self.characteristic.at((z + nudge).centre()))
            column = max(zip(*inverse, strict=True), key=lambda column: max(x.size for x in column))
            bordered = _Bordered(self.characteristic, max(range(len(column)), key=lambda k: column[k].size))
            point = [z if k == bordered.held else x / column[bordered.held] for k, x in enumerate(column)]
            for _ in range(2):
                point = [x.centre() for x in point]
                point = [x - dx for x, dx in zip(point, newton_step(bordered, point), strict=True)]
            value, vector = bordered.split(enclose_zero(bordered, point))
        except (Undecided, *OUT_OF_RANGE):
            raise self._repeated(z) from None
        if not value.real.lo > 0:
            raise self._on_axis(z.guess())
        return Root(value, tuple(vector))

    def _on_axis(self, z: complex) -> NeedsPrecision:
        return NeedsPrecision(
            "root-on-axis",
            f"A root of the {self.characteristic.name} on the imaginary axis, near "
            f"{describe(z.imag * 1j + 0)}, cannot be excluded, so the equilibrium is not shown to be "
            "hyperbolic. " + ("Try another n." if self._n else "Move a parameter away from the bifurcation."),
        )

    def _repeated(self, z: Ball) -> NeedsPrecision:
        return NeedsPrecision(
            "repeated-root",
            f"The {self.characteristic.name}'s unstable root near {describe(z.guess())} is not shown to be "
            "simple. "
            + ("Try another n." if self._n else "Change a parameter slightly, or break the symmetry."),
        )


class _Bordered:
    """The map (λ, v) ↦ Δ(λ)v with v[held] = 1. In its argument, λ takes the place of that component."""

    def __init__(self, characteristic: Characteristic, held: int) -> None:
        self.characteristic = characteristic
        self.held = held

    def split(self, point: Vector) -> tuple[Ball, list[Ball]]:
        one = Ball.of(1, self.characteristic.precision)
        return point[self.held], [one if k == self.held else x for k, x in enumerate(point)]

    def __call__(self, point: Vector) -> tuple[Vector, Matrix]:
        z, vector = self.split(point)
        delta = self.characteristic.at(z)
        along = matrix.apply(self.characteristic.derivative_at(z), vector)
        derivative = [
            [*row[: self.held], x, *row[self.held + 1 :]] for row, x in zip(delta, along, strict=True)
        ]
        return matrix.apply(delta, vector), derivative
