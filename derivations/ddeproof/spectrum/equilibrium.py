"""The equilibrium: refined from a guess, then proved."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from gmpy2 import mpq

from ddeproof.arithmetic import decimals, matrix, upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.decimals import Ends
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.matrix import Vector
from ddeproof.arithmetic.precision import Undecided, exactly
from ddeproof.arithmetic.zeros import enclose_zero
from ddeproof.compiled.linearisation import Linearisation
from ddeproof.compiled.model import Model
from ddeproof.model.exact import exact_value
from ddeproof.model.tree import Expr
from ddeproof.spectrum.failures import NeedsPrecision
from ddeproof.spectrum.newton import UNDEFINED, EquilibriumMap, damped_newton, find_zero


@dataclass(frozen=True)
class Equilibrium:
    """`box` holds exactly one equilibrium, `values` encloses it tightly, and the tape is linearised there."""

    box: tuple[Ends, ...]
    values: tuple[Interval, ...]
    linearisation: Linearisation


def prove_equilibrium(model: Model, guess: Sequence[Expr], digits: int) -> Equilibrium:
    """Enclose the equilibrium that Newton's method finds from `guess`, to about `digits` digits."""
    at_rest = EquilibriumMap(model)
    start = [Ball.enclosing(model.constants.value(tree)) for tree in guess]
    try:
        at_rest(start)
    except Undecided as cause:
        raise NeedsPrecision(
            "not-analytic",
            f"The right-hand side is not analytic at the guess {at_rest.describe(start)}: it needs "
            f"{cause}. {_advice(at_rest, start)}",
        ) from None
    point, outcome = find_zero(at_rest, start)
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
    except UNDEFINED:
        raise NeedsPrecision(
            "root-on-axis",
            f"The equilibrium near {at_rest.describe(point)} is singular: a characteristic root at 0 cannot "
            "be excluded. Move a parameter away from the bifurcation, or remove a conserved quantity.",
        ) from None


def _enclosed(at_rest: EquilibriumMap, point: Vector, digits: int) -> Equilibrium:
    tight = enclose_zero(at_rest, point)
    share = upper.of(mpq(1, 10**digits))
    wide = enclose_zero(
        at_rest, point, [max(upper.mul(x.size, share), upper.mul(x.radius, 8)) for x in tight]
    )
    # The box lies between the two enclosures, so it holds the zero of one and, like the other, no second.
    box = tuple(decimals.around(x.re, upper.quotient(x.radius, 2)) for x in wide)
    values = tuple(x.real for x in tight)
    return Equilibrium(box, values, at_rest.linearised(values))


def _rational_equilibrium(model: Model, point: Vector) -> list[mpq] | None:
    """Return a simple rational point next to `point` at which f is exactly 0 wherever it is defined."""
    tolerance = mpq(1, 2 ** (model.precision.bits // 4))
    if any(x.size > upper.power_of_two(200) for x in point):
        return None
    centres = [exactly(x.re) if x.size > upper.power_of_two(-4096) else mpq(0) for x in point]
    rational = [
        mpq(decimals.as_fraction(x).limit_denominator(2 ** (model.precision.bits // 4))) for x in centres
    ]
    if any(abs(x - y) > tolerance for x, y in zip(centres, rational, strict=True)):
        return None
    values = model.constants.exact | dict(zip(model.system.variables, rational, strict=True))
    return rational if all(exact_value(tree, values) == 0 for tree in model.system.equations) else None


def _is_the_same_zero(at_rest: EquilibriumMap, point: Vector, rational: Sequence[mpq]) -> bool:
    """Tell an exact zero that `point` approximates from one that is merely close, as 0 is in small units."""
    exact = [Ball.of(x, at_rest.model.precision) for x in rational]
    try:
        matrix.inverse(at_rest(exact)[1])
    except UNDEFINED:
        # A singular zero ends in a refusal. That is the answer, unless `point` is at a regular one.
        return not _has_one_zero(at_rest, point)
    return _has_one_zero(at_rest, exact, [(x - y).size for x, y in zip(point, exact, strict=True)])


def _has_one_zero(
    at_rest: EquilibriumMap, centre: Vector, radii: Sequence[upper.Bound] | None = None
) -> bool:
    try:
        enclose_zero(at_rest, centre, radii)
    except UNDEFINED:
        return False
    return True


def _advice(at_rest: EquilibriumMap, start: Vector) -> str:
    found = list(islice(_other_equilibria(at_rest, start), 4))
    if not found:
        return (
            "Other starting points give no regular equilibrium either; check the equations, or give a guess "
            "with --at NAME=VALUE."
        )
    flags = ("--at " + text.replace(", ", " --at ").replace(" = ", "=") for text in found)
    return f"There are equilibria elsewhere; try {', or '.join(flags)}."


def _other_equilibria(at_rest: EquilibriumMap, start: Vector) -> Iterator[str]:
    working, seen = at_rest.model.precision, set()
    for level in (1, 0.3, 3, -1, 10, -3, 100, 0.01):
        with suppress(*UNDEFINED):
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
