"""The command `orbit`."""

from pathlib import Path
from typing import Any

import click

from ddeproof import api
from ddeproof.cli import options, proving


@click.command()
@options.one_problem
@options.period
@options.time_series
@options.digits
@click.option(
    "--precision", type=int, metavar="BITS", help="The least working precision.  [default: automatic]"
)
@options.results()
def orbit(folder: Path | None, as_json: bool, quiet: bool, **arguments: Any) -> None:
    """Prove a periodic orbit of both sides, its stability and their distance.

    Without --period or --from, it is the attractor that the unstable manifold leads to.

    \b
    Examples:
      ddeproof orbit "x' = -2x(t-1)(1+x)"
      ddeproof orbit examples/mackey-glass.toml -n 20 --period 5.3
    """
    name = options.name_of(arguments["equations"], "proof") + "-orbit"
    proving.present(*proving.run(api.orbit, arguments, folder, name, quiet), as_json, quiet)
