"""The figures of a certificate. See docs/figures-and-reports.md. Only `plot` loads matplotlib and NumPy."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from ddeproof.errors import bad_input
from ddeproof.figures.canvas import FORMATS, apply_style, check_own_file, save_figure
from ddeproof.reports.source import verified_proof
from ddeproof.results.proof import Proof

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["plot"]


def plot(
    proof: Proof | str | os.PathLike[str],
    folder: str | os.PathLike[str] | None = None,
    *,
    format: str = "png",
) -> dict[str, Figure]:
    """Return the figure `spectra` and, if the proof has manifolds, `manifold` and `decay`.

    `proof` may be a certificate's folder. It goes to the verifier first, unless that has accepted it already.
    With a `folder`, each figure is also saved there under its name, as png, pdf or svg.
    """
    if format not in FORMATS:
        raise bad_input(f"The format of a figure is png, pdf or svg, not {format!r}.")
    if folder is not None and Path(folder).suffix[1:].lower() in FORMATS and not os.path.isdir(folder):
        raise bad_input(
            f"{os.fspath(folder)} looks like a file, but there are several figures. Name a folder for them, "
            "and choose the kind of file with --format."
        )
    proof = verified_proof(proof)

    from ddeproof.figures.decay import draw_decay
    from ddeproof.figures.manifold import draw_manifold
    from ddeproof.figures.spectra import draw_spectra

    drawers = {"spectra": draw_spectra} | (
        {"manifold": draw_manifold, "decay": draw_decay} if proof.scale else {}
    )
    paths = {} if folder is None else {name: Path(folder, f"{name}.{format}") for name in drawers}
    for path in paths.values():
        check_own_file(path)
    figures = {name: draw(proof) for name, draw in drawers.items()}
    for figure in figures.values():
        apply_style(figure)
    for name, path in paths.items():
        save_figure(figures[name], path)
    return figures
