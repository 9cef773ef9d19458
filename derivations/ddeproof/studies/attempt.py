"""One proof of a study, whose failure is a result like any other."""

import math
import re
from dataclasses import dataclass, replace

from ddeproof import limits
from ddeproof.api import proof_from
from ddeproof.arithmetic import upper
from ddeproof.errors import DDEProofError, unsupported
from ddeproof.manifolds.prover import Outcome, Prover
from ddeproof.manifolds.stage_files import manifolds_certificate
from ddeproof.model.problem import Problem
from ddeproof.progress import Progress
from ddeproof.results.proof import Proof
from ddeproof.results.result import reader_of
from ddeproof.spectrum.sides import stated_digits
from ddeproof.spectrum.stage_files import spectrum_certificate

# Failures that say nothing of the problem. They fail the whole study, and a later run tries again.
ACCIDENTS = ("not-verified", "internal-error", "worker-died")
# What reading a file that anybody may have written can raise.
MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)

_AFTER_THE_SPECTRUM = ("dimension-mismatch", "resonance", "scale-too-large", "limit")
_ERROR_DIGITS = 8


@dataclass(frozen=True)
class Attempt:
    """`reason` is None after a success. After a failure, `proof` holds the two spectra if they are proved."""

    proof: Proof | None = None
    reason: str | None = None
    message: str | None = None


def is_coherent(result: Attempt) -> bool:
    """Tell whether the certificate bears out the status, if that is read from a file."""
    proof, is_complete = result.proof, False
    if proof is not None:
        if not isinstance(proof, Proof) or reader_of(proof).kind not in ("spectrum", "manifolds"):
            return False
        # A certificate of the roots in another half-plane says nothing of stability.
        if proof.right_of:
            return False
        is_complete = proof.distance is not None or not (proof.dde.eigenvalues or proof.ode.eigenvalues)
    if result.reason is None:
        return is_complete and result.message is None
    return (
        not is_complete and bool(re.fullmatch("[a-z-]+", result.reason)) and isinstance(result.message, str)
    )


def attempt(
    prover: Prover, n: int, at_nodes: bool, verify: bool, progress: Progress | None = None
) -> Attempt:
    try:
        if prover.problem.right_of:
            raise unsupported("A study counts the roots right of the imaginary axis. Remove right_of.")
        outcome = prover.manifolds(n, at_nodes)
        texts = manifolds_certificate(_with_sharp_roots(prover.problem, outcome), outcome)
        return Attempt(proof_from(texts, verify, progress))
    except DDEProofError as error:
        failure = Attempt(None, error.reason, error.message)
    if failure.reason not in _AFTER_THE_SPECTRUM:
        return failure
    try:
        texts = spectrum_certificate(prover.problem, prover.spectrum(n))
        return replace(failure, proof=proof_from(texts, verify))
    except DDEProofError as error:
        return Attempt(None, error.reason, error.message) if error.reason in ACCIDENTS else failure


def _with_sharp_roots(problem: Problem, outcome: Outcome) -> Problem:
    """Ask for root boxes that are narrow beside the eigenvalue error, as far as the precision has them."""
    spectrum = outcome.pairing.spectrum
    pairs = [(x.value, y.value) for x, y in zip(spectrum.dde.roots, spectrum.ode.roots, strict=True)]
    if not pairs:
        return problem
    bits = upper.log2(max(x.size for x, _ in pairs)) - upper.log2(max((x - y).size for x, y in pairs))
    digits = math.ceil(min(bits * math.log10(2) + _ERROR_DIGITS, limits.DIGITS))
    return replace(problem, digits=digits) if digits > stated_digits(problem) else problem
