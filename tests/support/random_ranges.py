"""Seeded random problems with a parameter anywhere, and their counts against those of `roots`."""

import random
from fractions import Fraction

import ddeproof
from support.random_equations import Disagreement, random_problem

# Each holds the parameter a in another place, and is added to the first equation.
_TERMS = (
    "- a*x(t - 1)",
    "- 1.5*x(t - a)",
    "- x(t - a) - 0.5*x(t - a/2)",
    "- sin(a)*x(t - 1 - a^2/4)",
    "- x(t - 1) + a/10",
    "- 2*((1 + x(t - 1))^a - 1)",
    "- 3*integral(a*exp(-a*s)*x(t - s), s, 0, 1)",
    "- 2*integral(x(t - s), s, a, a + 0.5)",
)


def random_range(seed):
    """Return keywords for `stability`."""
    rng = random.Random(f"range {seed}")
    first, *others = random_problem(seed)["equations"]
    lower = rng.choice((0, 0.1, 0.5))
    return {
        "equations": [f"{first} {_TERMS[seed % len(_TERMS)]}", *others],
        "parameters": {"a": (lower, lower + rng.choice((1, 2)))},
        "n": rng.choice((2, 4, 6, 10)),
    }


def range_outcome(seed):
    """Return the status or a reason of refusal. Raise Disagreement if the verifier or `roots` differs."""
    problem, rng = random_range(seed), random.Random(seed)
    try:
        result = ddeproof.stability(**problem)
    except ddeproof.DDEProofError as refusal:
        if refusal.reason in ("not-verified", "bad-input", "unsupported"):
            raise Disagreement(f"seed {seed}: {refusal}") from None
        return refusal.reason
    for arc in result.to_dict()["branch"]:
        for alpha, guess in _samples(arc, rng):
            point = problem | {"parameters": {"a": alpha}, "equilibrium": guess}
            roots = ddeproof.roots(**point, verify=False)
            for side in ("dde", "ode"):
                claimed, found = (
                    _count_at(getattr(result, side), alpha),
                    len(getattr(roots, side).eigenvalues),
                )
                if claimed not in (None, found):
                    raise Disagreement(f"seed {seed}: {side} has {found} at a = {alpha}, not {claimed}")
    return result.status


def _samples(arc, rng):
    """Yield values of a with a guess of the equilibrium: stated points, or any on an arc without them."""
    lower, upper = map(Fraction, arc["over"])
    for _ in range(3):
        point = rng.choice(arc["points"][1:-1] or arc["points"])
        anywhere = lower + (upper - lower) * Fraction(rng.randint(1, 996), 997)
        alpha = Fraction(point["at"][0]) if len(arc["points"]) > 2 else anywhere
        yield alpha, {name: ends[0] for name, ends in point["equilibrium"].items()}


def _count_at(side, alpha):
    for stretch in side.stretches:
        if stretch.lower <= alpha <= stretch.upper:
            return stretch.unstable[sum(crossing.at.upper < alpha for crossing in stretch.crossings)]
    return None
