"""Time series: a column t and one for each variable, as programs and spreadsheets save them."""

import csv
import math
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias

from ddeproof import limits
from ddeproof.errors import InputError, bad_input
from ddeproof.parsing.files import decoded, read_bytes
from ddeproof.parsing.places import shown

# A path, or the columns by their names, such as a dict of arrays or a data frame.
SeriesSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Sequence[float]]
_Row: TypeAlias = tuple[int, list[str]]

_LEAST_ROWS = 8
_HEADER_LINES = 200
_SEPARATORS = (",", ";", "\t", "|", " ")
_TIME = ("t", "time", "times")
_MISSING = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}
_ARGUMENT_OR_UNIT = re.compile(r"\s*[(\[].*[)\]]$")
_SIGNS = str.maketrans({"−": "-", "–": "-", "′": "'", "’": "'", "″": "''"})
_ACCOUNTANTS_MINUS = re.compile(r"\((.+)\)|(.+)-")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eEdD][-+]?[0-9]+)?")
_GROUPED = re.compile(
    r"[-+]?[0-9]{1,3}(?P<mark>[ ,.'])[0-9]{3}(?:(?P=mark)[0-9]{3})*(?:(?!(?P=mark))[.,][0-9]+)?"
)


def read_time_series(source: SeriesSource, variables: Sequence[str]) -> dict[str, list[float]]:
    """Return the column `t`, increasing, and the variables'. A derivative such as x′ may be absent."""
    if isinstance(source, str | os.PathLike):
        try:
            return _ordered(_from_text(_text(source), variables))
        except InputError as error:
            raise bad_input(f"{shown(os.fspath(source), 200)}: {error.message}") from None
    return _ordered(_from_columns(source, variables))


def _text(path: str | os.PathLike[str]) -> str:
    most = limits.SERIES_FILE_BYTES
    content = read_bytes(path, most, f"A time series may have {most:,} bytes. Keep its last periods.")
    try:
        return decoded(content)
    except InputError:
        raise bad_input("This is not a text file. Save the time series as CSV.") from None


def _from_columns(table: Any, variables: Sequence[str]) -> dict[str, list[float]]:
    keys = list(table.keys()) if hasattr(table, "keys") else []
    positions = _positions(list(map(str, keys)), variables)
    if positions is None:
        raise bad_input(f"A time series is the path of a CSV file, or a table with {_needed(variables)}.")
    try:
        columns = {name: [float(value) for value in table[keys[k]]] for name, k in positions.items()}
    except (TypeError, ValueError, OverflowError):
        raise bad_input("Each column of a time series must be a sequence of real numbers.") from None
    if len(set(map(len, columns.values()))) > 1:
        raise bad_input("The columns of the time series differ in length.")
    return columns


def _from_text(text: str, variables: Sequence[str]) -> dict[str, list[float]]:
    lines = text.split("\n")
    for separator in _SEPARATORS:
        for number, cells in islice(_rows(lines, separator), _HEADER_LINES):
            if positions := _positions(cells, variables):
                rows = [row for row in _rows(lines, separator) if row[0] > number and row[1] != cells]
                return _columns(rows, positions, len(cells), separator)
    # Without a header, the columns can only be t and then the variables in their order.
    for separator in _SEPARATORS:
        rows = [row for row in _rows(lines, separator) if not _is_comment(row[1])]
        if rows and len(rows[0][1]) == len(variables) + 1 and None not in map(_number, rows[0][1]):
            positions = {name: k for k, name in enumerate(("t", *variables))}
            return _columns(rows, positions, len(positions), separator)
    first = next((line.strip() for line in lines if line.strip()), None)
    found = "The file is empty." if first is None else f'The file begins with "{shown(first)}".'
    raise bad_input(f"No line names {_needed(variables)}. {found} Add or correct the header.")


