"""One row of a study. Every number in it comes from its certificate, in exact arithmetic."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from ddeproof.arithmetic import decimals
from ddeproof.results.enclosure import ComplexEnclosure, Enclosure, enclosure_json, gap
from ddeproof.studies.attempt import Attempt

_ERROR_DIGITS = 6


@dataclass(frozen=True, slots=True, kw_only=True)
class Row:
    """The result at one n and one value of each swept parameter. What is not proved is None.

    `reason` and `message` are None unless the row has failed. A failed row still has its equilibrium and both
    dimensions if the spectra are proved. docs/studies.md describes the fields.
    """

    parameters: dict[str, Fraction] = field(hash=False)
    n: int
    reason: str | None = None
    message: str | None = None
    verified: bool = False
    unstable_dimension: int | None = None
    ode_unstable_dimension: int | None = None
    scale: Fraction | None = None
    distance: Enclosure | None = None
    distance_at_nodes: Enclosure | None = None
    eigenvalue_error: Enclosure | None = None
    equilibrium: dict[str, Enclosure] | None = field(default=None, hash=False)
    branch: int | None = None
    certificate: Path | None = None

    @property
    def status(self) -> str:
        return "failed" if self.reason else "proved"

    def to_dict(self) -> dict[str, Any]:
        """Return the row as `--json` prints it, without the fields that are None."""
        equilibrium = {name: enclosure_json(value) for name, value in (self.equilibrium or {}).items()}
        entries = {
            "parameters": {name: decimals.text(value) for name, value in self.parameters.items()},
            "n": self.n,
            "status": self.status,
            "reason": self.reason,
            "message": self.message,
            "verified": self.verified,
            "unstable_dimension": self.unstable_dimension,
            "ode_unstable_dimension": self.ode_unstable_dimension,
            "scale": self.scale and decimals.text(self.scale),
            "distance": self.distance and enclosure_json(self.distance),
            "distance_at_nodes": self.distance_at_nodes and enclosure_json(self.distance_at_nodes),
            "eigenvalue_error": self.eigenvalue_error and enclosure_json(self.eigenvalue_error),
            "equilibrium": equilibrium or None,
            "branch": self.branch,
            "certificate": self.certificate and str(self.certificate),
        }
        return {key: value for key, value in entries.items() if value is not None}


def row_of(result: Attempt, parameters: Mapping[str, Fraction], n: int) -> Row:
    row = Row(parameters=dict(parameters), n=n, reason=result.reason, message=result.message)
    proof = result.proof
    if proof is None:
        return row
    dde, ode = proof.dde.eigenvalues, proof.ode.eigenvalues
    return replace(
        row,
        verified=proof.verified,
        unstable_dimension=len(dde),
        ode_unstable_dimension=len(ode),
        scale=proof.scale,
        distance=proof.distance,
        distance_at_nodes=proof.distance_at_nodes,
        # Only a certificate with manifolds proves that the k-th roots of both sides are a pair.
        eigenvalue_error=eigenvalue_error(dde, ode) if proof.distance else None,
        equilibrium=proof.equilibrium,
    )


def eigenvalue_error(dde: Sequence[ComplexEnclosure], ode: Sequence[ComplexEnclosure]) -> Enclosure:
    """Enclose max_k |z_k − w_k| for all z_k in `dde[k]` and w_k in `ode[k]`.

    Over two rectangles, |z − w|² is least, and greatest, where the gaps of both coordinates are.
    """
    gaps = [(gap(z.re, w.re), gap(z.im, w.im)) for z, w in zip(dde, ode, strict=True)]
    least = max(re.lower**2 + im.lower**2 for re, im in gaps)
    most = max(re.upper**2 + im.upper**2 for re, im in gaps)
    ends = decimals.square_root(mpq(least))[0], decimals.square_root(mpq(most))[1]
    return Enclosure(*map(decimals.as_fraction, ends)).rounded(_ERROR_DIGITS)
