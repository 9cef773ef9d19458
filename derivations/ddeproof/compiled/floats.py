"""The tape in floating point, at many points at once. Its results are guesses."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ddeproof.compiled.tape import Function, Linear, Product, Tape

Samples = NDArray[Any]


class FloatTape:
    """Outside the domain of f the results are NaN, of which NumPy warns unless the caller silences it."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        self._linear = {
            k: (
                node.constant.guess(),
                [(coefficient.guess(), operand) for coefficient, operand in node.terms],
            )
            for k, node in enumerate(tape.nodes)
            if isinstance(node, Linear)
        }

    def linearised(self, probes: Sequence[Samples]) -> tuple[list[Samples], list[dict[int, Samples]]]:
        """Return each right-hand side, and its partial derivatives by the number of the probe."""
        values = self._values(probes)
        gradients = [{j: np.ones_like(probe)} for j, probe in enumerate(probes)]
        for k in range(len(probes), len(values)):
            gradient: dict[int, Samples] = {}
            for slope, operand in self._slopes(k, values):
                for j, partial in gradients[operand].items():
                    gradient[j] = gradient.get(j, 0) + slope * partial
            gradients.append(gradient)
        return [values[k] for k in self._tape.outputs], [gradients[k] for k in self._tape.outputs]

    def _values(self, probes: Sequence[Samples]) -> list[Samples]:
        values = list(probes)
        for k in range(len(probes), len(self._tape.nodes)):
            match self._tape.nodes[k]:
                case Linear():
                    constant, terms = self._linear[k]
                    values.append(sum((c * values[v] for c, v in terms), np.full_like(probes[0], constant)))
                case Product(left, right):
                    values.append(values[left] * values[right])
                case Function(name, argument, _, None):
                    values.append(getattr(np, "arctan" if name == "atan" else name)(values[argument]))
                case Function(_, argument, _, exponent) if exponent:
                    values.append(values[argument] ** exponent.guess())
        return values

    def _slopes(self, k: int, values: Sequence[Samples]) -> Sequence[tuple[Samples | float, int]]:
        match self._tape.nodes[k]:
            case Product(left, right):
                return [(values[right], left), (values[left], right)]
            case Function(_, argument, derivative):
                return [(values[derivative], argument)]
        return self._linear[k][1]
