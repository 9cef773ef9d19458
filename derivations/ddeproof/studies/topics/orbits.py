"""Rows that prove a periodic orbit of both sides. Importing this module loads NumPy."""

import hashlib
import pickle
from dataclasses import dataclass

from ddeproof.model.problem import Problem
from ddeproof.orbits.prover import Hint, OrbitProver
from ddeproof.orbits.stage_files import orbit_certificate
from ddeproof.progress import Progress
from ddeproof.results.orbit import Orbit
from ddeproof.results.result import Result, reader_of
from ddeproof.studies.topics.base import RowProver, Topic


@dataclass(frozen=True)
class OrbitTopic(Topic):
    hint: Hint

    def key(self) -> str:
        series = self.hint.series and hashlib.sha256(pickle.dumps(self.hint.series, protocol=4)).hexdigest()
        return f"orbit near {self.hint.period}, {series}"

    def prover(self, problem: Problem, progress: Progress | None = None) -> RowProver:
        prover = OrbitProver(problem, self.hint, progress)
        return RowProver(prover, lambda n: orbit_certificate(problem.system, prover.orbits(n)), progress)

    def answers(self, problem: Problem, result: Result) -> bool:
        return (
            isinstance(result, Orbit)
            and reader_of(result).system == problem.system
            and (result.digits >= problem.digits or not result.distance.lower)
        )
