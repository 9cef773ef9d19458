"""The characteristic matrix Δ of one side, and what a walk along a vertical line proves about it.

See docs/method.md, "Perturbed matrices", "Counting roots" and "Tail".
"""

from collections.abc import Callable, Iterator
from itertools import count, pairwise, product

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq

from ddeverify.core.checks import at_most, require, shown
from ddeverify.core.matrices import identity, inverse, magnitudes, margin
from ddeverify.core.multipliers import Multiplier

MAX_STEPS = 500_000


class Characteristic:
    """Δ(z)_{oi} = z δ_{oi} − Σ A_{oj} e_j(z), over the probes j with i(j) = i."""

    def __init__(
        self, rows: list[dict[int, arb]], variables: list[int], multipliers: list[Multiplier]
    ) -> None:
        self.size, self.multipliers = len(rows), multipliers
        entries = [(o, variables[j], j, a) for o, row in enumerate(rows) for j, a in row.items()]
        self._terms = [entry for entry in entries if not entry[3].is_zero()]
        # Δ⁻¹ is a polynomial in Δ, so its entry (i, o) is 0 unless a chain of entries leads from i to o.
        linked = {(i, i) for i in range(self.size)} | {(o, i) for o, i, _, _ in self._terms}
        for via, i, o in product(range(self.size), repeat=3):
            if (i, via) in linked and (via, o) in linked:
                linked.add((i, o))
        self.linked = sorted(linked)
        self._unlinked = set(product(range(self.size), range(self.size))) - linked

    def values(self, z: acb) -> list[acb]:
        """e_j(z) for each probe."""
        distinct = {e: e.value(z) for e in set(self.multipliers)}
        return [distinct[e] for e in self.multipliers]

    def assemble(self, diagonal: acb, values: list[acb]) -> acb_mat:
        matrix = acb_mat(identity(self.size)) * diagonal
        for o, i, j, a in self._terms:
            matrix[o, i] -= a * values[j]
        return matrix

    def at(self, z: acb) -> acb_mat:
        return self.assemble(z, self.values(z))

    def slope(self, z: acb) -> acb_mat:
        return self.assemble(acb(1), [e.slope(z) for e in self.multipliers])

    def invert(self, matrix: acb_mat, z: acb) -> acb_mat:
        """Prove that the matrix Δ(z) is invertible, and enclose its inverse."""
        result = inverse(matrix)
        finite = all(entry.is_finite() for entry in result.entries())
        require(shown(finite), "invertible", "the characteristic matrix may be singular at {}", z)
        for place in self._unlinked:
            result[place] = 0
        return result

    def _walk(
        self, x: arb, accept: Callable[[arb_mat, arb_mat], bool]
    ) -> Iterator[tuple[acb, acb_mat, arb_mat]]:
        """Cover x + i[0, ∞) with steps and the far field. Yields z, Δ(z), |Δ(z)⁻¹| at the ends of the steps.

        On each piece, Δ = Δ₀(I − X) with |X| ≤ G and |Δ₀⁻¹| ≤ base, and `accept(G, base)` holds.
        """
        bounds = {e: e.bounds(x) for e in set(self.multipliers)}
        sizes, slopes = arb_mat(self.size, self.size), arb_mat(identity(self.size))  # H and L
        for o, i, j, a in self._terms:
            size, slope = bounds[self.multipliers[j]]
            sizes[o, i] += abs(a) * size
            slopes[o, i] += abs(a) * slope
        y, step = arb(0), arb(1)
        for steps in count():
            require(steps < MAX_STEPS, "step-count", "{} steps do not cover the line Re z = {}", steps, x)
            z = acb(x, y)
            matrix = self.at(z)
            base = magnitudes(self.invert(matrix, z))
            yield z, matrix, base
            if y > 0 and accept(sizes / y, identity(self.size) / y):
                return
            rate = base * slopes
            trials = (step * 2 / 2**k for k in range(ctx.prec))
            step = next((trial for trial in trials if accept(rate * trial, base)), arb(0))
            y, previous = (y + step).lower(), y
            require(shown(y > previous), "step-length", "the walk along the line stalls at {}", z)

    def count_unstable_roots(self) -> arb:
        """Prove that det Δ has no root on the imaginary axis, and enclose the number to its right."""
        walk = self._walk(arb(0), lambda g, _: margin(g) >= 0.25)
        points, determinants = zip(*((z, matrix.det()) for z, matrix, _ in walk), strict=True)
        start = (1 - determinants[0].real.sgn()) * arb.pi() / 2  # φ(0), which is 0 or π
        end = start + sum((new / old).arg() for old, new in pairwise(determinants))  # φ(Y)
        psi = (determinants[-1] / points[-1] ** self.size).arg()
        k = (end - self.size * arb.pi() / 2 - psi) / (2 * arb.pi())
        return arb(start / arb.pi() - 2 * k)

    def check_inverse_at(self, z: acb, found: arb_mat, bound: list[list[fmpq]]) -> None:
        for i, o in product(range(self.size), repeat=2):
            holds = at_most(found[i, o], bound[i][o])
            detail = "at {}, entry {} of the inverse needs a bound of {}, not {}"
            require(holds, "inverse-bound", detail, z, (i, o), found[i, o], bound[i][o])

    def check_inverse_bound(self, x: arb, bound: list[list[fmpq]]) -> None:
        """Prove |Δ⁻¹| ≤ bound on Re z ≥ x. Needs x > 0, and no root of det Δ there."""
        limits = arb_mat(bound)

        def accept(g: arb_mat, base: arb_mat) -> bool:
            if not margin(g) > 0:
                return False
            found = (identity(self.size) - g).solve(base, nonstop=True, algorithm="lu")
            return all(found[place] <= limits[place] for place in self.linked)

        for z, _, base in self._walk(x, accept):
            # Without some room, the steps would shrink for ever in front of a point where the bound fails.
            self.check_inverse_at(z, base * (1 + 2**-14), bound)
