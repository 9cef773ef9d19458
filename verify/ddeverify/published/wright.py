"""The map F of the kind `published`, and its derivative J, at the centre x̂.

See docs/certificates.md, "Kind `published`". A Cauchy product is a product of polynomials in s, with
σ₁ = s^stride and σ₂ = s, as long as the powers of σ₂ stay below the stride.
"""

from collections.abc import Mapping
from functools import reduce
from operator import mul
from typing import TypeVar

from flint import acb, acb_poly, arb, ctx, fmpz, fmpz_poly

from ddeverify.core.fields import Dyadics
from ddeverify.core.recursion import Side
from ddeverify.core.series import nearby_integer
from ddeverify.published.claims import Published

Index = tuple[int, int]
Sequence = dict[Index, acb]
T = TypeVar("T")


def norm(x: Sequence) -> arb:
    return sum(map(abs, x.values()), arb(0))


def _spread(x: Mapping[Index, T], stride: int, rows: int) -> list[T | int]:
    """The coefficients of the polynomial in s."""
    return [x.get((a, b), 0) for a in range(rows) for b in range(stride)]


class WrightOperator:
    def __init__(self, claims: Published, side: Side, alpha: arb) -> None:
        root, order = side.roots[0].value, claims.order
        indices = [(k - b, b) for k in range(2 * order + 1) for b in range(k + 1)]
        points = {(a, b): a * root + b * root.conjugate() for a, b in indices}
        multiplier = {beta: side.delta.multipliers[0].value(z) for beta, z in points.items()}
        delta = {beta: z + alpha * multiplier[beta] for beta, z in points.items()}
        self.centre = centre = dict(zip(claims.indices, claims.centre.balls(), strict=True))
        self.delayed = {beta: multiplier[beta] * x for beta, x in centre.items()}  # ρx̂
        self._alpha, self._order, self._multiplier, self._delta = alpha, order, multiplier, delta

        stride = 2 * order + 1
        left, right = (acb_poly(_spread(x, stride, order + 1)) for x in (centre, self.delayed))
        product = left * right * alpha
        image = {(a, b): delta[a, b] * centre.get((a, b), 0) + product[a * stride + b] for a, b in indices}
        first = {beta: centre[beta] - claims.scale for beta in ((1, 0), (0, 1))}
        self._image = image | first | {(0, 0): centre[0, 0]}  # F(x̂)

    def bounds(self, inverse: list[Dyadics], multiplier_bound: arb) -> tuple[arb, arb, arb]:
        """Enclose ‖Ā‖, ‖A F(x̂)‖ and ‖I − ĀJ‖, given R ≥ |e(z_γ)| for all γ.

        J_δγ is [δ = γ] if |δ| < 2, and otherwise Δ(z_γ) [δ = γ] + α e(z_γ) x̂_{δ−γ} + α (ρx̂)_{δ−γ}.
        Rounding x̂ and ρx̂ moves each column of J by at most α (R·error + error).
        """
        low, unit = list(self.centre), inverse[0].unit()
        plain, delayed = _Rounded(self.centre, self._order), _Rounded(self.delayed, self._order)
        image = [self._image[g] * unit for g in low]
        diagonal = [(self._delta[g] if sum(g) >= 2 else acb(1)) * unit for g in low]
        plain_factor = [self._multiplier[g] * self._alpha * plain.unit * unit for g in low]
        delayed_factor = self._alpha * delayed.unit * unit
        residual = norm({g: x / self._delta[g] for g, x in self._image.items() if g not in self.centre})
        sizes, defects = [arb(0)] * len(low), [arb(0)] * len(low)  # the column sums

        for (a, b), row in zip(low, inverse, strict=True):
            # Σ_δ Ā_βδ x_{δ−γ} is the coefficient at β − γ of the product of x with the reversed row.
            stride = 2 * b + 1
            places = {k: (a - i) * stride + b - j for k, (i, j) in enumerate(low) if i <= a and j <= b}
            re, im = ([fmpz(0)] * (a + 1) * stride for _ in range(2))
            for (k, place), x, y in zip(places.items(), row.re, row.im, strict=True):
                if k >= 3:  # |δ| ≥ 2
                    re[place], im[place] = x, y
            reverse = fmpz_poly(re), fmpz_poly(im)
            (re1, im1), (re2, im2) = plain.times(*reverse, a, b), delayed.times(*reverse, a, b)
            entries = list(map(acb, row.re, row.im))
            residual += abs(sum(map(mul, entries, [image[k] for k in places]), acb(0)))
            for (k, place), entry in zip(places.items(), entries, strict=True):
                product = entry * diagonal[k] + acb(re1[place], im1[place]) * plain_factor[k]
                product += acb(re2[place], im2[place]) * delayed_factor
                sizes[k] += abs(entry)
                defects[k] += abs(product if place else product - 1)

        size = reduce(arb.max, sizes) * unit
        rounding = size * self._alpha * (multiplier_bound * plain.error + delayed.error)
        return size, residual, reduce(arb.max, defects) + arb(0, rounding.upper())


class _Rounded:
    """A sequence as Gaussian integers times `unit`, within `error` in ℓ¹."""

    def __init__(self, x: Sequence, order: int) -> None:
        self.unit = arb(2) ** (-ctx.prec // 2) * norm(x).upper().max(arb(1))
        re = {beta: nearby_integer(entry.real / self.unit) for beta, entry in x.items()}
        im = {beta: nearby_integer(entry.imag / self.unit) for beta, entry in x.items()}
        self.error = norm({beta: entry - acb(re[beta], im[beta]) * self.unit for beta, entry in x.items()})
        self._re, self._im = (
            [
                fmpz_poly(_spread({g: y[g] for g in y if g[1] <= b}, 2 * b + 1, order + 1))
                for b in range(order + 1)
            ]
            for y in (re, im)
        )

    def times(self, re: fmpz_poly, im: fmpz_poly, a: int, b: int) -> tuple[fmpz_poly, fmpz_poly]:
        """The product with re + i·im, of stride 2b + 1. It is right at the multi-indices up to (a, b)."""
        length = a * (2 * b + 1) + b + 1
        x, y = self._re[b].truncate(length), self._im[b].truncate(length)
        real, imaginary = re.mul_low(x, length), im.mul_low(y, length)
        return real - imaginary, (re + im).mul_low(x + y, length) - real - imaginary
