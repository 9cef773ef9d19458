"""The count of Floquet multipliers. See docs/orbits.md, "Half a period of one line"."""

from flint import acb, arb, fmpq

from ddeverify.core.checks import less, require, shown
from ddeverify.orbits.centre import Centre, Gradient
from ddeverify.orbits.claims import Floquet, Line
from ddeverify.orbits.coupling import Coupling
from ddeverify.orbits.guesses import log2
from ddeverify.orbits.steps import TERMS, Step

MAX_STEPS = 2000
HALF = fmpq(1, 2)
ROOM = fmpq(99, 100)  # without it, the steps would shrink for ever in front of a point where (2) fails


def check_floquet(centre: Centre, gradient: Gradient, error: arb, claim: Floquet) -> None:
    for line, expected in (claim.below, claim.unstable + 1), (claim.above, claim.unstable):
        if line is not None:
            count = count_multipliers(centre, Coupling(centre, gradient, error, line.core), line)
            found = less(abs(count - expected), 1)
            detail = "{} exponents lie right of {}, not {}"
            require(found, "multiplier-count", detail, count, line.abscissa, expected)


def count_multipliers(centre: Centre, coupling: Coupling, line: Line) -> arb:
    """Prove that no multiplier has the modulus e^{γT}, and enclose the integer n(γ)."""
    abscissa = arb(line.abscissa)
    require(less(centre.edge, abscissa), "line-edge", "the line {} is not right of {}", abscissa, centre.edge)
    nearest = acb(abscissa, (line.core + HALF) * centre.true_frequency())
    ratio, sizes, leaks = coupling.tail(line.multiplier_bounds, nearest)
    modes = [k for _ in centre.waves for k in coupling.modes]
    weights = [
        size if k == line.core else ratio * leak for k, size, leak in zip(modes, sizes, leaks, strict=True)
    ]
    free = sum(((nearest + a).arg() for a in coupling.damping), arb(0))
    return (free - _walk(centre, coupling, weights, abscissa)) / arb.pi()


def _walk(centre: Centre, coupling: Coupling, weights: list[arb], abscissa: arb) -> arb:
    """Prove (2) on [0, 1/2], and enclose Θ."""
    turned, start = arb(0), fmpq(0)
    reach = (abs(abscissa) / centre.frequency / 4).min(0.25).mid().fmpq()
    for number in range(MAX_STEPS):
        if start >= HALF:
            return turned
        back = min(reach, (HALF - start) / 2)
        middle = start + back
        step = Step(centre, coupling, weights, abscissa, arb(middle))
        roomy = less(step.leak(), ROOM)
        require(roomy, "line-tail", "at t = {} on the line {}, w|A| is {}", middle, abscissa, step.leak())
        # The allowances of all steps sum to less than π/2.
        allowance = arb(3 * back / 2 + fmpq(6, (number + 8) * (number + 9)))
        reach = _longest(step, back, HALF - middle, allowance)
        if reach >= back:
            start = min(middle + reach, HALF)
            turned += step.turn(arb(-back), arb(start - middle)) + arb(0, step.error(arb(reach)).abs_upper())
        require(
            shown(reach > 0), "line-step", "the walk along the line {} stalls at t = {}", abscissa, middle
        )
    require(False, "line-steps", "{} steps do not cover the line {}", MAX_STEPS, abscissa)
    return arb.nan()


def _longest(step: Step, least: fmpq, most: fmpq, allowance: arb) -> fmpq:
    """Raise the order, and guess the step's reach. It should be `least`, and need not pass `most`."""
    usual = min(4 + log2(step.sensitivity() * least, 40) * 3 // 5, TERMS - 3)
    while step.order < usual + 3 and not step.error(arb(most if step.order < usual else least)) < allowance:
        step.raise_order()
    reach = least
    while reach < most and step.error(arb(longer := min(reach * 9 / 8, most))) < allowance:
        reach = longer
    for _ in range(60):
        if step.error(arb(reach)) < allowance:
            return reach if reach in (least, most) else arb(reach).mid().fmpq()
        reach = reach * 3 / 4
    return fmpq(0)
