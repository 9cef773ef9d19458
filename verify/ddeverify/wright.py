"""The map F of the kind `published`, and its derivative J, at the centre x̂.

See docs/certificates.md, "Kind `published`". A Cauchy product is a product of polynomials in s, with
σ₁ = s^stride and σ₂ = s, as long as the powers of σ₂ stay below the stride.
"""

from collections.abc import Mapping
from functools import reduce
from typing import TypeVar

from flint import acb, acb_poly, arb, ctx, fmpz, fmpz_poly

from ddeverify.certificate import Certificate
from ddeverify.fields import Dyadics
from ddeverify.recursion import Side
from ddeverify.series import nearby_integer

Index = tuple[int, int]
Sequence = dict[Index, acb]
T = TypeVar("T")


def norm(x: Sequence) -> arb:
    return sum(map(abs, x.values()), arb(0))


def _spread(x: Mapping[Index, T], stride: int, rows: int) -> list[T | int]:
    """The coefficients of the polynomial in s."""
    return [x.get((a, b), 0) for a in range(rows) for b in range(stride)]


class WrightOperator:
    def __init__(self, certificate: Certificate, side: Side, alpha: arb) -> None:
        root, order = side.roots[0].value, certificate.order
        indices = [(k - b, b) for k in range(2 * order + 1) for b in range(k + 1)]
        points = {(a, b): a * root + b * root.conjugate() for a, b in indices}
        self._alpha, self._order, self._scale = alpha, order, certificate.scale
        self._multiplier = {beta: side.delta.multipliers[0].value(z) for beta, z in points.items()}
        self._delta = {beta: z + alpha * self._multiplier[beta] for beta, z in points.items()}
        self.centre = dict(zip(certificate.indices, certificate.centre.balls(), strict=True))
        self.delayed = {beta: self._multiplier[beta] * x for beta, x in self.centre.items()}  # ρx̂
        self._columns = {(a, b): [g for g in self.centre if g[0] <= a and g[1] <= b] for a, b in self.centre}

    def norm_and_residual(self, inverse: list[Dyadics]) -> tuple[arb, arb]:
        """‖Ā‖ and ‖A F(x̂)‖."""
        centre, delta, stride = self.centre, self._delta, 2 * self._order + 1
        left, right = (acb_poly(_spread(x, stride, self._order + 1)) for x in (centre, self.delayed))
        product = left * right * self._alpha
        image = {(a, b): delta[a, b] * centre.get((a, b), 0) + product[a * stride + b] for a, b in delta}
        image |= {(0, 0): centre[0, 0]} | {beta: centre[beta] - self._scale for beta in ((1, 0), (0, 1))}

        residual = norm({beta: image[beta] / delta[beta] for beta in image if beta not in centre})
        sums = dict.fromkeys(centre, arb(0))
        for columns, row in zip(self._columns.values(), inverse, strict=True):
            total = acb(0)
            for gamma, entry in zip(columns, row.balls(), strict=True):
                total += entry * image[gamma]
                sums[gamma] += abs(entry)
            residual += abs(total)
        return reduce(arb.max, sums.values()), residual

    def defect(self, inverse: list[Dyadics], inverse_norm: arb, multiplier_bound: arb) -> arb:
        """An upper bound of ‖I − ĀJ‖, given ‖Ā‖ and R ≥ |e(z_γ)| for all γ.

        J_δγ is [δ = γ] if |δ| < 2, and otherwise Δ(z_γ) [δ = γ] + α e(z_γ) x̂_{δ−γ} + α (ρx̂)_{δ−γ}.
        Rounding x̂ and ρx̂ moves each column of J by at most α (R·error + error).
        """
        plain, delayed = _Rounded(self.centre, self._order), _Rounded(self.delayed, self._order)
        unit = inverse[0].unit()
        diagonal = {g: (self._delta[g] if sum(g) >= 2 else acb(1)) * unit for g in self.centre}
        plain_factor = {g: self._multiplier[g] * self._alpha * plain.unit * unit for g in self.centre}
        delayed_factor = self._alpha * delayed.unit * unit
        sums = dict.fromkeys(self.centre, arb(0))
        for ((a, b), columns), row in zip(self._columns.items(), inverse, strict=True):
            # Σ_δ Ā_βδ x_{δ−γ} is the coefficient at β − γ of the product of x with the reversed row.
            stride = 2 * b + 1
            places = [(a - i) * stride + b - j for i, j in columns]
            re, im = ([fmpz(0)] * (a + 1) * stride for _ in range(2))
            for gamma, place, x, y in zip(columns, places, row.re, row.im, strict=True):
                if sum(gamma) >= 2:
                    re[place], im[place] = x, y
            (re1, im1), (re2, im2) = (x.times(fmpz_poly(re), fmpz_poly(im), a, b) for x in (plain, delayed))
            for gamma, place, x, y in zip(columns, places, row.re, row.im, strict=True):
                entry = acb(x, y) * diagonal[gamma] + acb(re1[place], im1[place]) * plain_factor[gamma]
                entry += acb(re2[place], im2[place]) * delayed_factor
                sums[gamma] += abs(entry if place else entry - 1)
        rounding = inverse_norm * self._alpha * (multiplier_bound * plain.error + delayed.error)
        return reduce(arb.max, sums.values()) + rounding


class _Rounded:
    """A sequence as Gaussian integers times `unit`, within `error` in ℓ¹."""

    def __init__(self, x: Sequence, order: int) -> None:
        self.unit = arb(2) ** (-48 - ctx.prec // 8) * norm(x).upper().max(arb(1))
        re = {beta: nearby_integer(entry.real / self.unit) for beta, entry in x.items()}
        im = {beta: nearby_integer(entry.imag / self.unit) for beta, entry in x.items()}
        self.error = norm({beta: entry - acb(re[beta], im[beta]) * self.unit for beta, entry in x.items()})
        self._polynomials = [
            [
                fmpz_poly(_spread({g: part[g] for g in x if g[1] <= b}, 2 * b + 1, order + 1))
                for part in (re, im)
            ]
            for b in range(order + 1)
        ]

    def times(self, re: fmpz_poly, im: fmpz_poly, a: int, b: int) -> tuple[fmpz_poly, fmpz_poly]:
        """The product with re + i·im, of stride 2b + 1. It is right at the multi-indices up to (a, b)."""
        own_re, own_im = (part.truncate((a + 1) * (2 * b + 1)) for part in self._polynomials[b])
        return re * own_re - im * own_im, re * own_im + im * own_re
