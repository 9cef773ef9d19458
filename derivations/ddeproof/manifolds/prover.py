"""The search for a proof: it runs the stages, and starts again with more bits or a smaller scale."""

import math
from dataclasses import dataclass, replace

from gmpy2 import mpq

from ddeproof import limits
from ddeproof.errors import NotProved
from ddeproof.manifolds import decay
from ddeproof.manifolds.both_sides import BothSides
from ddeproof.manifolds.coefficients import Recursion
from ddeproof.manifolds.distance import NodeDistance, distance_at_nodes
from ddeproof.manifolds.expansion import Expansion
from ddeproof.manifolds.order import Comparison, OrderSearch, SmallerScale
from ddeproof.manifolds.pairing import Mismatch, Pairing, pair_roots
from ddeproof.model.problem import Problem
from ddeproof.progress import Progress
from ddeproof.spectrum.failures import NeedsPrecision
from ddeproof.spectrum.search import SpectrumSearch, is_sharp
from ddeproof.spectrum.sides import (
    Side,
    Spectrum,
)

_RESCALINGS = 8
_DIGITS_AT_NODES = 5


@dataclass(frozen=True)
class Outcome:
    """`comparison` is None at a stable equilibrium."""

    pairing: Pairing
    comparison: Comparison | None
    at_nodes: NodeDistance | None


class Prover(SpectrumSearch):
    """Proves one problem, for one n or for several, which then share the DDE's side and the scale."""

    def __init__(self, problem: Problem, progress: Progress | None = None) -> None:
        super().__init__(problem, progress)
        self._scale = problem.scale
        self._dde_expansions: dict[tuple[mpq, tuple[int, ...]], Expansion] = {}

    def manifolds(self, n: int, at_nodes: bool = False) -> Outcome:
        outcome = self._with_enough_bits(lambda prover: prover._manifolds(n, at_nodes))
        if outcome.comparison:
            self.problem = replace(self.problem, scale=self._scale)
        return outcome

    def _use_bits(self, bits: int) -> None:
        super()._use_bits(bits)
        self._dde_expansions = {}

    def _manifolds(self, n: int, at_nodes: bool) -> Outcome:
        spectrum = self._spectrum(n)
        try:
            pairing = pair_roots(spectrum)
        except Mismatch as mismatch:
            if self.problem.precision and not is_sharp(spectrum):
                raise NeedsPrecision(mismatch.reason, mismatch.message) from None
            raise NotProved(mismatch.reason, f"{mismatch.message} {self._advice_on_n(spectrum)}") from None
        if not pairing.components:
            return Outcome(pairing, None, None)
        digits = max(self.problem.digits, _DIGITS_AT_NODES if at_nodes else 0)
        comparison = self._compare(replace(self.problem, n=n, digits=digits), pairing)
        if not at_nodes:
            return Outcome(pairing, comparison, None)
        self._progress("distance at the nodes", None)
        return Outcome(
            pairing, comparison, distance_at_nodes(comparison.dde, comparison.ode, spectrum.discretisation)
        )

    def _advice_on_n(self, spectrum: Spectrum) -> str:
        trial = SpectrumSearch(replace(self.problem, precision=None), self._progress)
        # Chebyshev nodes resolve e^{λθ} from about n = |λ|τ/2 on.
        turning = max((abs(root.value.guess().imag) for root in spectrum.dde.roots), default=0)
        least = math.ceil(min(0.56 * turning * spectrum.model.max_delay.guess(), limits.N))
        n = spectrum.discretisation.n
        while n < limits.N:
            n = min(max(n + 1 + n // 4, least), limits.N)
            try:
                pair_roots(trial.spectrum(n))
            except NotProved:
                continue
            return f"Try -n {n}."
        return f"No larger n that was tried, up to {limits.N}, resolves them. Change a parameter."

    def _compare(self, problem: Problem, pairing: Pairing) -> Comparison:
        spectrum = pairing.spectrum
        if self._scale is None:
            self._scale = decay.automatic_scale(_recursion(pairing, spectrum.dde, mpq(1)), problem.digits)
        for _ in range(_RESCALINGS):
            key = (self._scale, pairing.components)
            if key not in self._dde_expansions:
                self._dde_expansions = {key: Expansion(_recursion(pairing, spectrum.dde, self._scale))}
            sides = self._dde_expansions[key], Expansion(_recursion(pairing, spectrum.ode, self._scale))
            both = BothSides(*(side.recursion for side in sides))

            def advance(order: int, both: BothSides = both) -> None:
                self._progress("coefficients", order)
                both.extend_to(order)

            try:
                return OrderSearch(problem, self._scale, *sides, advance).run()
            except SmallerScale as request:
                self._scale = request.scale
            finally:
                both.close()
        raise NotProved(
            "limit", "No scale that was tried closes the proof. Give --scale and --order yourself."
        )


def _recursion(pairing: Pairing, side: Side, scale: mpq) -> Recursion:
    return Recursion(side, pairing.spectrum.equilibrium.linearisation, pairing.components, scale)