def _rows(lines: Sequence[str], separator: str) -> Iterator[_Row]:
    """Yield the cells of each line that has any, with its number."""
    for number, line in enumerate(lines, 1):
        spaced = " ".join(line.lstrip("#% \t").split()) if separator == " " else line
        try:
            cells = next(csv.reader([spaced], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            raise bad_input(f"Line {number} is far too long for a row of a table.") from None
        if any(stripped := [cell.strip() for cell in cells]):
            is_comment = separator == " " and line.lstrip().startswith(("#", "%"))
            yield number, ["#" + stripped[0], *stripped[1:]] if is_comment else stripped


def _is_comment(cells: Sequence[str]) -> bool:
    return cells[0].startswith(("#", "%", "//"))


def _positions(header: Sequence[str], variables: Sequence[str]) -> dict[str, int] | None:
    """Match the names exactly if possible, then without a unit or `(t)`, and then in any case."""
    exact = [
        unicodedata.normalize("NFKC", cell.translate(_SIGNS)).lstrip("#%\ufeff ").strip() for cell in header
    ]
    bare = [_ARGUMENT_OR_UNIT.sub("", cell) for cell in exact]
    positions: dict[str, int] = {}
    for cells, fold in ((exact, str), (bare, str), (bare, str.casefold)):
        for name in (*variables, "t"):
            spellings = _TIME if name == "t" else (fold(name),)
            found = [
                k for k, cell in enumerate(cells) if fold(cell) in spellings and k not in positions.values()
            ]
            if name not in positions and found:
                if len(found) > 1 and name != "t":
                    raise bad_input(f"Several columns are named {shown(name)}. Keep one.")
                positions[name] = min(found, key=lambda k: len(cells[k]))
    is_complete = all(name in positions or name.endswith("'") for name in ("t", *variables))
    return positions if is_complete else None


def _columns(
    rows: list[_Row], positions: Mapping[str, int], width: int, separator: str
) -> dict[str, list[float]]:
    """Skip comments, rows with a gap, and text above and below the numbers, such as units and totals."""
    numeric = [k for k, (_, cells) in enumerate(rows) if _number(_cell(cells, positions["t"])) is not None]
    kept = rows[numeric[0] : numeric[-1] + 1] if numeric else rows
    # R and others write row names, for which the header has no cell.
    has_row_names = bool(kept) and all(len(cells) == width + 1 for _, cells in kept[:50]) and separator != ","
    shift = int(has_row_names and all(cells[-1] for _, cells in kept[:50]))
    columns: dict[str, list[float]] = {name: [] for name in positions}
    for number, cells in kept:
        if _is_comment(cells):
            continue
        if any(cells[width + shift :]):
            raise bad_input(
                f"Line {number} has more cells than the header. If its numbers have decimal commas, separate "
                "the columns by semicolons."
            )
        texts = {name: _cell(cells, k + shift) for name, k in positions.items()}
        if not any(text.casefold() in _MISSING for text in texts.values()):
            for name, text in texts.items():
                if (value := _number(text)) is None:
                    raise bad_input(
                        f'Line {number}: "{shown(text)}" in the column {shown(name)} is no number.'
                    )
                columns[name].append(value)
    return columns


def _cell(cells: Sequence[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def _number(cell: str) -> float | None:
    """Read a decimal point or comma, and groups of thousands where they cannot be mistaken for one."""
    text = unicodedata.normalize("NFKC", cell).translate(_SIGNS).replace("*^", "e").lstrip("'")
    if negative := _ACCOUNTANTS_MINUS.fullmatch(text):
        text = "-" + (negative[1] or negative[2])
    if not _NUMBER.fullmatch(text):
        if not (grouped := _GROUPED.fullmatch(text)):
            return None
        text = text.replace(grouped["mark"], "")
    return float(text.lower().replace(",", ".").replace("d", "e"))


def _ordered(columns: dict[str, list[float]]) -> dict[str, list[float]]:
    """Sort the finite rows by time. Solvers repeat a time where they restart, so each counts once."""
    times = columns["t"]
    finite = [k for k in range(len(times)) if all(math.isfinite(column[k]) for column in columns.values())]
    kept = [k for _, k in sorted({times[k]: k for k in finite}.items())]
    if len(kept) < _LEAST_ROWS:
        raise bad_input(
            f"A time series needs {_LEAST_ROWS} full rows with distinct times, and this has {len(kept)}."
        )
    if 2 * len(kept) <= len(finite):
        raise bad_input("Most times occur more than once. Keep one solution, and enough digits of t.")
    return {name: [column[k] for k in kept] for name, column in columns.items()}


def _needed(variables: Sequence[str]) -> str:
    return "the columns " + ", ".join(shown(name) for name in ("t", *variables) if not name.endswith("'"))
