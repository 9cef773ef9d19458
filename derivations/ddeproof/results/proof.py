"""The result of a proof."""

from __future__ import annotations

import html
import os
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from ddeproof import limits
from ddeproof.arithmetic import decimals
from ddeproof.certificate.folder import write_certificate
from ddeproof.model import printing
from ddeproof.results.enclosure import Enclosure, box_json, enclosure_json, read_enclosure
from ddeproof.results.manifold import Manifold
from ddeproof.results.stored import Stored


@dataclass(frozen=True, repr=False)
class Proof:
    """A theorem and its certificate. `verified` tells whether the independent verifier has accepted it.

    `scale`, `order`, `distance` and `digits` are None where there is no manifold: at a stable equilibrium,
    and from `roots`.
    """

    _stored: Stored = field(repr=False)
    verified: bool

    @property
    def equations(self) -> tuple[str, ...]:
        """The first-order system as it was understood."""
        return tuple(printing.equation_lines(self._stored.system))

    @property
    def parameters(self) -> dict[str, str]:
        """The exact value used for each parameter."""
        return {name: printing.text(tree) for name, tree in self._stored.system.parameters}

    @property
    def equilibrium(self) -> dict[str, Enclosure]:
        boxes = map(read_enclosure, self._stored["spectrum"]["equilibrium"])
        return dict(zip(self._stored.system.variables, boxes, strict=True))

    @property
    def n(self) -> int:
        return int(self._stored["discretisation"]["n"])

    @property
    def precision(self) -> int:
        return int(self._stored["spectrum"]["precision"])

    @property
    def dde(self) -> Manifold:
        return Manifold("dde", self._stored)

    @property
    def ode(self) -> Manifold:
        return Manifold("ode", self._stored)

    @property
    def unstable_dimension(self) -> int:
        """The DDE's number of unstable roots. Only `roots` allows the ODE's to differ."""
        return len(self._stored["spectrum"]["dde"])

    @property
    def scale(self) -> Fraction | None:
        expansion = self._stored.expansion
        return Fraction(expansion["scale"]) if expansion else None

    @property
    def order(self) -> int | None:
        expansion = self._stored.expansion
        return int(expansion["order"]) if expansion else None

    @property
    def components(self) -> tuple[str, ...]:
        """For each unstable root, the variable whose first-order coefficient equals the scale."""
        expansion = self._stored.expansion
        return tuple(expansion.get("components", self._stored.system.variables * 2)) if expansion else ()

    @property
    def distance(self) -> Enclosure | None:
        return read_enclosure(self._stored["distance"]["distance"]) if self._stored.expansion else None

    @property
    def distance_at_nodes(self) -> Enclosure | None:
        at_nodes = self._stored["distance"].get("at_nodes") if self._stored.expansion else None
        return read_enclosure(at_nodes["distance"]) if at_nodes else None

    @property
    def digits(self) -> int | None:
        """The largest k for which the distance's enclosure has a relative width of at most 10⁻ᵏ."""
        distance = self.distance
        if not distance:
            return None
        if distance.lower == distance.upper:
            # Every k would do, so give the most that can be asked for.
            return limits.DIGITS
        return decimals.correct_digits((distance.lower, distance.upper))

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the certificate. An earlier one in `folder` is replaced at one stroke; other files stay."""
        return write_certificate(self._stored.texts, Path(folder))

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints, except for the certificate's path."""
        sides = {"dde": self.dde, "ode": self.ode}
        result: dict[str, Any] = {
            "status": "proved",
            "verified": self.verified,
            "equations": list(self.equations),
            "parameters": self.parameters,
            "n": self.n,
            "precision": self.precision,
            "unstable_dimension": self.unstable_dimension,
            "equilibrium": {name: enclosure_json(value) for name, value in self.equilibrium.items()},
            "eigenvalues": {
                name: [box_json(root) for root in side.eigenvalues] for name, side in sides.items()
            },
        }
        if self.distance and self.scale:
            tails = {
                name: {variable: _decimal_above(bound) for variable, bound in side.tail.items()}
                for name, side in sides.items()
            }
            result |= {
                "order": self.order,
                "scale": decimals.text(self.scale),
                "components": list(self.components),
            }
            result |= {"tails": tails, "digits": self.digits, "distance": enclosure_json(self.distance)}
            if self._stored.kind == "published":
                result |= {f"r_{name}": tail["x"] for name, tail in tails.items()}
        if self.distance_at_nodes:
            result["distance_at_nodes"] = enclosure_json(self.distance_at_nodes)
        return result

    def __repr__(self) -> str:
        from ddeproof.results.statement import statement

        return statement(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def _decimal_above(bound: Fraction) -> str:
    return enclosure_json(Enclosure(bound, bound))[1]
