"""The claims of the stage `spectrum`, checked for form only. See docs/certificates.md."""

from dataclasses import dataclass

from ddeverify.core.certificate import SIDES, Certificate
from ddeverify.core.fields import Box, Field, Interval
from ddeverify.core.relations import Relations, read_relations

KEYS = ("precision", "equilibrium", *SIDES)
NEW_KEYS = ("relations",)  # of format 2, and all optional


@dataclass(frozen=True)
class Spectrum:
    precision: int
    equilibrium: list[Interval]
    relations: Relations
    roots: dict[str, list[Box]]


def keys(certificate: Certificate) -> tuple[str, ...]:
    return KEYS + NEW_KEYS if certificate.format >= 2 else KEYS


def read(certificate: Certificate) -> Spectrum:
    with certificate.open("spectrum", *keys(certificate)) as content:
        return read_spectrum(certificate, content, 0, 100)


def read_spectrum(certificate: Certificate, content: Field, least: int, most: int) -> Spectrum:
    """Read an open stage `spectrum`, with from `least` to `most` roots on each side."""
    variables = certificate.problem.variables
    return Spectrum(
        precision=content["precision"].count(16, 8192),
        equilibrium=content["equilibrium"].each(Field.interval, len(variables)),
        relations=read_relations(content["relations"], variables) if content.has("relations") else {},
        roots={side: [item.box() for item in content[side].items(least, most)] for side in SIDES},
    )
