"""The operator L = Z − G, in units of the scales. See docs/orbits.md, "Core and tail"."""

from itertools import accumulate

from flint import acb, acb_mat, arb, arb_mat, fmpq

from ddeverify.core.checks import less, require
from ddeverify.orbits.centre import Centre, Gradient


class Coupling:
    """G on the core |k| ≤ M, for every g whose columns lie within `error` of the gradient's.

    The core's entries are ordered by variable, and then by mode from −M to M.
    """

    def __init__(self, centre: Centre, gradient: Gradient, error: arb, core: int) -> None:
        self._centre, self.core = centre, core
        self.modes = range(-core, core + 1)
        self.size = len(centre.waves) * len(self.modes)
        self.damping = [arb(0)] * len(centre.waves)  # a_i
        self.norms: list[arb] = []  # ‖g_j‖
        self._bands: list[dict[int, list[acb]]] = []  # g_{oj,k} for |k| ≤ 2M
        self._beyond: list[list[arb]] = []  # [j][K] ≥ Σ_{k>K} ‖g_{j,k}‖, but for the error
        self._error = error
        blur = acb(arb(0, error.abs_upper()), arb(0, error.abs_upper()))
        for column, i, e in zip(gradient, centre.variables, centre.multipliers, strict=True):
            bands = {o: [g[k] + blur for k in range(-2 * core, 2 * core + 1)] for o, g in column.items()}
            if e.is_present and i in column:
                mean = column[i][0].real.mid()
                self.damping[i] -= mean
                bands[i][2 * core] -= mean
            top = max(centre.claim.samples // 2, 2 * core + 1)
            sizes = [sum((abs(g[k]) for g in column.values()), arb(0)) for k in range(top, 0, -1)]
            beyond = list(accumulate(sizes))[::-1]
            self.norms.append(sum((abs(band[2 * core]) for band in bands.values()), 2 * beyond[0] + error))
            self._bands.append(bands)
            self._beyond.append(beyond)

    def matrix(self, diagonal: list[acb], factors: list[list[acb]]) -> acb_mat:
        """The diagonal minus G, with factors[j][l + M] in the place of e_j(z_l)."""
        width = len(self.modes)
        columns = [[acb(0)] * self.size for _ in range(self.size)]
        for bands, i, row in zip(self._bands, self._centre.variables, factors, strict=True):
            for place, factor in enumerate(row):
                column, first = columns[i * width + place], 2 * self.core - place
                for o, band in () if factor.is_zero() else bands.items():
                    rows = slice(o * width, (o + 1) * width)
                    pairs = zip(column[rows], band[first : first + width], strict=True)
                    column[rows] = [entry - g * factor for entry, g in pairs]
        for place, entry in enumerate(diagonal):
            columns[place][place] += entry
        return acb_mat(columns).transpose()

    def diagonal(self, points: list[acb]) -> list[acb]:
        """Z, from the z_l."""
        return [z + a for a in self.damping for z in points]

    def by_column(self, values: list[list[arb]]) -> list[arb]:
        """For each column (l, i), the sum of values[j][l + M] over the probes of variable i."""
        totals = [arb(0)] * self.size
        for i, row in zip(self._centre.variables, values, strict=True):
            for place, value in enumerate(row, i * len(self.modes)):
                totals[place] += value
        return totals

    def tail(self, bounds: list[fmpq], nearest: acb) -> tuple[arb, list[arb], list[arb]]:
        """d, and H_i and t_{l,i} for each column. `nearest` is the tail's z_k nearest to the real axis.

        Proves d < 1, and that the bounds are R_j on the line through that point.
        """
        for j, (e, bound) in enumerate(zip(self._centre.multipliers, bounds, strict=True)):
            holds = e.stays_below(arb(bound), nearest.real)
            require(holds, "multiplier-bound", "{} does not bound the multiplier of probe {}", bound, j)
        sizes, leaks = [], []
        for bound, norm, beyond in zip(bounds, self.norms, self._beyond, strict=True):
            sizes.append([bound * norm] * len(self.modes))
            leaks.append(
                [bound * (beyond[self.core - k] + beyond[self.core + k] + self._error) for k in self.modes]
            )
        totals = self.by_column(sizes)
        entries = self.diagonal([nearest] * len(self.modes))
        ratio = largest([size / abs(entry) for size, entry in zip(totals, entries, strict=True)])
        require(
            less(ratio, 1), "core-size", "beyond the mode {}, G is {} times the diagonal", self.core, ratio
        )
        return ratio, totals, self.by_column(leaks)


def largest(values: list[arb]) -> arb:
    """The maximum of these numbers and 0. It is NaN if one of them is."""
    result = arb(0)
    for value in values:
        result = result.max(value)
    return result


def row(values: list[arb]) -> arb_mat:
    return arb_mat(1, len(values), values)
