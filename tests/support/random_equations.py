"""Seeded random problems, and the comparison of prover and verifier on one of them."""

import math
import random

import ddeproof

_FUNCTIONS = ("sin({})", "tanh({})", "atan({})", "sinh({})", "tan({})", "(exp({}) - 1)", "log(1 + {})")
_FUNCTIONS += (
    "(cos({}) - 1)",
    "(cosh({}) - 1)",
    "(sqrt(1 + {}) - 1)",
    "((1 + {})^2.5 - 1)",
    "(1/(1 + {}) - 1)",
)
_DELAYS = ("1", "1", "0.5", "2", "1.5", "sqrt(2)", "pi/4", "1/3")
_KERNELS = ("1", "s", "exp(-s)", "s*exp(-2*s)", "(s*(2 - s))")


def _number(rng, size):
    return f"({rng.choice([-1, 1]) * rng.randint(1, int(100 * size)) / 100})"


def _probe(rng, name):
    kind = rng.random()
    if kind < 0.3:
        return name
    if kind < 0.9:
        return f"{name}(t - {rng.choice(_DELAYS)})"
    return (
        f"integral({rng.choice(_KERNELS)}*{name}(t - s), s, {rng.choice(['0', '0.5'])}, {rng.choice('12')})"
    )


def _term(rng, names):
    first, second = (_probe(rng, rng.choice(names)) for _ in range(2))
    shapes = (
        f"{first}*{second}",
        f"{first}^3",
        f"{first}/(2 + {second}^2)",
        rng.choice(_FUNCTIONS).format(first),
    )
    return f"{_number(rng, 1.5)}*{rng.choices(shapes, weights=(3, 1, 1, 4))[0]}"


def random_problem(seed):
    """Return keywords for `prove`: 1 to 3 variables, and now and then a low order, precision or n."""
    rng = random.Random(seed)
    names = ["x", "y", "z"][: rng.choices((1, 2, 3), weights=(6, 3, 1))[0]]
    equations = []
    for name in names:
        terms = [f"{_number(rng, 3 / len(names) ** 0.5)}*{name}(t - {rng.choice(_DELAYS)})"]
        terms += [f"{_number(rng, 1)}*{_probe(rng, rng.choice(names))}"]
        terms += [_term(rng, names) for _ in range(rng.randint(1, 2))]
        # A constant term moves the equilibrium to an irrational point.
        terms += [_number(rng, 0.1)] * (rng.random() < 0.3)
        equations.append(f"{name}' = {' + '.join(terms)}")
    return {
        "equations": equations,
        "n": rng.choice((2, 4, 6, 8, 10, 14)),
        "digits": rng.choice((2, 3, 4)),
        "order": rng.choice((None, None, None, 1, 3, 6)),
        "precision": rng.choice((None, None, None, 24, 40, 64)),
        "scale": rng.choice((None, None, None, "0.02", "0.2")),
        "at_nodes": rng.random() < 0.2,
    }


class Disagreement(Exception):
    pass


def outcome(seed):
    """Return "proved", "stable" or a reason of refusal. Raise Disagreement if something is unsound."""
    problem = random_problem(seed)
    try:
        proof = ddeproof.prove(**problem)
    except ddeproof.DDEProofError as refusal:
        if refusal.reason in ("not-verified", "bad-input", "unsupported"):
            raise Disagreement(f"seed {seed}: {refusal}") from None
        return refusal.reason
    if proof.distance is None:
        return "stable"
    # A higher order and more bits give an interval inside this one, unless a bound is wrong.
    is_large = math.comb(proof.order + proof.unstable_dimension, proof.order) > 3000
    better = {
        "scale": proof.scale,
        "order": proof.order + (3 if is_large else max(6, proof.order // 3)),
        "precision": proof.precision + (64 if is_large else 192),
        "equilibrium": {name: float(value) for name, value in proof.equilibrium.items()},
    }
    precise = ddeproof.prove(**(problem | better), verify=False)
    pairs = [(proof.distance, precise.distance), (proof.distance_at_nodes, precise.distance_at_nodes)]
    for rough, fine in pairs if precise.components == proof.components else ():
        if rough and not rough.lower <= fine.lower <= fine.upper <= rough.upper:
            raise Disagreement(f"seed {seed}: {rough} does not contain {fine}")
    return "proved"
