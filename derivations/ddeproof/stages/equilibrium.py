"""The equilibrium: refined from a guess, then proved."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from ddeproof.arithmetic import decimals, matrix, upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.decimals import Ends
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.matrix import Matrix, Vector
from ddeproof.arithmetic.precision import OUT_OF_RANGE, Undecided, exactly
from ddeproof.arithmetic.zeros import enclose_zero, newton_step
from ddeproof.model.compiled import Model
from ddeproof.model.exact import exact_value
from ddeproof.model.linearisation import Linearisation, linearise
from ddeproof.model.tree import Expr
from ddeproof.stages.failures import NeedsPrecision
from ddeproof.stages.multipliers import DelayMultipliers

_UNDEFINED = (Undecided, *OUT_OF_RANGE)
_ITERATIONS = 150
_HALVINGS = 30


@dataclass(frozen=True)
class Equilibrium:
    """`box` holds exactly one equilibrium, `values` encloses it tightly, and the tape is linearised there."""

    box: tuple[Ends, ...]
    values: tuple[Interval, ...]
    linearisation: Linearisation


class AtRest:
    """f on constant histories, with its Jacobian."""

    def __init__(self, model: Model) -> None:
        self.model = model
        at_zero = DelayMultipliers(model.readings, model.precision).at(Ball.of(0, model.precision))
        self._weights = [weight.real for weight in at_zero]

    def linearised(self, point: Sequence[Interval]) -> Linearisation:
        inputs = [point[r.variable] * w for r, w in zip(self.model.readings, self._weights, strict=True)]
        return linearise(self.model.tape, inputs)

    def __call__(self, point: Vector) -> tuple[Vector, Matrix]:
        linear, model = self.linearised([x.real for x in point]), self.model
        jacobian = [[Interval.of(0, model.precision)] * len(point) for _ in point]
        for row, output in zip(jacobian, model.tape.outputs, strict=True):
            for j, partial in linear.gradients[output].items():
                row[model.readings[j].variable] += partial * self._weights[j]
        values = [Ball.enclosing(linear.values[output]) for output in model.tape.outputs]
        return values, [[Ball.enclosing(entry) for entry in row] for row in jacobian]

    def describe(self, point: Vector) -> str:
        names = self.model.system.variables
        return ", ".join(f"{name} = {x.guess().real + 0:.10g}" for name, x in zip(names, point, strict=True))


def prove_equilibrium(model: Model, guess: Sequence[Expr], digits: int) -> Equilibrium:
    """Enclose the equilibrium that Newton's method finds from `guess`, to about `digits` digits."""
    at_rest = AtRest(model)
    start = [Ball.enclosing(model.constants.value(tree)) for tree in guess]
    try:
        at_rest(start)
    except Undecided as cause:
        raise NeedsPrecision(
            "not-analytic",
            f"The right-hand side is not analytic at the guess {at_rest.describe(start)}: it needs "
            f"{cause}. {_advice(at_rest, start)}",
        ) from None
    point, outcome = damped_newton(at_rest, start)
    rational = _rational_equilibrium(model, point) if outcome != "lost" else None
    try:
        if rational is not None and _is_the_same_zero(at_rest, point, rational):
            values = tuple(Interval.of(x, model.precision) for x in rational)
            return Equilibrium(tuple((x, x) for x in rational), values, at_rest.linearised(values))
        if outcome == "converged":
            at_rest([x.widened(upper.mul(x.size, upper.mul(model.precision.unit, 1024))) for x in point])
    except Undecided as cause:
        raise NeedsPrecision(
            "not-analytic",
            f"The right-hand side is not analytic at the equilibrium near {at_rest.describe(point)}: it "
            f"needs {cause}. {_advice(at_rest, start)}",
        ) from None
    if outcome != "converged":
        raise NeedsPrecision(
            "no-equilibrium",
            f"Newton's method finds no equilibrium from the guess {at_rest.describe(start)}. "
            f"{_advice(at_rest, start)}",
        )
    try:
        return _enclosed(at_rest, point, digits)
    except _UNDEFINED:
        raise NeedsPrecision(
            "root-on-axis",
            f"The equilibrium near {at_rest.describe(point)} is singular: a characteristic root at 0 cannot "
            "be excluded. Move a parameter away from the bifurcation, or remove a conserved quantity.",
        ) from None


def _enclosed(at_rest: AtRest, point: Vector, digits: int) -> Equilibrium:
    tight = enclose_zero(at_rest, point)
    share = upper.of(Fraction(1, 10**digits))
    wide = enclose_zero(
        at_rest, point, [max(upper.mul(x.size, share), upper.mul(x.radius, 8)) for x in tight]
    )
    # The box lies between the two enclosures, so it holds the zero of one and, like the other, no second.
    box = tuple(decimals.around(x.re, upper.quotient(x.radius, 2)) for x in wide)
    values = tuple(x.real for x in tight)
    return Equilibrium(box, values, at_rest.linearised(values))


