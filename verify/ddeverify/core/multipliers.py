"""The multipliers e_j of both sides. See docs/spectrum.md, "Bounds on a half-plane"."""

from abc import ABC, abstractmethod
from functools import cached_property

from flint import acb, acb_poly, arb, arb_poly

from ddeverify.core.checks import Verdict, at_most, every
from ddeverify.core.discretisation import Discretisation
from ddeverify.core.guesses import supremum
from ddeverify.core.probes import Delay, Probes, Window

MAX_INTERVALS = 2000


class Multiplier(ABC):
    @abstractmethod
    def value(self, z: acb) -> acb: ...

    @abstractmethod
    def slope(self, z: acb) -> acb: ...

    @abstractmethod
    def bounds(self, x: arb) -> tuple[arb, arb]:
        """R ≥ |e| and L ≥ |e′| on Re z ≥ x, for x ≥ 0."""

    def stays_below(self, bound: arb, x: arb) -> Verdict:
        """Is |e| ≤ bound on Re z ≥ x?"""
        return at_most(self.bounds(x)[0], bound)


class Exponential(Multiplier):
    """e^{−zτ_j}: a delay of the DDE, or the delay 0 on either side."""

    def __init__(self, delay: arb) -> None:
        self._delay = delay

    def value(self, z: acb) -> acb:
        return (z * -self._delay).exp()

    def slope(self, z: acb) -> acb:
        return self.value(z) * -self._delay

    def bounds(self, x: arb) -> tuple[arb, arb]:
        size = (-x * self._delay).exp()
        return size, size * self._delay


class Transform(Multiplier):
    """∫ k(s) e^{−zs} ds: a distributed delay of the DDE."""

    def __init__(self, window: Window) -> None:
        self._window = window

    def value(self, z: acb) -> acb:
        return self._window.transforms(z, 0)[0]

    def slope(self, z: acb) -> acb:
        return -self._window.transforms(z, 1)[1]

    def bounds(self, x: arb) -> tuple[arb, arb]:
        window, triangle, square = self._window, arb(0), arb(0)
        for rate, factors in window.terms:
            plain = window.integrals(acb(rate - x), max(factors))
            weighted = window.transforms(acb(2 * x - rate), max(factors))
            for power, factor in factors.items():
                triangle += abs(factor) * plain[power].real
                square += factor * weighted[power].real
        size = triangle.upper().min(((window.end - window.start) * square).abs_upper().sqrt())
        return size, size * window.end


class Rational(Multiplier):
    """P(τz)/Q(τz): a multiplier of the ODE. Q has no root with Re τz ≥ −1/2."""

    def __init__(self, grid: Discretisation, span: arb, moments: list[arb]) -> None:
        self._span = span
        self._p, self._q = acb_poly(grid.numerator(moments)), acb_poly(grid.denominator)

    def value(self, z: acb) -> acb:
        w = z * self._span
        return self._p(w) / self._q(w)

    def slope(self, z: acb) -> acb:
        w = z * self._span
        return (self._p.derivative()(w) - self.value(z) * self._q.derivative()(w)) / self._q(w) * self._span

    def bounds(self, x: arb) -> tuple[arb, arb]:
        return self._overall_bound, self._span * self._overall_bound / (2 * self._span * x + 1)

    def stays_below(self, bound: arb, x: arb) -> Verdict:
        line = self._span * x
        difference = _modulus_squared(self._q, line) * (bound * bound) - _modulus_squared(self._p, line)
        return every([at_most(0, bound), is_nonnegative(difference)])

    @cached_property
    def _overall_bound(self) -> arb:
        """B ≥ |e| on Re τz ≥ −1/2, or NaN. Samples suggest it, and the positivity test proves it."""
        edge = -0.5 / self._span
        guess = supremum(lambda y: self.value(acb(edge, y / self._span)))
        trials = (guess * 1.25 * 2**k for k in range(20))
        return next((trial for trial in trials if self.stays_below(trial, edge)), arb.nan())


def _modulus_squared(polynomial: acb_poly, x: arb) -> arb_poly:
    """|P(x + iy)|² as a polynomial in s = y², for a real polynomial P."""
    shifted = [c.real for c in polynomial(acb_poly([x, 1])).coeffs()]
    # (iy)² = −s, so P = real(s) + iy·imaginary(s).
    real = arb_poly([c * (-1) ** k for k, c in enumerate(shifted[0::2])])
    imaginary = arb_poly([c * (-1) ** k for k, c in enumerate(shifted[1::2])])
    return real * real + (imaginary * imaginary).left_shift(1)


def is_nonnegative(polynomial: arb_poly) -> Verdict:
    """Is the polynomial ≥ 0 on s ≥ 0? On each interval, its Möbius image has no negative coefficient."""
    pending: list[tuple[arb, arb | None]] = [(arb(0), None)]  # (start, width); None reaches to ∞
    for _ in range(MAX_INTERVALS):
        if not pending:
            return True
        start, width = pending.pop()
        image = polynomial(arb_poly([start, 1 if width is None else width]))
        if (at_start := at_most(0, image[0])) is not True:
            return at_start
        if width is not None:
            image = arb_poly(image.coeffs()[::-1])(arb_poly([1, 1]))
        if all(c >= 0 for c in image.coeffs()):
            continue
        if width is None:
            pending += [(16 * start + 16, None), (start, 15 * start + 16)]
        else:
            pending += [(start + width / 2, width / 2), (start, width / 2)]
    return None


def multipliers(probes: Probes, grid: Discretisation | None) -> list[Multiplier]:
    """The ODE's multipliers on this grid, or without one the DDE's."""

    def build(functional: Delay | Window) -> Multiplier:
        if grid is None or functional.end.is_zero():
            return Exponential(functional.end) if isinstance(functional, Delay) else Transform(functional)
        moments = [moment / (-probes.span) ** p for p, moment in enumerate(functional.moments(grid.n))]
        return Rational(grid, probes.span, moments)

    built = {functional: build(functional) for functional in dict.fromkeys(probes.functionals)}
    return [built[functional] for functional in probes.functionals]
