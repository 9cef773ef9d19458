"""A probe's functional for all α in a ball: a fixed reference, and how far the others are from it.

See docs/stability.md, "Moving probes".
"""

from dataclasses import dataclass, field

from flint import acb, arb, arb_poly

from ddeverify.core.multipliers import Transform
from ddeverify.core.probes import Delay, Window


@dataclass(eq=False)
class Reading:
    """The functional Λ, and its derivative ∂Λ/∂α = Σ factor·reading + `speed`·(Λ after d/ds)."""

    functional: Delay | Window  # its balls hold the data for every α
    reference: Delay | Window  # narrow balls: the limits are those at the centre of the ball of α
    mass: arb  # μ
    variation: arb  # V
    speed: arb = field(default_factory=arb)  # of a delay
    terms: list[tuple[arb, "Reading"]] = field(default_factory=list)  # of a window

    def weight(self) -> arb:
        return self.reference.weight() + arb(0, self.variation.upper())

    def weight_rate(self) -> arb:
        return sum((factor * reading.weight() for factor, reading in self.terms), arb(0))


def delay_reading(delay: arb, at_centre: arb) -> Reading:
    return Reading(Delay(delay), Delay(at_centre), arb(1), arb(0))


def window_reading(window: Window, start: arb, end: arb) -> Reading:
    """The reference has the midpoints of the kernel's balls, on [start, end].

    μ is at least the reference's L¹ norm, and V at least its L¹ distance from the window at every α.
    """
    terms = [(c.mid(), {p: gamma.mid() for p, gamma in factors.items()}) for c, factors in window.terms]
    reference, variation = Window(terms, start, end), arb(0)
    for c, factors in window.terms:
        integrals = reference.integrals(acb(c.upper()), max(factors) + 1)
        for p, gamma in factors.items():
            variation += gamma.rad() * integrals[p].real + abs(gamma.mid()) * c.rad() * integrals[p + 1].real
    for limit, at_centre in ((window.start, start), (window.end, end)):
        variation += (limit - at_centre).abs_upper() * kernel_at(window, limit).abs_upper()
    return Reading(window, reference, Transform(reference).bounds(arb(0))[0], variation)


def kernel_at(window: Window, s: arb) -> arb:
    total = arb(0)
    for c, factors in window.terms:
        total += arb_poly([factors.get(p, 0) for p in range(max(factors) + 1)])(s) * (c * s).exp()
    return total
