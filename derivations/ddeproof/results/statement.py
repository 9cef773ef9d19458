"""A proof in plain words: the theorem first, then the details."""

from fractions import Fraction
from textwrap import fill

from ddeproof.arithmetic import decimals
from ddeproof.results.enclosure import ComplexEnclosure, Enclosure
from ddeproof.results.proof import Proof

_SHOWN_DIGITS = 16
_WIDTH = 100


def statement(proof: Proof) -> str:
    values = ", ".join(f"{name} = {value}" for name, value in proof.parameters.items())
    heading = "Theorem (verified)." if proof.verified else "Theorem (not checked by the verifier)."
    paragraphs = [
        f"{heading} Consider the delay equation",
        _indented([*proof.equations, *([f"with {values}"] if values else [])]),
        f"and its pseudospectral ODE with n = {proof.n}. Both have the equilibrium",
        _indented([f"{name} {_relation(value)}" for name, value in proof.equilibrium.items()]),
        *_conclusion(proof),
    ]
    if details := _details(proof):
        paragraphs.append("Details\n" + _indented([f"{label:14}{text}" for label, text in details]))
    return "\n\n".join(paragraphs)


def _indented(lines: list[str]) -> str:
    return "\n".join(f"    {line}" for line in lines)


def _relation(value: Enclosure) -> str:
    if value.lower == value.upper:
        return f"= {decimals.text(value.lower)}"
    return f"in {value.rounded(_SHOWN_DIGITS)}"


def _roots(count: int) -> str:
    return f"exactly {count} unstable root{'s' * (count != 1)}" if count else "no unstable root"


def _conclusion(proof: Proof) -> list[str]:
    dde, ode = len(proof.dde.eigenvalues), len(proof.ode.eigenvalues)
    if dde != ode:
        counts = f"The DDE has {_roots(dde)}, but the ODE has {_roots(ode)}: a larger n is needed."
        return [fill(f"It is hyperbolic for both. {counts}", _WIDTH)]
    if not dde:
        return ["It is asymptotically stable for both, so there is no unstable manifold to compare."]
    counts = f"It is hyperbolic for both, each with {_roots(dde)}."
    if not (proof.distance and proof.scale):
        return [counts]
    paragraphs = [
        fill(
            f"{counts} Both unstable manifolds have convergent parametrizations on the unit polydisc at "
            f"scale {decimals.text(proof.scale)}, and the ℓ¹ distance between their Taylor coefficients "
            "lies in",
            _WIDTH,
        ),
        _indented([f"{proof.distance}    ({_accuracy(proof)})"]),
    ]
    if proof.distance_at_nodes:
        paragraphs += [
            f"Their distance at the {proof.n + 1} nodes lies in",
            _indented([str(proof.distance_at_nodes)]),
        ]
    return paragraphs


def _accuracy(proof: Proof) -> str:
    if proof.distance and not proof.distance.lower:
        return "an upper bound only"
    return f"{proof.digits} digit{'s' * (proof.digits != 1)}"


def _details(proof: Proof) -> list[tuple[str, str]]:
    sides = (("DDE", proof.dde), ("ODE", proof.ode))
    rows = [
        (f"{name} roots" * (k == 0), _root(root))
        for name, side in sides
        for k, root in enumerate(root for root in side.eigenvalues if root.im.upper >= 0)
    ]
    if proof.order is None:
        return rows
    normalised = ", ".join(
        dict.fromkeys(proof.components) if len(set(proof.components)) == 1 else proof.components
    )
    rows.append(("eigenvectors", f"scaled in the component {normalised}"))
    for name, side in sides:
        rows.append((f"{name} tail", ", ".join(f"{x}: at most {_above(r)}" for x, r in side.tail.items())))
    return [*rows, ("computed at", f"order {proof.order}, {proof.precision} bits")]


def _root(root: ComplexEnclosure) -> str:
    real = root.re.rounded(_SHOWN_DIGITS)
    return f"{real} ± {root.im.rounded(_SHOWN_DIGITS)}i" if root.im.upper else str(real)


def _above(bound: Fraction) -> str:
    return decimals.text(decimals.round_up(bound, 4))
