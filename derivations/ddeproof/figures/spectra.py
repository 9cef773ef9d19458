"""The characteristic roots of both sides: an overview, and a close view of the rightmost ones."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ddeproof.errors import unsupported
from ddeproof.figures.canvas import BLUE, GREY, ORANGE, new_figure
from ddeproof.figures.roots import linearised, stable_dde_roots, stable_ode_roots
from ddeproof.results.readers.published import PublishedReader
from ddeproof.results.readers.spectrum import SpectrumReader

_DDE: dict[str, Any] = {"marker": "o", "markerfacecolor": "none", "linestyle": "none"}
_ODE: dict[str, Any] = {"marker": "x", "linestyle": "none"}
_FAINT: dict[str, Any] = {"color": GREY, "markeredgewidth": 0.7}


class _Group(NamedTuple):
    label: str
    roots: Sequence[complex]
    style: dict[str, Any]


def draw_published_spectra(reader: PublishedReader) -> Figure:
    centres = sorted(map(complex, reader.all_ode_roots), key=lambda z: -z.real)
    return draw_spectra(reader, centres[reader.unstable_dimension :])


def draw_spectra(reader: SpectrumReader, proved_stable: Sequence[complex] | None = None) -> Figure:
    """`proved_stable` are the ODE's other roots, where the certificate encloses them too."""
    characteristic = linearised(reader)
    if not 1e-250 < characteristic.model.max_delay.guess() < 1e250:
        raise unsupported(
            "The delay is too large or too small to draw the roots. Choose another unit of time."
        )
    dde, ode = (list(map(complex, roots)) for roots in reader.roots.values())
    dde_rest, reach = stable_dde_roots(characteristic, dde)
    if proved_stable is not None:
        ode_rest, standing = proved_stable, "proved"
    else:
        ode_rest, standing = stable_ode_roots(characteristic, reader.n, len(ode)), "not proved"
    name = f"ODE, $n$ = {reader.n}"
    groups = [
        _Group(
            "DDE, unstable (proved)", dde, _DDE | {"color": BLUE, "markersize": 8, "markeredgewidth": 1.3}
        ),
        _Group(
            f"{name}, unstable (proved)",
            ode,
            _ODE | {"color": ORANGE, "markersize": 4.5, "markeredgewidth": 1.3},
        ),
        _Group(
            f"DDE, {'other roots' if dde else 'roots'} (not proved)",
            dde_rest,
            _DDE | _FAINT | {"markersize": 5.5},
        ),
        _Group(
            f"{name}, {'other roots' if ode else 'roots'} ({standing})",
            ode_rest,
            _ODE | _FAINT | {"markersize": 3.5, "color": "k"},
        ),
    ]

    figure = new_figure(6.3, 3.5)
    overview, close = figure.subplots(1, 2, width_ratios=(3, 2))
    # Beyond `reach`, the DDE's roots would be missing from the picture.
    shown = [z for z in ode_rest if abs(z) <= reach]
    _draw(overview, groups, [*dde, *ode, *shown, *dde_rest[:4]])
    _draw(close, groups, [*dde, *ode] or [*dde_rest[:2], *ode_rest[:2]])
    left, bottom, width, height = overview.viewLim.bounds
    hidden = sum(
        not (left <= z.real <= left + width and bottom <= z.imag <= bottom + height) for z in ode_rest
    )
    outside = f" ({hidden} of the ODE’s out of view)" if hidden else ""
    overview.set_title(f"Characteristic roots{outside}", fontsize=10)
    close.set_title("The unstable roots" if dde or ode else "The rightmost roots", fontsize=10)
    figure.legend(
        *overview.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False, fontsize=9
    )
    return figure


def _draw(axes: Axes, groups: Sequence[_Group], in_view: Sequence[complex]) -> None:
    reals = [0.0, *(z.real for z in in_view)]
    width = max(reals) - min(reals) or 1.0
    margin = width * (0.08 if len(in_view) > 4 else 0.3)
    left, right = min(reals) - margin, max(reals) + margin
    height = 1.2 * max((abs(z.imag) for z in in_view), default=0) or width
    axes.axvspan(0, right, color="#F3EFE6", linewidth=0, zorder=0)
    axes.axvline(0, color="black", linewidth=0.6, zorder=1)
    axes.axhline(0, color="#CCCCCC", linewidth=0.5, zorder=1)
    for label, roots, style in groups:
        if roots:
            axes.plot([z.real for z in roots], [z.imag for z in roots], label=label, **style)
    axes.set(xlim=(left, right), ylim=(-height, height), xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")
    axes.ticklabel_format(useMathText=True, scilimits=(-3, 4))
    axes.locator_params(nbins=6)
