"""The kind `spectrum`: an equilibrium and the unstable roots of both sides."""

from typing import Any

from ddeproof.results.enclosure import ComplexEnclosure, box_json, enclosure_json, read_box, read_enclosure
from ddeproof.results.readers.base import SIDES, Reader
from ddeproof.results.stored import Stored
from ddeproof.results.wording import SHOWN_DIGITS, counted, indented, paragraph, relation


class SpectrumReader(Reader):
    def __init__(self, stored: Stored) -> None:
        super().__init__(stored)
        stage = stored["spectrum"]
        self.precision: int = stage["precision"]
        self.equilibrium = dict(
            zip(self.system.variables, map(read_enclosure, stage["equilibrium"]), strict=True)
        )
        self.is_exact = all(value.lower == value.upper for value in self.equilibrium.values())
        self.roots = {side: tuple(map(read_box, stage[side])) for side in SIDES}
        self.unstable_dimension = len(self.roots["dde"])

    def json(self) -> dict[str, Any]:
        return {
            "precision": self.precision,
            "unstable_dimension": self.unstable_dimension,
            "equilibrium": {name: enclosure_json(value) for name, value in self.equilibrium.items()},
            "eigenvalues": {side: list(map(box_json, roots)) for side, roots in self.roots.items()},
        }

    def claims(self) -> list[str]:
        # The printed box is wider than the checked one, and may hold further equilibria.
        which = "the equilibrium" if self.is_exact else "a common equilibrium with"
        return [
            f"and its pseudospectral ODE with n = {self.n}. Both have {which}",
            indented(f"{name} {relation(value)}" for name, value in self.equilibrium.items()),
            paragraph(self._conclusion()),
        ]

    def _conclusion(self) -> str:
        dde, ode = map(_unstable_roots, map(len, self.roots.values()))
        if dde != ode:
            return f"It is hyperbolic for both. The DDE has {dde}, but the ODE has {ode}."
        if not self.unstable_dimension:
            return "It is asymptotically stable for both, so there is no unstable manifold to compare."
        return f"It is hyperbolic for both, each with {dde}."

    def details(self) -> list[tuple[str, str]]:
        return [
            ("" if k else f"{side.upper()} roots", _root(root))
            for side, roots in self.roots.items()
            for k, root in enumerate(root for root in roots if root.im.upper >= 0)
        ]

    def notes(self) -> list[str]:
        if len(self.roots["ode"]) == self.unstable_dimension:
            return []
        # The counts may agree at a smaller n too, and need not agree at the next one.
        return ["To compare manifolds, try another n. As n grows, the ODE's roots approach the DDE's."]


def _unstable_roots(count: int) -> str:
    return f"exactly {counted(count, 'unstable root')}" if count else "no unstable root"


def _root(root: ComplexEnclosure) -> str:
    real = root.re.rounded(SHOWN_DIGITS)
    return f"{real} ± {root.im.rounded(SHOWN_DIGITS)}i" if root.im.upper else str(real)
