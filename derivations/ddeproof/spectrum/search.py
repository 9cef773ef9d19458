"""The search for the spectra: it starts again with more bits until each question is decided."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Self, TypeVar

from ddeproof import limits
from ddeproof.arithmetic import upper
from ddeproof.arithmetic.precision import OUT_OF_RANGE, Undecided, precision
from ddeproof.compiled.model import Model, check_constants
from ddeproof.errors import NotProved
from ddeproof.model.problem import Problem
from ddeproof.progress import Progress
from ddeproof.spectrum.equilibrium import Equilibrium
from ddeproof.spectrum.failures import MoreBits, NeedsPrecision
from ddeproof.spectrum.sides import (
    Side,
    Spectrum,
    prove_dde_spectrum,
    prove_ode_side,
    root_boxes,
    stated_digits,
)
from ddeproof.symbolic.discretisation import derive_discretisation

_Result = TypeVar("_Result")

# A question that this many bits leave open is reported, unless the user gives more.
_DECIDING_BITS = 512


class SpectrumSearch:
    """Proves the spectra of one problem, for one n or for several, which then share the DDE's side."""

    def __init__(self, problem: Problem, progress: Progress | None = None) -> None:
        check_constants(problem)
        self.problem = problem
        self._progress: Progress = progress or (lambda stage, degree: None)
        self._bits = problem.precision or _whole_words(
            max(128, math.ceil(problem.digits * math.log2(10)) + 80)
        )
        self._deciding_bits = max(_DECIDING_BITS, 2 * self._bits)
        self._dde: tuple[Model, Equilibrium, Side] | None = None

    @property
    def has_dde_spectrum(self) -> bool:
        """After a failure, False means that the DDE itself has failed, as it would for every n."""
        return self._dde is not None

    def spectrum(self, n: int) -> Spectrum:
        return self._with_enough_bits(lambda prover: prover._spectrum(n))

    def _with_enough_bits(self, work: Callable[[Self], _Result]) -> _Result:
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
        self._dde = None

    def _too_few_bits(self, work: Callable[[Self], object]) -> NotProved:
        """Tell a lack of bits from a real obstacle, which the trial raises."""
        trial = type(self)(replace(self.problem, precision=None), self._progress)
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
        if not self.problem.precision and self._bits < self._deciding_bits and not is_sharp(spectrum):
            raise MoreBits(2 * self._bits)
        return spectrum


def _whole_words(bits: int) -> int:
    return -(-bits // 64) * 64


def is_sharp(spectrum: Spectrum) -> bool:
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
