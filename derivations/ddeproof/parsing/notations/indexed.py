"""Program code with indices is not read, because each solver counts in its own way. We show our notation."""

import re
from collections.abc import Callable, Collection, Sequence

from ddeproof.errors import InputError, bad_input
from ddeproof.model.names import CALLED_NAMES
from ddeproof.parsing.places import shown

_NAME = r"(?<![\w.])([^\W\d]\w{0,39}+)"
_INDEX = r"\s?([0-9]{1,3})\s?"
_TIME = r"\s?(t\b(?:[^()\[\];,]|\[[0-9]{1,3}\]|\([^()]{0,80}\)){0,80})"
_LEFT = re.compile(rf"^\s*+d_?(\w{{1,40}}?)(?:_?dt)?(?:\[{_INDEX}\]|\({_INDEX}(?:,\s?[1:]\s?)?\))\s*+=")
_RATE = re.compile(r"\s*+(?=d_?\w+dt\s*=|\w+'\s*=)(?:d_?)?(\w{1,40}?)(?:_?dt|')\s*+=")
_VECTOR = re.compile(r"\s*+(\w++\s*+=|return)\s*+\[(.*)\][\s;]*+", re.DOTALL)
_HISTORY = re.compile(rf"(?<!\w)h\(p,{_TIME}(?:\)\[{_INDEX}\]|[;,]\s?idxs\s?={_INDEX}\))")
_TIME_FIRST = re.compile(rf"{_NAME}\({_TIME}\)\[{_INDEX}\]")
_INDEX_FIRST = re.compile(rf"{_NAME}\({_INDEX},{_TIME}\)")
_MATRIX = re.compile(rf"{_NAME}[\[(]{_INDEX},{_INDEX}[\])]")
_ENTRY = re.compile(rf"{_NAME}(?:\[{_INDEX}\]|\({_INDEX}\))")
_FUNCTIONS = {*CALLED_NAMES, "pow", "power", "delay", "log10", "log2"}
_LOOKED_AT = 5000
_SHOWN_LINES = 12


def indexed_code(texts: Sequence[str], parameters: Collection[str]) -> InputError | None:
    """Return the failure that shows the texts in our notation, if they are code with indices."""
    text = "\n".join(texts)[:_LOOKED_AT]
    vector = _VECTOR.fullmatch(text)
    separator = r"[;\n,](?![^()]*\))" if vector else r"[;\n](?!\s?idxs)"
    lines = [line.strip() for line in re.split(separator, vector[2] if vector else text) if line.strip()]
    calls = [
        match for form in (_HISTORY, _TIME_FIRST, _INDEX_FIRST, _MATRIX) for match in form.finditer(text)
    ]
    calls = [call for call in calls if _is_data(call, text)]
    entries = [
        entry for entry in _ENTRY.finditer(text) if _is_data(entry, text) and entry[1] not in parameters
    ]
    is_code = not re.search("==|'|~", text) and bool(
        vector or _RATE.match(text) or any(e[2] for e in entries)
    )
    if "\\" in text or not (calls or any(map(_LEFT.match, lines)) or (is_code and entries)):
        return None
    # The state is named on the left, or else by its past values, or else by its entries.
    left = next(filter(None, map(_LEFT.match, lines)), None) or _RATE.match(text)
    named = [call for call in calls if call.re in (_TIME_FIRST, _INDEX_FIRST)]
    state = next((match[1] for match in (left, *named, *entries) if match), "y")
    first = 0 if re.search(r"[\[(]\s?0\s?[\]),]", text) else 1
    ours = [_in_our_notation(line, state, first + row) for row, line in enumerate(lines[:_SHOWN_LINES])]
    if len(lines) > _SHOWN_LINES:
        ours.append("...")
    has_columns = any(call.re is _MATRIX for call in calls)
    delays = " The delays of the columns are called tau1, tau2 and so on." if has_columns else ""
    return bad_input(
        f"This is program code with indices. Give each variable a name instead.{delays} Check that this is "
        "what you mean, and write:" + "".join(f"\n    {shown(line, 400)}" for line in ours)
    )


def _is_data(call: re.Match[str], text: str) -> bool:
    return call[1].lower() not in _FUNCTIONS and not re.search(rf"\b{re.escape(call[1])}\([^()]*\)\s*=", text)


def _rewrite_data(form: re.Pattern[str], rewrite: Callable[[re.Match[str]], str], line: str) -> str:
    return form.sub(lambda call: call[0] if call[1].lower() in _FUNCTIONS else rewrite(call), line)


def _in_our_notation(line: str, state: str, row: int) -> str:
    def column(match: re.Match[str]) -> str:
        # In DDE-BIFTOOL's xx, the first column is the present.
        is_biftool = match[1] == "xx"
        delay = int(match[3]) - 1 if is_biftool else int(match[3])
        return f"{state}{match[2]}" if is_biftool and not delay else f"{state}{match[2]}(t - tau{delay})"

    def entry(match: re.Match[str]) -> str:
        lagged = re.fullmatch(r"\w*?lag([0-9]*)|Z()", match[1])
        index = match[2] or match[3]
        return f"{state}{index}(t - tau{lagged[1] or ''})" if lagged else f"{match[1]}{index}"

    line = _LEFT.sub(lambda match: f"{match[1]}{match[2] or match[3]}' =", line)
    line = re.sub(r"\bp\[([0-9]{1,3})\]", r"p\1", line)
    line = _HISTORY.sub(lambda match: f"{state}{match[2] or match[3]}({match[1]})", line)
    line = _TIME_FIRST.sub(r"\1\3(\2)", line)
    line = _rewrite_data(_INDEX_FIRST, lambda match: f"{match[1]}{match[2]}({match[3]})", line)
    line = _rewrite_data(_ENTRY, entry, _rewrite_data(_MATRIX, column, line))
    line = re.sub(rf"^(?:d_?{re.escape(state)}(?:_?dt)?|{re.escape(state)}')\s*=\s*", "", line)
    return line if "=" in line else f"{state}{row}' = {line.removeprefix('return ')}"
