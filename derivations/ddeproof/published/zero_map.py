"""The map F whose zero is the sequence of a manifold's coefficients, for either side.

With z_β = ⟨λ,β⟩, e the multiplier of x(t − 1) and (ρx)_β = e(z_β) x_β,

    F(x)_0 = x_0,     F(x)_β = x_β − ξ  (|β| = 1),     F(x)_β = Δ(z_β) x_β + α (x ∗ ρx)_β  (|β| ≥ 2).
"""

from functools import lru_cache
from itertools import product

from gmpy2 import mpq

from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.grading import Grading
from ddeproof.arithmetic.homogeneous import Part
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.series import Series
from ddeproof.arithmetic.sparse import SparseMatrix
from ddeproof.spectrum.sides import Side

# Conjugation exchanges σ₁ and σ₂.
GRADING = Grading((1, 0))

_JACOBIAN_EXPONENT = -64
# The number of β with |β| ≤ 1.
_LINEAR_ROWS = 3


def position(first: int, second: int) -> int:
    """Return the place of β = (first, second) in a list by degree, and within a degree by `second`."""
    degree = first + second
    return degree * (degree + 1) // 2 + second


@lru_cache(maxsize=1)
def convolution_pattern(order: int) -> list[dict[int, int]]:
    """For each β with |β| ≤ order, map the position of each γ ≤ β, in order, to that of β − γ."""
    rows = []
    for degree in range(order + 1):
        for b1, b2 in GRADING.layout(degree).indices:
            below = product(range(b1 + 1), range(b2 + 1))
            rows.append(dict(sorted((position(g1, g2), position(b1 - g1, b2 - g2)) for g1, g2 in below)))
    return rows


class ZeroMap:
    """F of one side, on series of the given order N.

    `multipliers`, `deltas` and `inverse_deltas` hold e, Δ and 1/Δ at the z_β with β₁ ≥ β₂, by degree.
    """

    def __init__(self, side: Side, alpha: Interval, scale: mpq, order: int) -> None:
        self.alpha, self.order = alpha, order
        self.precision = working = alpha.precision
        root, characteristic = side.roots[0].value, side.characteristic
        self.multipliers: list[list[Ball]] = []
        self.deltas: list[list[Ball]] = []
        heights = [Ball.enclosing(Interval.of(0, working), root.imag * k) for k in range(2 * order + 1)]
        for degree in range(2 * order + 1):
            abscissa = Ball.enclosing(root.real * degree)
            points = [abscissa + height for height in heights[degree::-2]]
            # x(t − 1) is the first probe.
            values = [characteristic.multipliers.at(z) for z in points]
            self.multipliers.append([e[0] for e in values])
            self.deltas.append(
                [characteristic.assembled(z, e)[0][0] for z, e in zip(points, values, strict=True)]
            )
        # F does not use Δ in the degrees 0 and 1, and it vanishes at the roots.
        self.inverse_deltas = [[], [], *([d.reciprocal() for d in row] for row in self.deltas[2:])]
        first_order = Part.enclosing(GRADING, 1, [Ball.of(scale, working)])
        self._linear = Series((Part(GRADING, 0, working), first_order))

    def rho(self, x: Series) -> Series:
        return x.times(self.multipliers)

    def __call__(self, x: Series) -> Series:
        """Enclose F(x), which has order 2N."""
        higher = x.times(self.deltas) + (x * self.rho(x)).scaled(self.alpha)
        return x.head(1) - self._linear + higher.tail(1)

    def recursion(self) -> Series:
        """Enclose the zero of F up to degree N, from x_β = −α (x ∗ ρx)_β / Δ(z_β)."""
        x = self._linear
        minus_alpha = -Ball.enclosing(self.alpha)
        weights = [[minus_alpha * e for e in row] for row in self.multipliers[: self.order + 1]]
        feedback = x.times(weights)
        for degree in range(2, self.order + 1):
            part = x.product_part(feedback, degree).times(self.inverse_deltas[degree])
            x = Series((*x.parts, part))
            feedback = Series((*feedback.parts, part.times(weights[degree])))
        return x

    def jacobian(self, x: Series) -> SparseMatrix:
        """Enclose J = π_N DF(x) π_N, for x of order N.

        DF(x)v is v in the degrees 0 and 1, and Δ(z_β) v_β + (αρx ∗ v + αx ∗ ρv)_β above.
        """
        alpha_x = x.scaled(self.alpha)
        with_rho_x, with_x, e, diagonal = (
            SparseMatrix.vector(discs, _JACOBIAN_EXPONENT)
            for discs in (
                self.rho(alpha_x).coefficients(),
                alpha_x.coefficients(),
                self._listed(self.multipliers),
                [Ball.of(1, self.precision)] * _LINEAR_ROWS + self._listed(self.deltas)[_LINEAR_ROWS:],
            )
        )
        pattern = convolution_pattern(self.order)
        higher_rows = [row if k >= _LINEAR_ROWS else {} for k, row in enumerate(pattern)]
        products = with_rho_x.spread(higher_rows) + with_x.spread(higher_rows).scaled_columns(e)
        return products + diagonal.diagonal()

    def _listed(self, halves: list[list[Ball]]) -> list[Ball]:
        """List a table's values for every β with |β| ≤ N."""
        return [
            half[second] if second < len(half) else half[degree - second].conjugate()
            for degree, half in enumerate(halves[: self.order + 1])
            for second in range(degree + 1)
        ]
