"""The command that prints the exact discretisation."""

import click

from ddeproof.api import Source, read_source
from ddeproof.cli import console, options
from ddeproof.errors import bad_input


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

    Without PROBLEM, the equation is Wright's, with the parameter alpha. Parameters stay symbols. The
    nodes and the entries of D are listed up to n = 12; their closed forms hold for every n.

    \b
    Examples:
      ddeproof derive -n 3
      ddeproof derive examples/van-der-pol.toml -n 4 --latex > ode.tex
    """
    if latex and as_json:
        raise bad_input("--latex and --json are two forms of one result. Give one of them.")
    values = parameters if equations else {"alpha": "2"} | parameters
    problem = read_source(equations or "x' = -alpha*x(t - 1)*(1 + x)", parameters=values, n=n)
    system = problem.system if equations or parameters else None

    from ddeproof.reports.derivation import derivation_json, derivation_text

    if as_json:
        console.say_json({"status": "derived"} | derivation_json(system, problem.n))
    else:
        console.say(derivation_text(system, problem.n, latex=latex))
