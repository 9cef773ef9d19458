"""The claims of each stage, read and checked for form only. See docs/certificates.md."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from math import comb

from flint import fmpq, fmpz

from ddeverify.core.checks import require, stage
from ddeverify.core.fields import Box, Dyadics, Field, Interval
from ddeverify.core.files import ALL_STAGES, STAGES, digest, parse
from ddeverify.core.problem import Problem

FORMAT = 1
SIDES = ("dde", "ode")
MAX_COEFFICIENTS = 500_000
RADII_BOUNDS = ("Y0", "Z0", "Z1", "Z2", "radius")
RESOLVENT_BOUNDS = ("epsilon", "multiplier_bound", "inverse_bound")


@dataclass(frozen=True)
class Manifold:
    scale: fmpq
    order: int
    components: list[str]
    coefficients: list[list[tuple[Dyadics, fmpz]]]  # [variable][degree − 1] = (centres, radius)
    edge: fmpq
    abscissa: fmpq
    multiplier_bounds: list[fmpq]
    inverse_bounds: list[list[fmpq]]
    tail: list[fmpq]


@dataclass(frozen=True)
class Radii:
    inverse: list[Dyadics]  # the rows of Ā
    bounds: dict[str, fmpq]


class Certificate:
    """Every claim of a certificate. All of it is read before any of it is proved."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self._texts, self._present = texts, set(texts)
        self._hashes: dict[str, str] = {}
        with self._open("problem", "kind", "variables", "parameters", "equations") as content:
            self.kind = content["kind"].choice(STAGES)
            self.problem = Problem(content)
            foreign = sorted((self._present & ALL_STAGES) - set(STAGES[self.kind]))
            require(not foreign, "foreign-stage", "the kind {} has no stages {}", self.kind, foreign)
        with self._open("discretisation", "n", "node_polynomial", "denominator") as content:
            self.n = content["n"].count(1, 200)
            self.node_polynomial = content["node_polynomial"].integers(self.n + 1)
            self.denominator = content["denominator"].integers(self.n + 1)
        self._read_spectrum()
        if self.kind == "manifolds":
            self.manifolds = {side: self._read_manifold(side) for side in SIDES}
            self._read_distance()
        if self.kind == "published":
            self._read_centre()
            self.radii = {side: self._read_radii(side) for side in SIDES}
            with self._open("distance", "distance") as content:
                self.distance = _distance(content["distance"])

    @contextmanager
    def _open(self, name: str, *keys: str) -> Iterator[Field]:
        with stage(name):
            require(name in self._present, "missing-stage", "the certificate has no such file")
            content = Field(parse(name, self._texts[name]), name)
            content["format"].count(FORMAT, FORMAT)
            content["stage"].choice([name])
            content.only("format", "stage", "builds_on", *keys)
            linked = content["builds_on"].value == self._hashes
            require(linked, "hashes", "builds_on does not list the hashes of {}", list(self._hashes))
            yield content
            self._hashes[name] = digest(content.value)

    def _read_spectrum(self) -> None:
        extra = ["all_ode_roots"] if self.kind == "published" else []
        with self._open("spectrum", "precision", "equilibrium", *SIDES, *extra) as content:
            self.precision = content["precision"].count(16, 8192)
            self.equilibrium = content["equilibrium"].each(Field.interval, len(self.problem.variables))
            least, most = {"spectrum": (0, 100), "manifolds": (1, 100), "published": (2, 2)}[self.kind]
            self.roots = {side: [item.box() for item in content[side].items(least, most)] for side in SIDES}
            self.all_ode_roots: list[Box] = content[extra[0]].each(Field.box, self.n + 1) if extra else []

    def _read_manifold(self, side: str) -> Manifold:
        variables, d = self.problem.variables, len(self.roots[side])
        m = len(variables)
        with self._open(f"manifold-{side}", *Manifold.__annotations__) as content:
            order = content["order"].count(1, 2000)
            size = m * comb(order + d, d)
            require(size <= MAX_COEFFICIENTS, "coefficient-count", "{} coefficients are too many", size)
            return Manifold(
                scale=content["scale"].positive(),
                order=order,
                components=content["components"].each(lambda name: name.choice(variables), d),
                coefficients=content["coefficients"].each(lambda blocks: _blocks(blocks, order, d), m),
                edge=content["edge"].positive(),
                abscissa=content["abscissa"].positive(),
                multiplier_bounds=content["multiplier_bounds"].each(Field.number, len(self.problem.probes)),
                inverse_bounds=content["inverse_bounds"].each(lambda row: row.each(Field.number, m), m),
                tail=content["tail"].each(Field.nonnegative, m),
            )

    def _read_distance(self) -> None:
        with self._open("distance", "distance", "by_degree", "at_nodes") as content:
            self.distance = _distance(content["distance"])
            self.by_degree = content["by_degree"].each(_distance, self.manifolds["dde"].order)
            self.at_nodes: tuple[Interval, fmpq] | None = None
            if (nodes := content["at_nodes"]).value is not None:
                nodes.only("distance", "profile_bound")
                self.at_nodes = _distance(nodes["distance"]), nodes["profile_bound"].positive()

    def _read_centre(self) -> None:
        with self._open("centre", "scale", "order", "exponent", "re", "im") as content:
            self.scale = content["scale"].positive()
            self.order = content["order"].count(1, 50)
            self.indices = [(k - b, b) for k in range(self.order + 1) for b in range(k + 1)]
            self.centre = content["exponent"].dyadics(content["re"], content["im"], len(self.indices))

    def _read_radii(self, side: str) -> Radii:
        extra = ("M", *RESOLVENT_BOUNDS) if side == "ode" else ()
        with self._open(f"radii-{side}", "inverse", *RADII_BOUNDS, *extra) as content:
            bounds = {key: content[key].nonnegative() for key in RADII_BOUNDS}
            if extra:
                bounds["M"] = fmpq(content["M"].count(self.order + 1, 10**19))
                bounds |= {key: content[key].positive() for key in RESOLVENT_BOUNDS}
            inverse, size = content["inverse"], len(self.indices)
            inverse.only("exponent", "re", "im")
            rows = zip(self.indices, inverse["re"].items(size), inverse["im"].items(size), strict=True)
            exponent = inverse["exponent"]
            return Radii([exponent.dyadics(re, im, (a + 1) * (b + 1)) for (a, b), re, im in rows], bounds)


def _blocks(field: Field, order: int, d: int) -> list[tuple[Dyadics, fmpz]]:
    blocks = []
    for degree, block in enumerate(field.items(order), 1):
        block.only("exponent", "re", "im", "radius")
        centres = block["exponent"].dyadics(block["re"], block["im"], comb(degree + d - 1, degree))
        blocks.append((centres, block["radius"].integer()))
    return blocks


def _distance(field: Field) -> Interval:
    field.items(2)[0].nonnegative()
    return field.interval()
