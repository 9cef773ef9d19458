"""The theorem of a checked certificate, in words. It draws on checked claims only."""

from flint import fmpq

from ddeverify.core.certificate import SIDES, Certificate
from ddeverify.core.printing import box, exact, formula, interval, upper_bound


def theorem(certificate: Certificate) -> str:
    problem = certificate.problem
    lines = [f"Theorem. Consider the delay equation (DDE) for {', '.join(problem.variables)}:"]
    lines += [
        f"    d/dt {x}(t) = {formula(f)}" for x, f in zip(problem.variables, problem.equations, strict=True)
    ]
    if problem.parameters:
        lines += ["with", *(f"    {name} = {formula(tree)}" for name, tree in problem.parameters.items())]
    lines.append(f"and its pseudospectral approximation (ODE) with n = {certificate.n}.")
    statements = [_equilibrium(certificate), *(_roots(certificate, side) for side in SIDES)]
    if certificate.kind == "manifolds":
        statements += _manifolds(certificate)
    if certificate.kind == "published":
        statements += _published(certificate)
    for number, (first, *rest) in enumerate(statements, 1):
        lines += [f"{number}. {first}", *(f"   {line}" for line in rest)]
    # A name may look like another, or like a function.
    if foreign := [name for name in problem.names if not name.isascii()]:
        lines += ["The names outside ASCII are", *(f"    {name}  ({name!a})" for name in foreign)]
    return "\n".join(lines)


def _equilibrium(certificate: Certificate) -> list[str]:
    named = list(zip(certificate.problem.variables, certificate.equilibrium, strict=True))
    if all(at.lower == at.upper for _, at in named):
        heading = "Both have this equilibrium, where the right-hand side is analytic:"
        return [heading, *(f"  {x} = {exact(at.lower)}" for x, at in named)]
    # Uniqueness is not proved in the printed box, which is larger.
    return [
        "Both have exactly one equilibrium in the certificate's box, where the right-hand side is analytic:",
        *(f"  {x} in {interval(at)}" for x, at in named),
    ]


def _roots(certificate: Certificate, side: str) -> list[str]:
    boxes, name = certificate.roots[side], side.upper()
    if not boxes:
        return [f"For the {name} it is asymptotically stable: every eigenvalue has a negative real part."]
    return [
        f"For the {name} it is hyperbolic, of unstable dimension {len(boxes)}, with the simple eigenvalues",
        *(f"  lambda_{k} in {box(claim)}" for k, claim in enumerate(boxes, 1)),
    ]


def _parametrisation(scale: fmpq, components: list[str]) -> list[str]:
    return [
        "The eigenvalues pair up in this order and are not resonant. On each side, a series with summable",
        "coefficients p_beta parametrises a local unstable manifold over the real unit polydisc. Its",
        f"first-order coefficients are the eigenvectors in which these components equal {exact(scale)}:",
        "  " + ", ".join(f"{x} for lambda_{k}" for k, x in enumerate(components, 1)),
    ]


def _distance(certificate: Certificate) -> list[str]:
    return [
        "The distance of the manifolds, the sum over beta of |p_beta(DDE) - p_beta(ODE)|, lies in",
        f"  {interval(certificate.distance)}",
    ]


def _manifolds(certificate: Certificate) -> list[list[str]]:
    dde = certificate.manifolds["dde"]
    tails = (
        f"  {side.upper()}: {upper_bound(sum(certificate.manifolds[side].tail, fmpq(0)))}" for side in SIDES
    )
    statements = [
        _parametrisation(dde.scale, dde.components),
        [
            f"The certificate encloses p_beta up to order {dde.order}. The other |p_beta| sum to at most",
            *tails,
        ],
        _distance(certificate),
    ]
    if certificate.at_nodes is not None:
        statements.append(["Their distance at the nodes lies in", f"  {interval(certificate.at_nodes[0])}"])
    return statements


def _published(certificate: Certificate) -> list[list[str]]:
    radii = (f"  {side.upper()}: {upper_bound(certificate.radii[side].bounds['radius'])}" for side in SIDES)
    return [
        [f"Each of the certificate's {certificate.n + 1} disjoint boxes holds one eigenvalue of the ODE."],
        _parametrisation(certificate.scale, ["x", "x"]),
        [
            f"The l1 distance of p from the certificate's centre (order {certificate.order}) is at most",
            *radii,
        ],
        _distance(certificate),
    ]
