"""The multipliers e_j(z): the only place where the DDE and its pseudospectral ODE differ."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

from gmpy2 import mpq

from ddeproof.arithmetic import upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.decimals import round_down
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.moments import moments
from ddeproof.arithmetic.polynomial import Polynomial, evaluate
from ddeproof.arithmetic.precision import Precision, precision
from ddeproof.arithmetic.supremum import supremum_on_line
from ddeproof.arithmetic.upper import Bound
from ddeproof.compiled.kernels import Exponential
from ddeproof.compiled.model import Model
from ddeproof.compiled.probes import KernelIntegral, Point, Reading
from ddeproof.symbolic.discretisation import Discretisation


class Multipliers(Protocol):
    """One entry for each probe. Proof of the bounds: docs/spectrum.md, "Bounds on a half-plane"."""

    def at(self, z: Ball) -> list[Ball]:
        """Enclose e_j(z)."""

    def derivatives_at(self, z: Ball) -> list[Ball]:
        """Enclose e_j′(z)."""

    def bounds(self, edge: mpq) -> list[Bound]:
        """Return R_j ≥ |e_j| on Re z ≥ edge ≥ 0."""

    def derivative_bounds(self, edge: mpq) -> list[Bound]:
        """Return L_j ≥ |e_j′| on Re z ≥ edge ≥ 0."""


def _is_present(reading: Reading) -> bool:
    return reading.end.is_zero()


def integrate(kernel: Sequence[Exponential], reading: KernelIntegral, z: Ball, power: int = 0) -> Ball:
    """Enclose ∫ s^power kernel(s) e^{−zs} ds over the range of `reading`."""
    result = Ball.of(0, z.precision)
    for term in kernel:
        rate = Ball.enclosing(term.rate).at(z.precision) - z
        integrals = moments(rate, reading.start, reading.end, len(term.polynomial) - 1 + power)
        for coefficient, integral in zip(term.polynomial, integrals[power:], strict=True):
            result = result + integral * Ball.enclosing(coefficient)
    return result


class DelayMultipliers:
    """The probes applied to the profile e^{zθ}."""

    def __init__(self, readings: Sequence[Reading], working: Precision) -> None:
        self._readings = readings
        self._precision = working
        self._lags = [-Ball.enclosing(reading.end) for reading in readings]
        self._one = Ball.of(1, working)

    def at(self, z: Ball) -> list[Ball]:
        return [
            integrate(reading.kernel, reading, z)
            if isinstance(reading, KernelIntegral)
            else ((z * lag).exp() if lag.size else self._one)
            for reading, lag in zip(self._readings, self._lags, strict=True)
        ]

    def derivatives_at(self, z: Ball) -> list[Ball]:
        return [
            -integrate(reading.kernel, reading, z, 1)
            if isinstance(reading, KernelIntegral)
            else lag * (z * lag).exp()
            for reading, lag in zip(self._readings, self._lags, strict=True)
        ]

    def bounds(self, edge: mpq) -> list[Bound]:
        x = Interval.of(edge, self._precision)
        return [
            _kernel_bound(reading, x)
            if isinstance(reading, KernelIntegral)
            else (-x * reading.end).exp().magnitude()
            for reading in self._readings
        ]

    def derivative_bounds(self, edge: mpq) -> list[Bound]:
        return [upper.mul(bound, lag.size) for bound, lag in zip(self.bounds(edge), self._lags, strict=True)]


def _kernel_bound(reading: KernelIntegral, x: Interval) -> Bound:
    """Bound ∫ |k(s)| e^{−xs} ds by the triangle and by the Cauchy–Schwarz inequality."""
    absolute = [Exponential(term.rate, tuple(map(abs, term.polynomial))) for term in reading.kernel]
    square = [_product(left, right) for left in reading.kernel for right in reading.kernel]
    energy = integrate(square, reading, Ball.enclosing(x * 2)).real * (reading.end - reading.start)
    return min(integrate(absolute, reading, Ball.enclosing(x)).size, abs(energy).sqrt().magnitude())


def _product(left: Exponential, right: Exponential) -> Exponential:
    polynomial = [left.rate * 0] * (len(left.polynomial) + len(right.polynomial) - 1)
    for p, x in enumerate(left.polynomial):
        for q, y in enumerate(right.polynomial):
            polynomial[p + q] += x * y
    return Exponential(left.rate + right.rate, tuple(polynomial))


class CollocationMultipliers:
    """The probes applied to the ODE's profile: rational functions P_j(τz)/Q(τz).

    `readings` and `max_delay` need `guarded_precision`, because the coefficients of P_j cancel.
    """

    def __init__(
        self,
        readings: Sequence[Reading],
        max_delay: Interval,
        discretisation: Discretisation,
        working: Precision,
    ) -> None:
        self._denominator = discretisation.denominator
        self._max_delay = max_delay
        self._max_delay_disc = Ball.enclosing(max_delay).at(working)
        self._one, self._zero = Ball.of(1, working), Ball.of(0, working)
        # Probes that differ in their variable only share a polynomial. Slot 0 is Q, and stands for e = 1.
        self._slots: list[int] = []
        self._polynomials = [
            Polynomial([Interval.of(c, max_delay.precision) for c in self._denominator], working)
        ]
        known: dict[object, int] = {}
        for reading in readings:
            key = reading.end.ends() if _is_exact_point(reading) else id(reading)
            if not _is_present(reading) and key not in known:
                known[key] = len(self._polynomials)
                self._polynomials.append(Polynomial(_numerator(reading, max_delay, discretisation), working))
            self._slots.append(known.get(key, 0))

    def at(self, z: Ball) -> list[Ball]:
        denominator, *numerators = evaluate(self._polynomials, z * self._max_delay_disc)
        scale = denominator.reciprocal()
        values = [self._one] + [numerator * scale for numerator in numerators]
        return [values[slot] for slot in self._slots]

    def derivatives_at(self, z: Ball) -> list[Ball]:
        w = z * self._max_delay_disc
        (q, *values), (q_slope, *slopes) = evaluate(self._polynomials, w), evaluate(self._derivatives, w)
        results = [self._zero] + [
            (slope - value * q_slope / q) * self._max_delay_disc / q
            for value, slope in zip(values, slopes, strict=True)
        ]
        return [results[slot] for slot in self._slots]

    def bounds(self, edge: mpq, tolerance: mpq = mpq(1, 32)) -> list[Bound]:
        # A shorter fraction a little to the left is quicker, and its half-plane holds the one asked for.
        thousandths = math.floor(round_down(self._max_delay.ends()[0] * edge, 4) * 1000)
        abscissa = mpq(thousandths, 1000)
        suprema = self._suprema(abscissa, tolerance)
        return [suprema[slot] for slot in self._slots]

    def derivative_bounds(self, edge: mpq) -> list[Bound]:
        factor = (self._max_delay / (self._max_delay * edge * 2 + 1)).magnitude()
        return [upper.mul(self._outer_bounds[slot], factor) if slot else upper.ZERO for slot in self._slots]

    @cached_property
    def _derivatives(self) -> list[Polynomial]:
        return [polynomial.derivative() for polynomial in self._polynomials]

    @cached_property
    def _outer_bounds(self) -> list[Bound]:
        return self._suprema(mpq(-1, 2), mpq(1, 8))

    def _suprema(self, abscissa: mpq, tolerance: mpq) -> list[Bound]:
        return [upper.ONE] + [
            supremum_on_line(numerator.coefficients, self._denominator, abscissa, tolerance)
            for numerator in self._polynomials[1:]
        ]


def guarded_precision(working: Precision, n: int) -> Precision:
    return precision(working.bits + 6 * n + 32)


def collocation_multipliers(model: Model, discretisation: Discretisation) -> CollocationMultipliers:
    guarded = model.at(guarded_precision(model.precision, discretisation.n))
    return CollocationMultipliers(guarded.readings, guarded.max_delay, discretisation, model.precision)


def _is_exact_point(reading: Reading) -> bool:
    return isinstance(reading, Point) and bool(reading.end.lo == reading.end.hi)


def _numerator(reading: Reading, max_delay: Interval, discretisation: Discretisation) -> list[Interval]:
    """Apply a probe to W(w, θ/τ) = Σ ω⁽ᵏ⁾(θ/τ) wⁿ⁻ᵏ, from its values on the powers of θ/τ."""
    n, omega = discretisation.n, discretisation.node_polynomial
    zero = max_delay * 0
    if isinstance(reading, Point):
        on_powers = [(-reading.end / max_delay) ** i for i in range(n + 1)]
    else:
        integrals = [zero] * (n + 1)
        for term in reading.kernel:
            table = moments(Ball.enclosing(term.rate), reading.start, reading.end, n + len(term.polynomial))
            for p, coefficient in enumerate(term.polynomial):
                integrals = [total + coefficient * table[p + i].real for i, total in enumerate(integrals)]
        on_powers = [integral * (-max_delay) ** -i for i, integral in enumerate(integrals)]
    return [
        sum((on_powers[i - k] * (omega[i] * math.perm(i, k)) for i in range(k, n + 1)), zero)
        for k in range(n, -1, -1)
    ]
