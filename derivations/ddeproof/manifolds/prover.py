"""The search for a proof: it runs the stages, and starts again with more bits or a smaller scale."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias, TypeVar

from ddeproof import limits
from ddeproof.arithmetic import upper
from ddeproof.arithmetic.precision import OUT_OF_RANGE, Undecided, precision
from ddeproof.compiled.model import Model, check_constants
from ddeproof.errors import NotProved
from ddeproof.manifolds import decay
from ddeproof.manifolds.both_sides import BothSides
from ddeproof.manifolds.coefficients import Recursion
from ddeproof.manifolds.distance import NodeDistance, distance_at_nodes
from ddeproof.manifolds.expansion import Expansion
from ddeproof.manifolds.order import Comparison, MoreBits, OrderSearch, SmallerScale
from ddeproof.manifolds.pairing import Mismatch, Pairing, pair_roots
from ddeproof.model.problem import Problem
from ddeproof.spectrum.equilibrium import Equilibrium
from ddeproof.spectrum.failures import NeedsPrecision
from ddeproof.spectrum.sides import (
    Side,
    Spectrum,
    prove_dde_spectrum,
    prove_ode_side,
    root_boxes,
    stated_digits,
)
from ddeproof.symbolic.discretisation import derive_discretisation

# Told the name of the stage under way, and the degree if it has one.
Progress: TypeAlias = Callable[[str, int | None], None]
_Result = TypeVar("_Result")

# A question that this many bits leave open is reported, unless the user gives more.
_DECIDING_BITS = 512
_RESCALINGS = 8
_DIGITS_AT_NODES = 5


@dataclass(frozen=True)
class Outcome:
    """`comparison` is None at a stable equilibrium."""

    pairing: Pairing
    comparison: Comparison | None
    at_nodes: NodeDistance | None


class Prover:
    """Proves one problem, for one n or for several, which then share the DDE's side and the scale."""

    def __init__(self, problem: Problem, progress: Progress | None = None) -> None:
        check_constants(problem)
        self.problem = problem
        self._progress: Progress = progress or (lambda stage, degree: None)
        self._bits = problem.precision or _whole_words(
            max(128, math.ceil(problem.digits * math.log2(10)) + 80)
        )
        self._deciding_bits = max(_DECIDING_BITS, 2 * self._bits)
        self._scale = problem.scale
        self._dde: tuple[Model, Equilibrium, Side] | None = None
        self._dde_expansions: dict[tuple[Fraction, tuple[int, ...]], Expansion] = {}

    @property
    def has_dde_spectrum(self) -> bool:
        """After a failure, False means that the DDE itself has failed, as it would for every n."""
        return self._dde is not None

    def spectrum(self, n: int) -> Spectrum:
        return self._with_enough_bits(lambda prover: prover._spectrum(n))

    def manifolds(self, n: int, at_nodes: bool = False) -> Outcome:
        outcome = self._with_enough_bits(lambda prover: prover._manifolds(n, at_nodes))
        if outcome.comparison:
            self.problem = replace(self.problem, scale=self._scale)
        return outcome

    def _with_enough_bits(self, work: Callable[["Prover"], _Result]) -> _Result:
        while True:
            try:
                return work(self)
            except MoreBits as request:
                self._use_bits(request.bits)
            except (NeedsPrecision, Undecided) as failure:
                if self._bits >= min(self._deciding_bits, limits.PRECISION) or (
                    self.problem.precision and self._bits >= _DECIDING_BITS
                ):
                    raise _final(failure, self._bits) from None
                if self.problem.precision:
                    raise self._too_few_bits(work) from None
                self._use_bits(2 * self._bits)
            except OUT_OF_RANGE:
                raise NotProved(
                    "limit",
                    "A number is too large or too small for the arithmetic. Rescale time or the variables.",
                ) from None

    def _use_bits(self, bits: int) -> None:
        self._bits = min(_whole_words(bits), limits.PRECISION)
        self._dde, self._dde_expansions = None, {}

    def _too_few_bits(self, work: Callable[["Prover"], object]) -> NotProved:
        """Tell a lack of bits from a real obstacle, which the trial raises."""
        trial = Prover(replace(self.problem, precision=None), self._progress)
        trial._with_enough_bits(work)
        return NotProved(
            "limit", f"{self._bits} bits are too few for this proof. Try --precision {trial._bits}."
        )

    def _spectrum(self, n: int) -> Spectrum:
        self._progress("discretisation", None)
        discretisation = derive_discretisation(n)
        self._progress("spectrum", None)
        self._dde = self._dde or prove_dde_spectrum(self.problem, precision(self._bits))
        model, equilibrium, dde = self._dde
        ode = prove_ode_side(model, equilibrium, discretisation)
        # Boxes that cannot be stated must fail here, where more bits can still be tried.
        for side in (dde, ode):
            root_boxes(side, stated_digits(self.problem))
        spectrum = Spectrum(model, discretisation, equilibrium, dde, ode)
        if not self.problem.precision and self._bits < self._deciding_bits and not _is_sharp(spectrum):
            raise MoreBits(2 * self._bits)
        return spectrum

    def _manifolds(self, n: int, at_nodes: bool) -> Outcome:
        spectrum = self._spectrum(n)
        try:
            pairing = pair_roots(spectrum)
        except Mismatch as mismatch:
            if self.problem.precision and not _is_sharp(spectrum):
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
        trial = Prover(replace(self.problem, precision=None), self._progress)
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
            self._scale = decay.automatic_scale(
                _recursion(pairing, spectrum.dde, Fraction(1)), problem.digits
            )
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


def _recursion(pairing: Pairing, side: Side, scale: Fraction) -> Recursion:
    return Recursion(side, pairing.spectrum.equilibrium.linearisation, pairing.components, scale)


def _whole_words(bits: int) -> int:
    return -(-bits // 64) * 64


def _is_sharp(spectrum: Spectrum) -> bool:
    """Tell whether the roots, and the equilibrium's components that are not near 0, have 18 digits."""
    intervals = [root.value.real for side in (spectrum.dde, spectrum.ode) for root in side.roots]
    intervals += [value for value in spectrum.equilibrium.values if value.excludes_zero()]
    return all(upper.mul(x.width(), 10**18) < x.magnitude() for x in intervals)


def _final(failure: NeedsPrecision | Undecided, bits: int) -> NotProved:
    if isinstance(failure, Undecided):
        return NotProved(
            "limit", f"{bits} bits leave a step undecided ({failure}). Try a higher --precision."
        )
    if failure.reason in ("no-equilibrium", "not-analytic"):
        return NotProved(failure.reason, failure.message)
    return NotProved(failure.reason, f"{failure.message} (Tried with {bits} bits; --precision gives more.)")
