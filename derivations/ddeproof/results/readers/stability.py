"""The kind `stability`: a branch over a range of one parameter, and the crossings of both sides."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import count
from typing import Any, cast

from ddeproof.certificate.documents import Document
from ddeproof.model.renaming import all_names
from ddeproof.model.tree import Delayed, Parameter, probes
from ddeproof.results.crossings import Crossing, Stretch, Stretches
from ddeproof.results.enclosure import as_json, read_enclosure
from ddeproof.results.readers import range_wording
from ddeproof.results.readers.base import SIDES, Reader
from ddeproof.results.readers.ranged import Arc, BranchPoint, Ranged
from ddeproof.results.stored import Stored


class StabilityReader(Reader):
    def __init__(self, stored: Stored) -> None:
        super().__init__(stored)
        branch, pairs = stored["branch"], stored["comparison"]["pairs"]
        self.precision: int = branch["precision"]
        # The system may spell the name otherwise than the certificate does.
        position = [name for name, _ in stored["problem"]["parameters"]].index(branch["parameter"])
        self.free_parameters = (self.system.parameters[position][0],)
        sides = {
            side: _side(stored[f"crossings-{side}"], {pair[side]: pair for pair in pairs}) for side in SIDES
        }
        dde, ode = (sides[side].crossings for side in SIDES)
        lower, upper = map(Fraction, branch["range"])
        self.ranged = Ranged(
            self.free_parameters[0],
            lower,
            upper,
            tuple(map(self._arc, branch["arcs"])),
            sides,
            tuple((dde[pair["dde"]], ode[pair["ode"]]) for pair in pairs),
            frozenset(all_names(self.system)),
        )

    def _arc(self, arc: Document) -> Arc:
        points = tuple(self._point([point["at"]] * 2, point) for point in arc["points"])
        below, above = (
            arc[key] and self._point(arc[key]["at"], arc[key]) for key in ("fold_below", "fold_above")
        )
        return Arc(points, below, above)

    def _point(self, at: Sequence[str], point: Document) -> BranchPoint:
        values = map(read_enclosure, point["equilibrium"])
        return BranchPoint(read_enclosure(at), dict(zip(self.system.variables, values, strict=True)))

    def entries(self) -> dict[str, Any]:
        ranged = self.ranged
        return {
            "status": ranged.status,
            "precision": self.precision,
            "parameter": ranged.name,
            "range": (ranged.lower, ranged.upper),
            "branch": [
                {"over": (arc.lower, arc.upper), "points": [point._asdict() for point in arc.points]}
                for arc in ranged.arcs
            ],
            "folds": [fold._asdict() for fold in ranged.folds],
            **{side: _side_entries(ranged, side) for side in SIDES},
        }

    def claims(self) -> list[str]:
        is_delay = any(
            isinstance(probe, Delayed) and probe.delay == Parameter(self.ranged.name)
            for probe in probes(self.system)
        )
        return range_wording.claims(self.ranged, self.n, is_delay)

    def details(self) -> list[tuple[str, str]]:
        return range_wording.details(self.ranged)

    def notes(self) -> list[str]:
        return range_wording.notes(self.ranged)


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


def _side_entries(ranged: Ranged, side: str) -> dict[str, Any]:
    gaps = [{"over": (gap.lower, gap.upper), "kind": gap.kind} for gap in ranged.gaps(side)]
    return stretches_json(ranged.sides[side]) | {"undecided": gaps}


def stretches_json(proved: Stretches) -> dict[str, Any]:
    entries = {
        "unstable": proved.unstable,
        "crossings": list(map(_crossing_entries, proved.crossings)),
        "stable": [{"from": start, "to": end} for start, end in proved.stable],
        "stretches": [{"over": (x.lower, x.upper), "unstable": x.unstable} for x in proved.stretches],
    }
    return cast(dict[str, Any], as_json(entries))


def _crossing_entries(x: Crossing) -> dict[str, Any]:
    common = {"kind": x.kind, "at": x.at, "speed": x.speed, "at_error": x.at_error}
    if x.kind != "hopf":
        return common
    return common | {
        "frequency": x.frequency,
        "frequency_error": x.frequency_error,
        "lyapunov": x.lyapunov,
        "criticality": x.criticality,
    }
