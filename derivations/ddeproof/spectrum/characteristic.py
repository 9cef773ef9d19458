"""The characteristic matrix Δ of one side."""

from collections.abc import Sequence

from gmpy2 import mpq

from ddeproof.arithmetic import upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.interval import Interval
from ddeproof.arithmetic.upper import Bound
from ddeproof.compiled.linearisation import Linearisation
from ddeproof.compiled.model import Model
from ddeproof.spectrum.multipliers import Multipliers


class Characteristic:
    """Δ(z) = zI − Σ_j (∂f/∂u_j) e_j(z) 𝐞ᵀ_{i(j)}. `name` is "DDE" or "ODE"."""

    def __init__(
        self, name: str, model: Model, linearisation: Linearisation, multipliers: Multipliers
    ) -> None:
        self.name = name
        self.model = model
        self.multipliers = multipliers
        self.precision = model.precision
        self.size = len(model.tape.outputs)
        # (equation, variable, probe, ∂f/∂u) for each partial derivative that is not exactly 0.
        self.couplings: list[tuple[int, int, int, Interval]] = [
            (equation, model.readings[j].variable, j, partial)
            for equation, output in enumerate(model.tape.outputs)
            for j, partial in linearisation.gradients[output].items()
        ]
        self._discs = [Ball.enclosing(partial) for *_, partial in self.couplings]
        self._zero, self._one = Ball.of(0, model.precision), Ball.of(1, model.precision)

    def at(self, z: Ball) -> list[list[Ball]]:
        return self.assembled(z, self.multipliers.at(z))

    def derivative_at(self, z: Ball) -> list[list[Ball]]:
        return self.assembled(self._one, self.multipliers.derivatives_at(z))

    def assembled(self, diagonal: Ball, multipliers: Sequence[Ball]) -> list[list[Ball]]:
        rows = [[self._zero] * self.size for _ in range(self.size)]
        for k, row in enumerate(rows):
            row[k] = diagonal
        for (equation, variable, j, _), partial in zip(self.couplings, self._discs, strict=True):
            rows[equation][variable] -= partial * multipliers[j]
        return rows

    def gain(self, bounds: Sequence[Bound], diagonal: Bound = upper.ZERO) -> list[list[Bound]]:
        """Return H ≥ |Δ(z) − zI| where `bounds` ≥ |e_j(z)|, plus `diagonal`·I."""
        rows = [[diagonal if i == o else upper.ZERO for i in range(self.size)] for o in range(self.size)]
        for (equation, variable, j, _), partial in zip(self.couplings, self._discs, strict=True):
            rows[equation][variable] = upper.mul_add(partial.size, bounds[j], rows[equation][variable])
        return rows

    def derivative_bound(self, edge: mpq) -> list[list[Bound]]:
        """Return L ≥ |Δ′| on Re z ≥ edge. The ODE needs τ·edge > −1/2."""
        return self.gain(self.multipliers.derivative_bounds(edge), upper.ONE)
