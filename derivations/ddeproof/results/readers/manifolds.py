"""The kind `manifolds`."""

from fractions import Fraction

from ddeproof.certificate.documents import Document
from ddeproof.results.enclosure import Enclosure, read_enclosure
from ddeproof.results.readers.expansion import ExpansionReader, StoredSeries, read_coefficients
from ddeproof.results.stored import Stored


class ManifoldsReader(ExpansionReader):
    def __init__(self, stored: Stored) -> None:
        super().__init__(stored, stored["manifold-dde"])
        self.components = tuple(stored["manifold-dde"]["components"])
        if at_nodes := stored["distance"]["at_nodes"]:
            self.distance_at_nodes = read_enclosure(at_nodes["distance"])

    def tail(self, side: str) -> dict[str, Fraction]:
        bounds = map(Fraction, self._stored[f"manifold-{side}"]["tail"])
        return dict(zip(self.system.variables, bounds, strict=True))

    def series(self, side: str) -> list[StoredSeries]:
        variables = self._stored[f"manifold-{side}"]["coefficients"]
        return [
            StoredSeries(
                [entry for block in blocks for entry in read_coefficients(block)],
                sum(map(_radius, blocks), tail),
            )
            for blocks, tail in zip(variables, self.tail(side).values(), strict=True)
        ]

    def radii_by_degree(self, side: str) -> list[Fraction]:
        """Bound the ℓ¹ error of the stored coefficients of each degree, over all variables."""
        degrees = zip(*self._stored[f"manifold-{side}"]["coefficients"], strict=True)
        return [sum(map(_radius, blocks), Fraction(0)) for blocks in degrees]

    def distance_by_degree(self) -> list[Enclosure]:
        return list(map(read_enclosure, self._stored["distance"]["by_degree"]))


def _radius(block: Document) -> Fraction:
    return int(block["radius"]) * Fraction(2) ** int(block["exponent"])
