"""What every public result has, and the package's own way to its certificate."""

import html
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ddeproof.certificate.folder import write_certificate
from ddeproof.results.enclosure import as_json
from ddeproof.results.readers import READERS
from ddeproof.results.readers.base import Reader
from ddeproof.results.stored import Stored


@dataclass(frozen=True, repr=False)
class Result:
    """A theorem and its certificate. `verified` tells whether the independent verifier has accepted it."""

    _stored: Stored
    verified: bool
    # What the search has noticed beside the theorem. The certificate does not hold it.
    _notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def equations(self) -> tuple[str, ...]:
        """The first-order system as it was understood."""
        return tuple(reader_of(self).equations)

    @property
    def parameters(self) -> dict[str, str]:
        """The exact value used for each parameter."""
        return reader_of(self).parameters

    @property
    def n(self) -> int:
        return reader_of(self).n

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the certificate. An earlier one in `folder` is replaced at one stroke; other files stay."""
        return write_certificate(self._stored.texts, Path(folder))

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints, except for the certificate's path."""
        reader = reader_of(self)
        problem = {"equations": reader.equations, "parameters": reader.parameters, "n": reader.n}
        return {"status": "proved", "verified": self.verified, **problem, **as_json(reader.entries())}

    def __repr__(self) -> str:
        return reader_of(self).statement(self.verified, notes_of(self))

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def reader_of(result: Result) -> Reader:
    return READERS[result._stored.kind](result._stored)


def notes_of(result: Result) -> list[str]:
    return [*reader_of(result).notes(), *result._notes]


def texts_of(result: Result) -> dict[str, str]:
    """Return the text of each stage's file."""
    return result._stored.texts
