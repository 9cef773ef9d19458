"""The command `stability`."""

from pathlib import Path
from typing import Any

import click

from ddeproof import api
from ddeproof.cli import options, proving


@click.command()
@options.problem()
@options.by_name(
    "-p",
    "parameters",
    "NAME=A..B",
    "The parameter that varies, and its range. Repeat it as NAME=VALUE for the others.",
)
@options.equilibrium
@options.n
@click.option("--digits", type=int, metavar="K", help="Digits of the crossings, if more than 20 are wanted.")
@click.option("--precision", type=int, metavar="BITS", help="The least working precision.  [default: 192]")
@options.results()
def stability(folder: Path | None, as_json: bool, quiet: bool, **arguments: Any) -> None:
    """Prove where in a range of a parameter stability is lost.

    It finds every Hopf point and root 0 of the DDE and of the ODE, and encloses the ODE's error in each.

    \b
    Examples:
      ddeproof stability "x' = -a x(t-1)(1+x)" -p a=0.1..15
      ddeproof stability "x' = 2x(t-tau)/(1+x(t-tau)^10) - x" -p tau=0..3 --at x=1 -n 14
    """
    name = options.name_of(arguments["equations"], "stability")
    proving.present(*proving.run(api.stability, arguments, folder, name, quiet), as_json, quiet)
