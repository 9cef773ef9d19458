"""All that a certificate of the kind `stability` claims, and what it leaves open."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import count, pairwise
from typing import NamedTuple

from ddeproof.certificate.documents import Document
from ddeproof.model.letters import FreeLetters
from ddeproof.model.renaming import all_names
from ddeproof.model.tree import Delayed, Parameter, probes
from ddeproof.results.crossings import Crossing, Stretch, Stretches
from ddeproof.results.enclosure import Enclosure, is_point, read_enclosure
from ddeproof.results.readers.base import SIDES
from ddeproof.results.stored import Stored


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
    def sample(self) -> BranchPoint:
        """The point by which texts tell the arc from other branches."""
        return self.points[len(self.points) // 2]

    @property
    def is_exact(self) -> bool:
        return all(map(is_point, self.points[0].equilibrium.values()))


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


class Ranged:
    """`crossings` has each crossing with its side, and `pairs` the corresponding ones, the DDE's first."""

    def __init__(self, stored: Stored) -> None:
        branch, pairs = stored["branch"], stored["comparison"]["pairs"]
        self._system = stored.system
        self.precision: int = branch["precision"]
        # The system may spell the name otherwise than the certificate does.
        position = [name for name, _ in stored["problem"]["parameters"]].index(branch["parameter"])
        self.name: str = self._system.parameters[position][0]
        self.lower, self.upper = map(Fraction, branch["range"])
        self.arcs = tuple(map(self._arc, branch["arcs"]))
        self.points = [point for arc in self.arcs for point in arc.points]
        self.folds = [fold for arc in self.arcs for fold in (arc.fold_below, arc.fold_above) if fold]
        self.sides = {
            side: _side(stored[f"crossings-{side}"], {pair[side]: pair for pair in pairs}) for side in SIDES
        }
        dde, ode = (side.crossings for side in self.sides.values())
        self.pairs = [(dde[pair["dde"]], ode[pair["ode"]]) for pair in pairs]
        self.crossings = [(side, x) for side, proved in self.sides.items() for x in proved.crossings]

    def _arc(self, arc: Document) -> Arc:
        points = tuple(self._point([point["at"]] * 2, point) for point in arc["points"])
        below, above = (
            arc[key] and self._point(arc[key]["at"], arc[key]) for key in ("fold_below", "fold_above")
        )
        return Arc(points, below, above)

    def _point(self, at: Sequence[str], point: Document) -> BranchPoint:
        values = map(read_enclosure, point["equilibrium"])
        return BranchPoint(read_enclosure(at), dict(zip(self._system.variables, values, strict=True)))

    @property
    def is_delay(self) -> bool:
        """Tell whether the parameter is itself a delay."""
        return any(isinstance(x, Delayed) and x.delay == Parameter(self.name) for x in probes(self._system))

    def label(self, side: str, at: Enclosure) -> str:
        """Call a crossing by its side and its number, as in D1 and O2. The letter gives way to the user's."""
        numbered = (name for name in all_names(self._system) if name[-1].isdigit())
        letter = FreeLetters(numbered).take(side[0].upper())
        return f"{letter}{[crossing.at for crossing in self.sides[side].crossings].index(at) + 1}"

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


def _side(stage: Document, pairs: dict[int, Document]) -> Stretches:
    numbers = count()
    return Stretches(
        tuple(
            Stretch(
                Fraction(stretch["over"][0]),
                Fraction(stretch["over"][1]),
                tuple(_crossing(crossing, pairs.get(next(numbers), {})) for crossing in stretch["crossings"]),
                tuple(stretch["unstable"]),
            )
            for stretch in stage["stretches"]
        )
    )


def _crossing(crossing: Document, pair: Document) -> Crossing:
    optional = (crossing.get("frequency"), crossing.get("lyapunov"), pair.get("at"), pair.get("frequency"))
    at, speed = read_enclosure(crossing["at"]), read_enclosure(crossing["speed"])
    return Crossing(crossing["kind"], at, speed, *(ends and read_enclosure(ends) for ends in optional))
