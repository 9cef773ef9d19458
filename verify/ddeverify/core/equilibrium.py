"""The equilibrium. See docs/method.md, "Zeros"."""

from flint import acb, acb_mat, arb

from ddeverify.core.checks import require, shown
from ddeverify.core.constants import ExactValues
from ddeverify.core.fields import Interval
from ddeverify.core.guesses import rough_inverse
from ddeverify.core.matrices import contraction, margin
from ddeverify.core.problem import Problem
from ddeverify.core.tape import Tape
from ddeverify.core.zeros import enclose_zero


def check_equilibrium(problem: Problem, tape: Tape, claimed: list[Interval]) -> list[arb]:
    """Prove that f is analytic on the box and has exactly one zero there. Enclose that zero."""
    size, probes = len(claimed), tape.probes

    def system(x: list[acb]) -> tuple[list[acb], acb_mat]:
        values, gradients = tape.linearise([z.real for z in x])
        derivative = acb_mat(size, size)
        for o, output in enumerate(tape.outputs):
            for j, entry in gradients[output].items():
                derivative[o, probes.variables[j]] += entry * probes.functionals[j].weight()
        return [acb(values[output]) for output in tape.outputs], derivative

    box = [interval.ball() for interval in claimed]
    derivative = system([acb(x) for x in box])[1]
    is_point = {interval.lower == interval.upper for interval in claimed}
    require(len(is_point) == 1, "equilibrium-form", "some intervals are points, and some are not")
    if is_point == {True}:
        exact = ExactValues(problem, {x: at.lower for x, at in zip(problem.variables, claimed, strict=True)})
        values = [exact.of(tree) for tree in problem.equations]
        require(all(value == 0 for value in values), "equilibrium-exact", "f is {} at the point", values)
        return box

    # Then every matrix in DF(box) is invertible, so f is injective on the convex box.
    unique = margin(contraction(rough_inverse(derivative), derivative)) > 0
    require(shown(unique), "equilibrium-unique", "the derivative of f may be singular in the box")
    zero = enclose_zero(system, [acb(interval.centre()) for interval in claimed], real=True)
    found = [z.real for z in zero] if zero else [arb.nan()] * size
    for interval, x in zip(claimed, found, strict=True):
        require(interval.holds(x), "equilibrium", "from {}, Newton's method finds {}", interval.centre(), x)
    return found
