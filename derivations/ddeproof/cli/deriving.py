"""The command that prints the exact discretisation."""

import click

from ddeproof.api import Source, read_source
from ddeproof.cli import console, options


@click.command()
@options.problem(required=False)
@options.parameters
@options.n
@click.option("--latex", is_flag=True, help="Print a LaTeX document.")
@options.as_json
def derive(
    equations: Source | None, parameters: dict[str, str], n: int | None, latex: bool, as_json: bool
) -> None:
    """Print the exact nodes, D, the pseudospectral ODE and both characteristic matrices.

    Without PROBLEM, the equation is Wright's.

    \b
    Examples:
      ddeproof derive -n 3
      ddeproof derive examples/van-der-pol.toml -n 4 --latex > ode.tex
    """
    from ddeproof.output.derivation import derivation_json, derivation_text

    problem = read_source(equations or "x' = x(t - 1)", parameters=parameters, n=n)
    system = problem.system if equations else None
    if as_json:
        console.say_json(derivation_json(system, problem.n))
    else:
        console.say(derivation_text(system, problem.n, latex=latex))
