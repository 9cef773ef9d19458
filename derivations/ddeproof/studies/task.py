"""One row of a sweep as a piece of work. What an earlier run left of it counts only after a check."""

from contextlib import suppress
from dataclasses import dataclass, replace

from ddeproof.api import proof_from
from ddeproof.arithmetic.decimals import as_fraction
from ddeproof.errors import DDEProofError
from ddeproof.manifolds.prover import Prover
from ddeproof.model.problem import Problem
from ddeproof.model.tree import Number
from ddeproof.results.proof import Proof
from ddeproof.results.result import reader_of, texts_of
from ddeproof.studies.attempt import MALFORMED, Attempt, attempt, is_coherent
from ddeproof.studies.rows import row_of

# A guess that follows an equilibrium has more correct digits than this.
_GUESS_DIGITS = 15


@dataclass(frozen=True)
class Task:
    """`earlier` is what the study's folder offers for this row. Anybody may have written it."""

    problem: Problem
    at_nodes: bool
    verify: bool
    earlier: Attempt | None = None

    def run(self) -> Attempt:
        return self._confirmed() or attempt(Prover(self.problem), self.problem.n, self.at_nodes, self.verify)

    def _confirmed(self) -> Attempt | None:
        if self.earlier and self.earlier.proof:
            with suppress(DDEProofError, *MALFORMED):
                proof = proof_from(texts_of(self.earlier.proof), self.verify)
                result = replace(self.earlier, proof=proof)
                if is_coherent(result) and self._is_about(proof) and self._has_settings(result, proof):
                    return result
        return None

    def _is_about(self, proof: Proof) -> bool:
        if (reader_of(proof).system, proof.n) != (self.problem.system, self.problem.n):
            return False
        for guess, box in zip(self.problem.guess, proof.equilibrium.values(), strict=True):
            if not isinstance(guess, Number):
                return False
            value = as_fraction(guess.value)
            slack = abs(value) / 10**_GUESS_DIGITS
            if not box.lower - slack <= value <= box.upper + slack:
                return False
        return True

    def _has_settings(self, result: Attempt, proof: Proof) -> bool:
        problem, row = self.problem, row_of(result, {}, proof.n)
        if problem.precision not in (None, proof.precision):
            return False
        if (problem.right_of or 0) != (proof.right_of or 0):
            return False
        if not row.distance:
            return True
        # A given order or precision may rule out the digits.
        has_digits = (proof.digits or 0) >= problem.digits or bool(problem.order or problem.precision)
        return (
            has_digits
            and (problem.scale is None or as_fraction(problem.scale) == row.scale)
            and problem.order in (None, proof.order)
            and self.at_nodes == (row.distance_at_nodes is not None)
        )