def _rational_equilibrium(model: Model, point: Vector) -> list[Fraction] | None:
    """Return a simple rational point next to `point` at which f is exactly 0 wherever it is defined."""
    tolerance = Fraction(1, 2 ** (model.precision.bits // 4))
    if any(x.size > upper.power_of_two(200) for x in point):
        return None
    centres = [exactly(x.re) if x.size > upper.power_of_two(-4096) else Fraction(0) for x in point]
    rational = [x.limit_denominator(2 ** (model.precision.bits // 4)) for x in centres]
    if any(abs(x - y) > tolerance for x, y in zip(centres, rational, strict=True)):
        return None
    values = model.constants.exact | dict(zip(model.system.variables, rational, strict=True))
    return rational if all(exact_value(tree, values) == 0 for tree in model.system.equations) else None


def _is_the_same_zero(at_rest: AtRest, point: Vector, rational: Sequence[Fraction]) -> bool:
    """Tell an exact zero that `point` approximates from one that is merely close, as 0 is in small units."""
    exact = [Ball.of(x, at_rest.model.precision) for x in rational]
    try:
        matrix.inverse(at_rest(exact)[1])
    except _UNDEFINED:
        # A singular zero ends in a refusal. That is the answer, unless `point` is at a regular one.
        return not _has_one_zero(at_rest, point)
    return _has_one_zero(at_rest, exact, [(x - y).size for x, y in zip(point, exact, strict=True)])


def _has_one_zero(at_rest: AtRest, centre: Vector, radii: Sequence[upper.Bound] | None = None) -> bool:
    try:
        enclose_zero(at_rest, centre, radii)
    except _UNDEFINED:
        return False
    return True


def damped_newton(at_rest: AtRest, start: Vector, iterations: int = _ITERATIONS) -> tuple[list[Ball], str]:
    """Run damped Newton. The outcome is "converged", "blocked" by the domain of f, or "lost"."""
    working = at_rest.model.precision
    point = [x.centre() for x in start]
    half = Ball.of(Fraction(1, 2), working)
    blocked, first_length, length = False, upper.ZERO, upper.ZERO
    for _ in range(iterations):
        values, jacobian = at_rest(point)
        if not any(value.excludes_zero() for value in values):
            return _polished(at_rest, point), "converged"
        try:
            inverse = _damped_inverse(jacobian)
        except _UNDEFINED:
            return point, "lost"
        step = matrix.apply(inverse, values)
        length = _length(step)
        first_length = first_length or length
        if length <= upper.mul(_length(point), upper.mul(working.unit, 16)):
            return _polished(at_rest, point), "converged" if _is_solution(jacobian, step, values) else "lost"
        blocked = False
        for _ in range(_HALVINGS):
            trial = [(x - dx).centre() for x, dx in zip(point, step, strict=True)]
            try:
                # The next correction measures progress in a way that the equations' units do not change.
                if _length(matrix.apply(inverse, at_rest(trial)[0])) < length:
                    break
            except _UNDEFINED:
                blocked = True
            step = [dx * half for dx in step]
        else:
            return point, "blocked" if blocked else "lost"
        point = trial
    # Towards a singular zero, Newton's method converges only linearly.
    if length < upper.mul(first_length, upper.power_of_two(-30)):
        return point, "blocked" if blocked else "converged"
    return point, "lost"


def _length(vector: Vector) -> upper.Bound:
    return max(x.centre().size for x in vector)


def _is_solution(jacobian: Matrix, step: Vector, values: Vector) -> bool:
    """Tell a short step that removes the residual from one that is short because f is flat."""
    rest = [value - change for value, change in zip(values, matrix.apply(jacobian, step), strict=True)]
    return bool(upper.mul(_length(rest), 2) <= _length(values))


def _damped_inverse(jacobian: Matrix) -> Matrix:
    """Return the inverse or, on a continuum of equilibria, a regularised pseudo-inverse."""
    with suppress(Undecided):
        return matrix.inverse(jacobian)
    transposed = list(zip(*jacobian, strict=True))
    normal = matrix.product(transposed, jacobian)
    working = jacobian[0][0].precision
    shift = upper.mul(max(map(_length, normal)), upper.power_of_two(-working.bits // 3))
    for k, row in enumerate(normal):
        row[k] += Ball(shift, upper.ZERO, upper.ZERO, working)
    return matrix.product(matrix.inverse(normal), transposed)


def _polished(at_rest: AtRest, point: list[Ball]) -> list[Ball]:
    """Take one more step, for the components that are much smaller than the largest."""
    with suppress(*_UNDEFINED):
        return [(x - dx).centre() for x, dx in zip(point, newton_step(at_rest, point), strict=True)]
    return point


def _advice(at_rest: AtRest, start: Vector) -> str:
    found = list(islice(_other_equilibria(at_rest, start), 4))
    if not found:
        return (
            "Other starting points give no regular equilibrium either; check the equations, or give a guess "
            "with --at NAME=VALUE."
        )
    flags = ("--at " + text.replace(", ", " --at ").replace(" = ", "=") for text in found)
    return f"There are equilibria elsewhere; try {', or '.join(flags)}."


def _other_equilibria(at_rest: AtRest, start: Vector) -> Iterator[str]:
    working, seen = at_rest.model.precision, set()
    for level in (1, 0.3, 3, -1, 10, -3, 100, 0.01):
        with suppress(*_UNDEFINED):
            trial = [Ball.near(level * (1 + k / 7), working) for k in range(len(start))]
            point, outcome = damped_newton(at_rest, trial, iterations=30)
            if outcome == "converged":
                shown = [
                    x if x.excludes_zero() else Ball.of(0, working) for x in enclose_zero(at_rest, point)
                ]
                at_rest(shown)
                if (text := at_rest.describe(shown)) not in seen:
                    seen.add(text)
                    yield text
