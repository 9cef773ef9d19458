"""The kinds of floats on which a tape is evaluated for guesses."""

import math
import operator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ddeproof.arithmetic.elementary import FUNCTIONS
from ddeproof.arithmetic.interval import Interval
from ddeproof.compiled.evaluation import Evaluation, Numbers
from ddeproof.compiled.model import Model

Samples = NDArray[Any]

_NOT_IN_MATH = {"reciprocal": lambda u: 1 / u, "sign": lambda u: math.copysign(1.0, u)}
# Outside the domain of f these raise, but a power goes on: an integrator's trial step may dip just below 0.
SCALARS: Numbers[float] = Numbers(
    Interval.guess,
    {name: _NOT_IN_MATH.get(name) or getattr(math, name) for name in FUNCTIONS},
    lambda u, p: math.pow(max(u, 0.0), p),
)
_ARRAYS: Numbers[Any] = Numbers(
    lambda constant: np.float64(constant.guess()),
    {name: getattr(np, "arctan" if name == "atan" else name) for name in FUNCTIONS},
    operator.pow,
)


class FloatTape:
    """f at many points at once. Outside its domain it is NaN, of which NumPy warns unless silenced."""

    def __init__(self, model: Model) -> None:
        self._evaluation = Evaluation(model, _ARRAYS)
        self.couplings = self._evaluation.couplings

    def linearised(self, probes: Samples) -> tuple[Samples, Samples]:
        """Return f and the partial derivatives of `couplings`, from one row of values for each probe."""
        values, partials = self._evaluation.values_and_partials(list(probes))
        rows = np.empty((len(values) + len(partials), *probes.shape[1:]))
        for k, row in enumerate(values + partials):
            rows[k] = row
        return rows[: len(values)], rows[len(values) :]
