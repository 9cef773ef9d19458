"""The profile of each side on the imaginary axis: the only place where the DDE and the ODE differ.

With w = τz, let η = wⁿω(0)/Q(w) and o = ω/ω(0) for the ODE, and η = 0 for the DDE. Besides the profile
E(w, θ), a derivative by α needs G = E − ηo and H = ∂E/∂w − θG. Proof of all bounds: docs/stability-bounds.md.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol

from gmpy2 import mpq

from ddeproof.arithmetic import upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.polynomial import Polynomial, evaluate
from ddeproof.arithmetic.precision import Precision, precision
from ddeproof.arithmetic.supremum import supremum_on_line
from ddeproof.arithmetic.upper import ONE, ZERO, Bound, add, mul, mul_add, quotient
from ddeproof.compiled.kernels import Exponential
from ddeproof.compiled.model import Model
from ddeproof.compiled.probes import KernelIntegral, Point, Reading
from ddeproof.spectrum.multipliers import (
    DelayMultipliers,
    Multipliers,
    collocation_multipliers,
    integrate,
    numerator_of,
)
from ddeproof.symbolic.discretisation import Discretisation

_POLE_FREE = mpq(-1, 2)
# Pieces whose reaches agree to this precision share their bounds.
_SHORT = precision(6)
# An upper bound of 1/cos(π/4).
_BETWEEN_NODES = upper.of(mpq(1415, 1000))


class Response(NamedTuple):
    """A reading applied to E, to ∂E/∂z, to G and to H."""

    value: Ball
    slope: Ball
    g: Ball
    h: Ball


@dataclass(frozen=True)
class ProfileBounds:
    """Suprema of moduli over −1 ≤ θ ≤ 0 and a part of the axis. The defaults are the DDE's."""

    e: Bound = ONE
    g: Bound = ONE
    h: Bound = ZERO
    h_by_w: Bound = ZERO
    h_by_theta: Bound = ZERO
    defect_by_w: Bound = ZERO
    defect_by_theta: Bound = ZERO


@dataclass(frozen=True)
class Responder:
    """`at` takes z. `size` returns a bound of the value on the whole axis, if there is a special one."""

    at: Callable[[Ball], Response]
    size: Callable[[], Bound] | None = None


class Profile(Protocol):
    name: str

    def responder(self, reading: Reading, longest: Interval, is_longest: bool) -> Responder:
        """Apply a reading at one value of α. `is_longest` tells that its end is τ."""

    def bounds(self, reach: Bound) -> ProfileBounds:
        """Return the bounds on |Im w| ≤ reach."""

    def size(self) -> Bound:
        """Bound |E| on the whole axis, for all θ."""

    def multipliers(self, model: Model) -> Multipliers:
        """Return the multipliers at one value of α, for the count of roots."""


class DelayProfile:
    name = "DDE"

    def __init__(self, working: Precision) -> None:
        self._zero = Ball.of(0, working)

    def responder(self, reading: Reading, longest: Interval, is_longest: bool) -> Responder:
        lag = -Ball.enclosing(reading.end)

        def at(z: Ball) -> Response:
            if isinstance(reading, KernelIntegral):
                value, slope = (
                    integrate(reading.kernel, reading, z),
                    -integrate(reading.kernel, reading, z, 1),
                )
            else:
                value = (z * lag).exp()
                slope = value * lag
            return Response(value, slope, value, self._zero)

        return Responder(at)

    def bounds(self, reach: Bound) -> ProfileBounds:
        return _DELAY_BOUNDS

    def size(self) -> Bound:
        return ONE

    def multipliers(self, model: Model) -> Multipliers:
        return DelayMultipliers(model.readings, model.precision)


_DELAY_BOUNDS = ProfileBounds()


