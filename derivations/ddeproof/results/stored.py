"""A certificate's files, parsed on demand. The prover wrote them, or the verifier has accepted them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ddeproof.arithmetic.grading import MultiIndex, multi_indices
from ddeproof.certificate.documents import Document
from ddeproof.model.encoding import decode_system
from ddeproof.model.tree import System


@dataclass(frozen=True)
class StoredSeries:
    """One variable's stored coefficients: (re, im, exponent) for each multi-index from degree 1 on.

    `error` bounds their ℓ¹ distance from the whole true series.
    """

    coefficients: list[tuple[int, int, int]]
    error: Fraction


class Stored:
    def __init__(self, texts: Mapping[str, str]) -> None:
        self.texts = dict(texts)
        self._documents: dict[str, Document] = {}

    def __reduce__(self) -> tuple[type["Stored"], tuple[dict[str, str]]]:
        return Stored, (self.texts,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stored) and self.texts == other.texts

    def __hash__(self) -> int:
        return hash(frozenset(self.texts.items()))

    def __getitem__(self, stage: str) -> Document:
        if stage not in self._documents:
            self._documents[stage] = json.loads(self.texts[stage].removeprefix("\ufeff"))
        return self._documents[stage]

    @cached_property
    def system(self) -> System:
        return decode_system(self["problem"])

    @property
    def kind(self) -> str:
        return str(self["problem"]["kind"])

    @property
    def expansion(self) -> Document | None:
        """Return a document that holds `scale` and `order`, if the certificate has manifolds."""
        stage = {"manifolds": "manifold-dde", "published": "centre"}.get(self.kind)
        return self[stage] if stage else None

    def indices(self) -> list[MultiIndex]:
        dimension, order = len(self["spectrum"]["dde"]), self.expansion["order"] if self.expansion else 0
        return [index for degree in range(1, order + 1) for index in multi_indices(dimension, degree)]

    def tails(self, side: str) -> list[Fraction]:
        if self.kind == "published":
            return [Fraction(self[f"radii-{side}"]["radius"])]
        return [Fraction(bound) for bound in self[f"manifold-{side}"]["tail"]]

    def series(self, side: str) -> list[StoredSeries]:
        if self.kind == "published":
            centre, (radius,) = self["centre"], self.tails(side)
            return [StoredSeries(_entries(centre)[1:], radius)]
        return [
            StoredSeries(
                [entry for block in blocks for entry in _entries(block)],
                sum((int(block["radius"]) * Fraction(2) ** block["exponent"] for block in blocks), tail),
            )
            for blocks, tail in zip(self[f"manifold-{side}"]["coefficients"], self.tails(side), strict=True)
        ]


def _entries(block: Document) -> list[tuple[int, int, int]]:
    return [(int(re), int(im), block["exponent"]) for re, im in zip(block["re"], block["im"], strict=True)]
