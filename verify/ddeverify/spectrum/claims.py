"""The claims of the stage `spectrum`, checked for form only. See docs/certificates.md."""

from dataclasses import dataclass

from ddeverify.core.certificate import SIDES, Certificate
from ddeverify.core.fields import Box, Field, Interval

KEYS = ("precision", "equilibrium", *SIDES)


@dataclass(frozen=True)
class Spectrum:
    precision: int
    equilibrium: list[Interval]
    roots: dict[str, list[Box]]


def read(certificate: Certificate) -> Spectrum:
    with certificate.open("spectrum", *KEYS) as content:
        return read_spectrum(certificate, content, 0, 100)


def read_spectrum(certificate: Certificate, content: Field, least: int, most: int) -> Spectrum:
    """Read an open stage `spectrum`, with from `least` to `most` roots on each side."""
    return Spectrum(
        precision=content["precision"].count(16, 8192),
        equilibrium=content["equilibrium"].each(Field.interval, len(certificate.problem.variables)),
        roots={side: [item.box() for item in content[side].items(least, most)] for side in SIDES},
    )
