"""Figures in one style. Matplotlib is loaded on first use."""

from __future__ import annotations

import io
import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ddeproof.errors import bad_input
from ddeproof.reports.files import MARK, write_own_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#777777"

_FONTS = ["STIXGeneral", "DejaVu Sans"]
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": MARK},
    "pdf": {"Creator": MARK, "CreationDate": None},
    "svg": {"Creator": MARK, "Date": None},
}
FORMATS = tuple(_METADATA)
_WHILE_SAVING: Any = {"svg.hashsalt": MARK, "pdf.fonttype": 42, "savefig.bbox": None, "text.usetex": False}


def new_figure(width: float = 5.5, height: float = 3.8) -> Figure:
    """Return an empty figure of this size in inches. `save_figure` styles whatever has been drawn on it."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained", facecolor="white")


def plain(text: str) -> str:
    """Keep a user's text from being read as mathematics, and give the code of a character without a glyph."""
    drawable = _drawable()
    spelled = (c if c.isprintable() and ord(c) in drawable else f"<U+{ord(c):04X}>" for c in text)
    return "".join(spelled).replace("$", r"\$")


@cache
def _drawable() -> frozenset[int]:
    from matplotlib.font_manager import findfont, get_font

    return frozenset(code for family in _FONTS for code in get_font(findfont(family)).get_charmap())


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> Path:
    """Write PNG, PDF or SVG, as the suffix says. The same figure always gives the same bytes."""
    import matplotlib

    path = Path(path)
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise bad_input(f"The name of a figure must end in .png, .pdf or .svg, and {path} does not.")
    content = io.BytesIO()
    with matplotlib.rc_context(_WHILE_SAVING):
        apply_style(figure)
        figure.savefig(content, format=kind, dpi=200, metadata=_METADATA[kind])
    return write_own_file(path, content.getvalue())


def apply_style(figure: Figure) -> None:
    """Give everything drawn so far the fonts and line widths of a printed page."""
    from matplotlib.text import Text

    for axes in figure.axes:
        axes.tick_params(labelsize=9, width=0.6)
        for spine in axes.spines.values():
            spine.set_linewidth(0.6)
    for text in figure.findobj(Text):
        text.set(fontfamily=_FONTS, math_fontfamily="stix", usetex=False)
