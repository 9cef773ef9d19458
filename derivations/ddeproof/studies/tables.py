"""The rows of a study as text and as HTML. Every bound that is shortened is rounded outward."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from textwrap import fill

from ddeproof.arithmetic.decimals import nearest, text
from ddeproof.results.enclosure import Enclosure
from ddeproof.studies.rows import Row, root_counts
from ddeproof.studies.spreadsheet import parameter_heading

_DIGITS = 5
_WIDTH = 100
_MOST_SHOWN = 200
_ENDS_SHOWN = 10
_CROSSINGS_SHOWN = 3


@dataclass(frozen=True)
class Table:
    """Paragraphs of plain text, and the rows that are shown below them."""

    paragraphs: list[str]
    rows: Sequence[Row]


def place(row: Row) -> str:
    return ", ".join([*(f"{name} = {text(value)}" for name, value in row.parameters.items()), f"n = {row.n}"])


def as_text(table: Table) -> str:
    cells = _cells(table.rows)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    grid = "\n".join(("    " + "   ".join(map(str.ljust, line, widths))).rstrip() for line in cells)
    prose = [
        words if "\n" in words else fill(words, _WIDTH) for words in (*table.paragraphs, *_notes(table.rows))
    ]
    prose.insert(len(table.paragraphs), grid)
    return "\n\n".join(prose)


def as_html(table: Table) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    def prose(paragraphs: Sequence[str]) -> str:
        return "".join(f'<p style="white-space: pre-wrap">{html.escape(words)}</p>' for words in paragraphs)

    heading, *lines = _cells(table.rows)
    body = "".join(line(cells, "td") for cells in lines)
    grid = f"<table><thead>{line(heading, 'th')}</thead><tbody>{body}</tbody></table>"
    return prose(table.paragraphs) + grid + prose(_notes(table.rows))


def _notes(rows: Sequence[Row]) -> list[str]:
    """Explain each kind of failure by the last row that has it."""
    examples = {row.reason: row for row in rows if row.reason}
    return [f"Not proved at {place(row)}: {row.message}" for row in examples.values()]


def _cells(rows: Sequence[Row]) -> list[list[str]]:
    """Return the headings and the lines, without the columns that would say nothing."""
    columns: dict[str, Callable[[Row], str]] = {"n": lambda row: str(row.n)}
    if len({row.equilibrium and tuple(row.equilibrium.values()) for row in rows} - {None}) > 1:
        columns["equilibrium near"] = _equilibrium
    if len({row.branch for row in rows} - {None}) > 1:
        columns["branch"] = lambda row: str(row.branch or "")
    if len({row.scale for row in rows} - {None}) > 1:
        columns["scale"] = lambda row: text(row.scale) if row.scale else ""
    columns |= {name: cell for name, cell in _FINDINGS.items() if any(map(cell, rows))}
    if any(row.status != "proved" for row in rows):
        columns["status"] = lambda row: f"failed: {row.reason}" if row.reason else row.status
    heading = [*(parameter_heading(name, list(columns)) for name in rows[0].parameters), *columns]
    shown = rows if len(rows) <= _MOST_SHOWN else [*rows[:_ENDS_SHOWN], *rows[-_ENDS_SHOWN:]]
    lines = [
        [*map(text, row.parameters.values()), *(cell(row) for cell in columns.values())] for row in shown
    ]
    if len(shown) < len(rows):
        lines.insert(_ENDS_SHOWN, ["..."] * len(heading))
    return [heading, *lines]


def _of_both(dde: object, ode: object) -> str:
    return str(dde) if dde == ode else f"{dde} (ODE {ode})"


def _counts(row: Row) -> str:
    counts = root_counts(row)
    return _of_both(*counts) if counts else ""


def _distance(row: Row) -> str:
    return "stable" if row.unstable_dimension == 0 and not row.reason else _bounds(row.distance)


def _in_turn(row: Row) -> str:
    sides = (row.stretches or {}).values()
    turns = [" ".join("?" if count is None else str(count) for count in side.unstable) for side in sides]
    return _of_both(*turns) if turns else ""


def _first_crossings(row: Row) -> str:
    crossings = row.stretches["dde"].crossings if row.stretches else ()
    shown = [text(nearest(crossing.at.lower, _DIGITS)) for crossing in crossings[:_CROSSINGS_SHOWN]]
    return ", ".join([*shown, "..."] if len(crossings) > len(shown) else shown)


def _crossing_error(row: Row) -> str:
    if not (row.stretches and row.stretches["dde"].crossings):
        return ""
    crossings = row.stretches["dde"].crossings
    missing = sum(crossing.at_error is None for crossing in crossings)
    return _bounds(row.crossing_error) or f"{missing} of {len(crossings)} unmatched"


def _multipliers(row: Row) -> str:
    counts = ["?" if count is None else count for count in (row.unstable_multipliers or {}).values()]
    return _of_both(*counts) if counts else ""


def _equilibrium(row: Row) -> str:
    shown = [text(nearest(value.lower, _DIGITS)) for value in (row.equilibrium or {}).values()]
    return ", ".join([*shown[:2], "..."] if len(shown) > 2 else shown)


def _bounds(value: Enclosure | None) -> str:
    return str(value.rounded(_DIGITS)) if value else ""


_FINDINGS: dict[str, Callable[[Row], str]] = {
    "unstable roots": lambda row: _in_turn(row) or ("" if row.roots else _counts(row)),
    "roots right of the line": lambda row: _counts(row) if row.roots else "",
    "DDE crossings near": _first_crossings,
    "largest error of a crossing": _crossing_error,
    "DDE period": lambda row: _bounds((row.period or {}).get("dde")),
    "unstable multipliers": _multipliers,
    "distance": _distance,
    "distance at the nodes": lambda row: _bounds(row.distance_at_nodes),
    "eigenvalue error": lambda row: _bounds(row.eigenvalue_error),
    "period error": lambda row: _bounds(row.period_error),
    "DDE abscissa": lambda row: _bounds((row.spectral_abscissa or {}).get("dde")),
    "abscissa error": lambda row: _bounds(row.spectral_abscissa_error),
}
