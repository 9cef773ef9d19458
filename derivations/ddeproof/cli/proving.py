"""The commands that end in one certificate: prove, roots and reproduce."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import click

from ddeproof import api
from ddeproof.cli import console, options, saving
from ddeproof.results.readers.published import PublishedReader
from ddeproof.results.result import Result, notes_of, reader_of


@click.command()
@options.one_problem
@options.settings
@options.right_of
@options.at_nodes
@options.results()
def prove(folder: Path | None, as_json: bool, quiet: bool, **arguments: Any) -> None:
    """Enclose both unstable manifolds and their distance.

    PROBLEM is a TOML file, or the equations themselves, each in quotes.

    \b
    Examples:
      ddeproof prove "x' = -2x(t-1)(1+x)"
      ddeproof prove "N' = p N(t-2) exp(-N(t-2)) - N" -p p=30 --at N=3.4 -n 14
      ddeproof prove examples/van-der-pol.toml --at-nodes -o out/van-der-pol
    """
    name = options.name_of(arguments["equations"], "proof")
    present(*run(api.prove, arguments, folder, name, quiet), as_json, quiet)


@click.command()
@options.one_problem
@click.option("--digits", type=int, metavar="K", help="Digits of the roots, if more than 20 are wanted.")
@options.precision
@options.right_of
@options.results("Write a certificate to this folder.")
def roots(folder: Path | None, as_json: bool, quiet: bool, **arguments: Any) -> None:
    """Prove the equilibrium and all unstable roots of both sides.

    \b
    Examples:
      ddeproof roots "x' = -a*x(t-1)*(1+x)" -p a=9 -n 4
      ddeproof roots "x' = -2x(t-1)(1+x)" --right-of=-2.1
    """
    present(*run(api.roots, arguments, folder, None, quiet), as_json, quiet)


@click.command()
@click.option("--alpha", metavar="A", help="The parameter of Wright's equation.  [default: 2]")
@options.n
@click.option("--order", type=int, metavar="N", help="The degree of the centre.  [default: 25]")
@click.option("--scale", metavar="S", help="The first-order coefficient.  [default: the paper's]")
@options.results()
def reproduce(folder: Path | None, as_json: bool, quiet: bool, **arguments: Any) -> None:
    """Run the proof of Kepley and de Wolff for Wright's equation.

    \b
    Examples:
      ddeproof reproduce
      ddeproof reproduce --alpha 2.2 -n 12 --scale 0.1
    """
    from ddeproof.reports.comparison import comparison_table

    proof, folder = run(api.reproduce, arguments, folder, "wright-published", quiet)
    table = comparison_table(cast(PublishedReader, reader_of(proof)))
    present(proof, folder, as_json, quiet, table)


def run(
    call: Callable[..., Result], arguments: dict[str, Any], folder: Path | None, name: str | None, quiet: bool
) -> tuple[Result, Path | None]:
    """Return the proof and its certificate's place. `name` is that of the default folder, if there is one."""
    saving.check_folder(folder, default=name is not None)
    with console.progress_line(quiet) as progress:
        proof = call(**arguments, progress=progress)
    return proof, saving.save(proof, folder, name)


def present(proof: Result, folder: Path | None, as_json: bool, quiet: bool, appendix: str = "") -> None:
    if as_json:
        notes = {"notes": notes_of(proof)} if notes_of(proof) else {}
        console.say_json(proof.to_dict() | {"certificate": folder and str(folder)} | notes)
    elif not quiet:
        closing = "" if folder is None else f"The certificate is in {folder}; `ddeverify` checks it again."
        console.say("\n\n".join(filter(None, [repr(proof), appendix, closing])), highlight="Theorem")
