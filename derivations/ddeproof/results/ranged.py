"""All that a certificate of the kind `stability` claims, and what it leaves open."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ddeproof.results.crossings import Crossing, Stretches
from ddeproof.results.enclosure import Enclosure


class BranchPoint(NamedTuple):
    at: Enclosure
    equilibrium: dict[str, Enclosure]


class Arc(NamedTuple):
    """A piece of the branch without a gap. The first and the last of its points are its ends."""

    points: tuple[BranchPoint, ...]
    fold_below: BranchPoint | None
    fold_above: BranchPoint | None

    @property
    def lower(self) -> Fraction:
        return self.points[0].at.lower

    @property
    def upper(self) -> Fraction:
        return self.points[-1].at.upper

    @property
    def is_exact(self) -> bool:
        return all(x.lower == x.upper for x in self.points[0].equilibrium.values())


class Gap(NamedTuple):
    """A part of the range in which one side is not decided.

    `kind` is "fold" if the branch ends there in a fold, "no-branch" if it is not followed so far, and
    otherwise "sliver". `counts` are the unstable roots just below and above, where those are proved.
    """

    lower: Fraction
    upper: Fraction
    kind: str
    counts: tuple[int | None, int | None]


# A part of the range that the branch does not reach is a sliver up to this share of the range.
_SLIVER = Fraction(1, 10**4)


@dataclass(frozen=True)
class Ranged:
    """`pairs` has the corresponding crossings of the DDE and the ODE, and `taken` all the user's names."""

    name: str
    lower: Fraction
    upper: Fraction
    arcs: tuple[Arc, ...]
    sides: dict[str, Stretches]
    pairs: tuple[tuple[Crossing, Crossing], ...]
    taken: frozenset[str]

    def label(self, side: str, at: Enclosure) -> str:
        """Call a crossing by its side and its number, as in D1 and O2. The letter gives way to the user's."""
        letter = side[0].upper()
        while any(re.fullmatch(f"{letter}_?[0-9]+", name) for name in self.taken):
            letter += side[0].upper()
        return f"{letter}{[crossing.at for crossing in self.sides[side].crossings].index(at) + 1}"

    @property
    def folds(self) -> list[BranchPoint]:
        return [fold for arc in self.arcs for fold in (arc.fold_below, arc.fold_above) if fold]

    @property
    def status(self) -> str:
        return "partial" if any(map(self.gaps, self.sides)) else "proved"

    def gaps(self, side: str) -> list[Gap]:
        stretches = self.sides[side].stretches
        starts = [(self.lower, None), *((stretch.upper, stretch.unstable[-1]) for stretch in stretches)]
        ends = [*((stretch.lower, stretch.unstable[0]) for stretch in stretches), (self.upper, None)]
        return [
            Gap(lo, hi, self._kind(lo, hi), (below, above))
            for (lo, below), (hi, above) in zip(starts, ends, strict=True)
            if lo < hi
        ]

    def has_branch(self, lo: Fraction, hi: Fraction) -> bool:
        return any(arc.lower <= lo and hi <= arc.upper for arc in self.arcs)

    def _kind(self, lo: Fraction, hi: Fraction) -> str:
        turning = [arc.lower for arc in self.arcs if arc.fold_below]
        turning += [arc.upper for arc in self.arcs if arc.fold_above]
        if any(lo <= end <= hi for end in turning):
            return "fold"
        is_narrow = hi - lo <= (self.upper - self.lower) * _SLIVER
        return "sliver" if is_narrow or self.has_branch(lo, hi) else "no-branch"
