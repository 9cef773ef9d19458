"""C(t) and its approximate inverse around one point of a line. See docs/orbits.md, "Steps"."""

from flint import acb, acb_mat, arb, arb_mat, ctx

from ddeverify.core.matrices import identity, magnitudes
from ddeverify.orbits.centre import Centre
from ddeverify.orbits.coupling import Coupling, largest, row
from ddeverify.orbits.guesses import cheap_inverse

TERMS = 20  # p′, the number of Taylor coefficients of C


class Step:
    """C(t₀ + h), and A = Σ A_r hʳ, whose order p grows on demand. t₀ and t₀ + h lie in [0, 1/2]."""

    def __init__(self, centre: Centre, coupling: Coupling, weights: list[arb], abscissa: arb, t: arb) -> None:
        self._coupling, self._frequency = coupling, centre.true_frequency()
        points = [acb(abscissa, (k + t) * self._frequency) for k in coupling.modes]
        powers = [acb(0, self._frequency) ** q for q in range(TERMS)]
        series = {}
        for e in set(centre.multipliers):
            by_mode = [
                [c * power for c, power in zip(e.taylor(z, TERMS), powers, strict=True)] for z in points
            ]
            last = by_mode[-1]  # the mode M fades with 1 − 2t₀ − 2h
            by_mode[-1] = [
                (1 - 2 * t) * c - 2 * lower for c, lower in zip(last, [acb(0), *last[:-1]], strict=True)
            ]
            series[e] = by_mode
        # [q][j][l + M]
        self._factors = [
            [[terms[q] for terms in series[e]] for e in centre.multipliers] for q in range(TERMS)
        ]
        self._terms = [coupling.matrix(coupling.diagonal(points), self._factors[0])]  # C_q
        first, self._bits = cheap_inverse(self._terms[0])
        self._rows = arb_mat([weights, *self._column_bounds(centre, abscissa)])  # w, ℓ_1, …, ℓ_p′
        self._inverses: list[acb_mat] = []  # A_r
        self._tables: list[arb_mat] = []  # the rows times |A_r|
        self._defects: list[arb_mat] = []  # the terms of `low`
        self._traces: list[acb] = []  # the coefficients of the change of log det C
        with ctx.workprec(self._bits):
            self._append(first, -acb_mat(identity(coupling.size)), acb(0))

    @property
    def order(self) -> int:
        return len(self._inverses)

    def _column_bounds(self, centre: Centre, abscissa: arb) -> list[list[arb]]:
        norms, rows = self._coupling.norms, []
        for factors in self._factors[1:]:
            rows.append(
                [[norm * c.abs_upper() for c in line] for norm, line in zip(norms, factors, strict=True)]
            )
        rate = self._frequency / (abscissa - centre.edge)
        last = rate**TERMS + 2 * rate ** (TERMS - 1)  # by (1), and with the fading
        width = len(self._coupling.modes)
        rows.append(
            [[norm * bound * last] * width for norm, bound in zip(norms, centre.overall_bounds, strict=True)]
        )
        bounds = [self._coupling.by_column(values) for values in rows]
        bounds[0] = [bound + self._frequency for bound in bounds[0]]
        return bounds

    def _append(self, inverse: acb_mat, others: acb_mat, trace: acb) -> None:
        """Add A_k. `others` is the coefficient of hᵏ in CA − I without C_0 A_k."""
        defect = magnitudes(others + self._terms[0] * inverse)
        self._defects.append(row([arb(1)] * self._coupling.size) * defect)
        self._inverses.append(inverse)
        self._tables.append(self._rows * magnitudes(inverse))
        self._traces.append(trace)

    def raise_order(self) -> None:
        k, size = self.order, self._coupling.size
        with ctx.workprec(self._bits):
            diagonal = [acb(0, self._frequency)] * size if k == 1 else []
            self._terms.append(self._coupling.matrix(diagonal, self._factors[k]))
            others, trace = acb_mat(size, size), acb(0)
            for q in range(1, k + 1):
                product = self._terms[q] * self._inverses[k - q]
                others += product
                trace += product.trace() * q / k
            self._append((-self._inverses[0] * others.mid()).mid(), others, trace)

    def leak(self) -> arb:
        """The largest entry of w|A_0|."""
        return largest(self._tables[0].tolist()[0])

    def sensitivity(self) -> arb:
        """The largest entry of ℓ_1|A_0|."""
        return largest(self._tables[0].tolist()[1])

    def error(self, reach: arb) -> arb:
        """For |h| ≤ reach: a bound of the error of `turn` if (2) is proved there, and otherwise NaN."""
        size, order = self._coupling.size, self.order
        with ctx.workprec(self._bits):
            powers = [reach**k for k in range(TERMS + order)]
            low, sums = arb_mat(1, size), arb_mat(3, size)
            for r, (table, defect) in enumerate(zip(self._tables, self._defects, strict=True)):
                low += defect * powers[r]
                for_leak = [powers[r]] + [arb(0)] * TERMS
                for_high = [powers[q + r] if q + r >= order else arb(0) for q in range(TERMS + 1)]
                for_slope = [q * powers[q + r] for q in range(TERMS + 1)]
                sums += arb_mat([for_leak, for_high, for_slope]) * table
            leak, high, slope = sums.tolist()
            defects = low + row(high)
            if not largest((defects + row(leak)).entries()) < 1:
                return arb.nan()
            all_low, all_high = sum(low.entries(), arb(0)), sum(high, arb(0))
            gain = largest(slope) / (1 - largest(defects.entries()))
            return 2 * all_high + 2 * gain * (all_low + all_high / (order + 1))

    def turn(self, start: arb, end: arb) -> arb:
        """The change of arg det C from h = start to h = end, up to the error."""
        return sum((trace.imag * (end**k - start**k) for k, trace in enumerate(self._traces) if k), arb(0))
