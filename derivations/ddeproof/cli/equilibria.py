"""The command that looks for all equilibria."""

from pathlib import Path
from typing import Any

import click

from ddeproof.certificate.folder import check_writable
from ddeproof.cli import console, options, saving
from ddeproof.studies import equilibria as search


@click.command()
@options.one_problem
@click.option("--digits", type=int, metavar="K", help="Digits of the equilibria, if more than 20 are wanted.")
@options.precision
@options.results("The folder for the certificates.  [default: under out/]")
def equilibria(folder: Path | None, as_json: bool, quiet: bool, **arguments: Any) -> None:
    """Search for equilibria, and prove each with its number of unstable roots.

    The search covers both signs, many magnitudes and the faces where variables are 0.
    It may still miss some.

    \b
    Example:
      ddeproof equilibria "x' = 2x(t-2)/(1 + x(t-2)^10) - x"
    """
    folder = folder or saving.default_folder(arguments["equations"], "equilibria")
    check_writable(folder)
    with console.progress_line(quiet) as progress:
        found = search.equilibria(**arguments, progress=progress)
    paths = found.save(folder)
    if as_json:
        result = found.to_dict()
        for entry, path in zip(result["equilibria"], paths, strict=True):
            entry["certificate"] = str(path)
        console.say_json(result)
    elif not quiet:
        closing = f"The certificates are in {folder}: {', '.join(path.name for path in paths)}."
        console.say(f"{found!r}\n\n{closing}", highlight="Theorem")