class CollocationProfile:
    """`working` must have bits to spare for the coefficients, which cancel."""

    name = "ODE"

    def __init__(self, discretisation: Discretisation, working: Precision) -> None:
        self._discretisation, self._precision, self._n = discretisation, working, discretisation.n
        self._one = Interval.of(1, working)
        denominator = Polynomial([self._one * c for c in discretisation.denominator], working)
        self._denominators = [denominator, denominator.derivative()]
        self._at_far_end = self._numerators(Point(0, self._one), self._one)
        self._supremum = lru_cache(256)(self._supremum_of)
        self._bounds = lru_cache(None)(self._bounds_up_to)

    def responder(self, reading: Reading, longest: Interval, is_longest: bool) -> Responder:
        is_far_end = is_longest and isinstance(reading, Point)
        numerators = self._at_far_end if is_far_end else self._numerators(reading, longest)
        polynomials, tau = [*self._denominators, *numerators], Ball.enclosing(longest)
        theta = -Ball.enclosing(reading.end / longest)

        def at(z: Ball) -> Response:
            q, q_slope, p, p_slope, reduced, *lagged = evaluate(polynomials, z * tau)
            scale = q.reciprocal()
            value, g = p * scale, reduced * scale
            by_w = (p_slope - value * q_slope) * scale
            return Response(value, by_w * tau, g, by_w - (lagged[0] * scale if lagged else theta * g))

        return Responder(at, lambda: self._supremum(numerators[0]))

    def _numerators(self, reading: Reading, longest: Interval) -> list[Polynomial]:
        """Return the reading of QE, its derivative, the reading of QG and, for a kernel, that of θQG."""
        coefficients = numerator_of(reading, longest, self._discretisation)
        numerator = Polynomial(coefficients, self._precision)
        # ηo is the term of E with the highest power of w.
        result = [numerator, numerator.derivative(), Polynomial(coefficients[:-1], self._precision)]
        if isinstance(reading, KernelIntegral):
            kernel = tuple(
                Exponential(term.rate, (longest * 0, *(-c / longest for c in term.polynomial)))
                for term in reading.kernel
            )
            lagged = numerator_of(replace(reading, kernel=kernel), longest, self._discretisation)
            result.append(Polynomial(lagged[:-1], self._precision))
        return result

    def _supremum_of(self, numerator: Polynomial) -> Bound:
        return supremum_on_line(numerator.coefficients, self._discretisation.denominator, mpq(0))

    def size(self) -> Bound:
        return self._size

    @cached_property
    def _size(self) -> Bound:
        """Use that a polynomial of degree n is at most √2 times its maximum on 2n + 1 Chebyshev points."""
        sizes, pi = [ONE], Interval.pi(self._precision)
        for k in range(1, 2 * self._n + 1):
            point = Point(0, (self._one - (pi * mpq(k, 2 * self._n)).cos()) / 2)
            numerator = numerator_of(point, self._one, self._discretisation)
            sizes.append(supremum_on_line(numerator, self._discretisation.denominator, mpq(0), mpq(1, 8)))
        return mul(max(sizes), _BETWEEN_NODES)

    def bounds(self, reach: Bound) -> ProfileBounds:
        return self._bounds((Interval(reach, reach, _SHORT) * 1).hi)

    def _bounds_up_to(self, y: Bound) -> ProfileBounds:
        n = self._n
        least, most, most_scaled = self._defect_bounds
        # |η| on the discs of radius 1/2 around this part of the axis.
        reach = Interval(y, y, self._precision)
        near = mul(least, ((reach + mpq(1, 2)) ** n).hi)
        eta, slope = min(most, mul(least, (reach**n).hi)), min(most, mul(near, 2))
        scaled = min(most_scaled, mul(y, slope))
        scaled_slope = min(most_scaled, mul_add(y, mul(near, 8), slope))
        # ∫|o| = 1/(2n), ∫|θo′| ≤ (n + 1)/(2n), |o| ≤ 1, |θo′| ≤ 1 and |o′| ≤ (2n² + 1)/3.
        e = add(ONE, quotient(mul(y, eta), 2 * n))
        e = min(e, self._size) if e > 2 else e
        h = quotient(mul_add(eta, n + 1, scaled), 2 * n)
        return ProfileBounds(
            e=e,
            g=add(e, eta),
            h=h,
            h_by_w=add(h, quotient(mul_add(slope, n + 1, scaled_slope), 2 * n)),
            h_by_theta=mul_add(y, h, add(scaled, eta)),
            defect_by_w=slope,
            defect_by_theta=quotient(mul(eta, 2 * n * n + 1), 3),
        )

    @cached_property
    def _defect_bounds(self) -> tuple[Bound, Bound, Bound]:
        """Bound |η/wⁿ|, |η| and |wη′| = |ω(0)wⁿ(nQ − wQ′)/Q²| on Re w ≥ −1/2."""
        n, q = self._n, self._discretisation.denominator
        square = [sum(q[j] * q[k - j] for j in range(max(0, k - n), min(k, n) + 1)) for k in range(2 * n + 1)]

        def bound(numerator: Sequence[int], denominator: Sequence[int]) -> Bound:
            coefficients = [self._one * (c * q[n]) for c in numerator]
            return supremum_on_line(coefficients, denominator, _POLE_FREE, mpq(1, 8))

        zeros = [0] * n
        scaled = [*zeros, *((n - k) * c for k, c in enumerate(q))]
        # The supremum does not resolve values far below 1, so 1/Q is measured in units of 1/Q(0).
        least = quotient(bound([q[0], *zeros], q), q[0])
        return least, bound([*zeros, 1], q), bound(scaled, square)

    def multipliers(self, model: Model) -> Multipliers:
        return collocation_multipliers(model, self._discretisation)
