"""The command that writes the ODE as code."""

import io
import sys
from pathlib import Path

import click

from ddeproof.api import Source
from ddeproof.cli import console, options
from ddeproof.exports import TARGETS, make_export


@click.command()
@options.problem()
@click.option(
    "--to",
    "target",
    type=click.Choice(TARGETS, case_sensitive=False),
    help="The tool.  [default: matcont if FILE ends in .m, xpp if in .ode, else python]",
)
@options.parameters
@options.equilibrium
@options.n
@click.option(
    "-o", "file", type=options.PATH, metavar="FILE", help="Write to this file, not to standard output."
)
@options.output
def export(
    equations: Source, target: str | None, file: Path | None, as_json: bool, quiet: bool, **overrides: object
) -> None:
    """Write the pseudospectral ODE as code for SciPy, MatCont or XPPAUT.

    The parameters stay free, in delays and kernels too, and the equilibrium is the start.
    The code computes in floating point, and is no part of a proof.

    \b
    Examples:
      ddeproof export examples/wright.toml --to python -o wright.py
      ddeproof export "x' = -a*x(t - tau)*(1 + x)" -p a=2 -p tau=1 -n 12 --to xpp
    """
    made = make_export(equations, target, file, **overrides)
    if as_json:
        details = {"to": made.target, "n": made.n, "file": file and str(file), "notes": made.notes}
        console.say_json({"status": "exported", **details, "code": made.code})
        return
    if quiet:
        return
    if file:
        console.say(f"The ODE with n = {made.n} is in {file}.")
    else:
        # Code is UTF-8 whatever the terminal: spelt out, the name τ could meet the name tau.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
        console.say(made.code.removesuffix("\n"))
    for note in made.notes:
        console.complain("Note", note)
