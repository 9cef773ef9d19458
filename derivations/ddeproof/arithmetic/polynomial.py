"""Real polynomials with interval coefficients, evaluated on discs."""

from collections.abc import Sequence
from itertools import accumulate, repeat

from ddeproof.arithmetic import upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.precision import Precision
from ddeproof.arithmetic.upper import ONE, ZERO


class Polynomial:
    """Σ coefficients[k] zᵏ, to be evaluated at `precision`, which must exceed log₂(degree + 2) + 1 bits."""

    def __init__(self, coefficients: Sequence[Interval], precision: Precision) -> None:
        self.coefficients = tuple(coefficients)
        self.precision = precision
        # A term is rounded at most degree + 2 times, and (1 + u)ᵏ − 1 ≤ 2ku while ku ≤ 1.
        rounding = upper.mul(precision.unit, 2 * (len(coefficients) + 1))
        if not rounding <= 2:
            raise ValueError("too few bits for a polynomial of this degree")
        self.centres, radii = zip(*(c.centre_and_radius() for c in coefficients), strict=True)
        sizes = [upper.add(c.magnitude(), radius) for c, radius in zip(coefficients, radii, strict=True)]
        self.errors = list(map(upper.mul_add, sizes, repeat(rounding), radii))
        self.slopes = [upper.mul(size, k) for k, size in enumerate(sizes)][1:]

    def derivative(self) -> "Polynomial":
        return Polynomial([c * k for k, c in enumerate(self.coefficients)][1:], self.precision)


def evaluate(polynomials: Sequence[Polynomial], z: Ball) -> list[Ball]:
    """Enclose polynomials of one precision on a disc, sharing the powers of its centre c.

    Rounding and the coefficients' radii move a value by at most Σ errorsₖ sᵏ, and the disc's radius by at
    most radius · Σ k|aₖ| sᵏ⁻¹, where s ≥ |z|.
    """
    precision = polynomials[0].precision
    near = precision.nearest
    degree = max(len(p.centres) for p in polynomials) - 1
    re, im, x, y = ONE, ZERO, z.re, z.im
    reals, imaginaries = [re], [im]
    for _ in range(degree):
        re, im = near.fmms(re, x, im, y), near.fmma(re, y, im, x)
        reals.append(re)
        imaginaries.append(im)
    sizes = list(accumulate(repeat(z.size, degree), upper.mul, initial=ONE))
    return [
        Ball(
            near.fsum(list(map(near.mul, p.centres, reals))),
            near.fsum(list(map(near.mul, p.centres, imaginaries))),
            upper.mul_add(z.radius, upper.dot(p.slopes, sizes), upper.dot(p.errors, sizes)),
            precision,
        )
        for p in polynomials
    ]
