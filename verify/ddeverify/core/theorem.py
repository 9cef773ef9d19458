"""The theorem of a checked certificate, in words. It draws on checked claims only."""

from collections.abc import Mapping

from ddeverify.core.certificate import Certificate
from ddeverify.core.printing import formula

Statement = list[str]  # its lines


def compose(certificate: Certificate, statements: list[Statement], ranges: Mapping[str, str] = {}) -> str:
    """The problem, then the statements. A parameter that varies has a range, such as "in [0, 1]"."""
    problem = certificate.problem
    lines = [f"Theorem. Consider the delay equation (DDE) for {', '.join(problem.variables)}:"]
    lines += [
        f"    d/dt {x}(t) = {formula(f)}" for x, f in zip(problem.variables, problem.equations, strict=True)
    ]
    if problem.parameters:
        values = {name: f"= {formula(tree)}" for name, tree in problem.parameters.items()} | dict(ranges)
        lines += ["with", *(f"    {name} {value}" for name, value in values.items())]
    lines.append(f"and its pseudospectral approximation (ODE) with n = {certificate.n}.")
    for number, (first, *rest) in enumerate(statements, 1):
        lines += [f"{number}. {first}", *(f"   {line}" for line in rest)]
    # A name may look like another, or like a function.
    if foreign := [name for name in problem.names if not name.isascii()]:
        lines += ["The names outside ASCII are", *(f"    {name}  ({name!a})" for name in foreign)]
    return "\n".join(lines)
