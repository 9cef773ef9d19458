"""What an order costs. The work is counted and never timed, so that no certificate depends on a clock."""

import math

from ddeproof.compiled.tape import Function, Product
from ddeproof.manifolds.coefficients import Recursion

# An automatic scale keeps a proof within this. A unit is about a microsecond of one core.
BUDGET = 8_000_000


def work(recursion: Recursion, n: int, order: int) -> int:
    """Estimate the work of the prover and the verifier on both sides. The weights are fitted to timings."""
    model, variables = recursion.model, len(recursion.variables)
    products = sum(isinstance(node, Function | Product) for node in model.tape.nodes)
    solving = 100 * variables + variables**3 + n * len(model.readings)
    multiplying = products * (110 + 2 * order)
    coefficients = math.comb(order + len(recursion.side.roots), order)
    return coefficients * (solving + multiplying) * (model.precision.bits + 192) // 320
