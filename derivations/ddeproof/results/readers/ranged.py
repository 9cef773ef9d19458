"""All that a certificate of the kind `stability` claims, and what it leaves open."""

import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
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

    `kind` is "fold" next to an arc that ends in one, and otherwise "sliver" if it is narrow. A wide one is
    "unfinished" on an arc, and else "no-branch". `counts` are the unstable roots at its ends, if proved.
    """

    lower: Fraction
    upper: Fraction
    kind: str
    counts: tuple[int | None, int | None]


# A gap is a sliver up to this share of the range.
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
            Gap(
                start,
                end,
                self._kind(start, end),
                (below if start == lo else None, above if end == hi else None),
            )
            for (lo, below), (hi, above) in zip(starts, ends, strict=True)
            for start, end in pairwise(self._cuts(lo, hi))
        ]

    def _cuts(self, lo: Fraction, hi: Fraction) -> list[Fraction]:
        """Cut a gap at the ends of the arcs, so that one word describes each part. A sliver stays whole."""
        ends = [end for arc in self.arcs for end in (arc.lower, arc.upper) if lo < end < hi]
        return sorted({lo, hi, *([] if self._kind(lo, hi) == "sliver" else ends)})

    def has_branch(self, lo: Fraction, hi: Fraction) -> bool:
        return any(arc.lower <= lo and hi <= arc.upper for arc in self.arcs)

    def _kind(self, lo: Fraction, hi: Fraction) -> str:
        below = any(arc.fold_below and lo < arc.lower <= hi for arc in self.arcs)
        if below or any(arc.fold_above and lo <= arc.upper < hi for arc in self.arcs):
            return "fold"
        if hi - lo <= (self.upper - self.lower) * _SLIVER:
            return "sliver"
        return "unfinished" if self.has_branch(lo, hi) else "no-branch"
