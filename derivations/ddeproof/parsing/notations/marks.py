"""The marks by which a text that our notation refuses is taken for LaTeX or for program code.

The patterns are compiled when first used, because most problems need none.
"""

import re

NAMED_LETTER = r"\\\[[A-Z][A-Za-z]++\]"

_COMMAND = rf"(?!{NAMED_LETTER})\\\S|\$"
_LATEX = rf"{_COMMAND}|&\s?=|=\s?&|[_^]\{{"
_PROGRAM = r"""(?mx)[~|\\%]|==|:=|\.[-+*/^(]|\.\.\.|\(\*|\*\^|(?:^|=\s?)[{\[]|[a-z]\.[a-zA-Z]
    |(?:\wdt|dot)\s*+=|\bPi\b
    |\b(?:[A-Z][a-zA-Z]+|D|diff|delay|pow|power|log(?:2|10|1p)|expm1|square|f(?:abs|max|min)|absolute
        |m(?:ax|in)imum|heaviside|Log(?:2|10))\s*+[(\[]"""


def _holds(pattern: str, text: str) -> bool:
    return bool(re.search(pattern, re.sub("#.*", "", text)))


def has_commands(text: str) -> bool:
    """Tell whether a text is LaTeX by a mark that our notation never accepts."""
    return _holds(_COMMAND, text)


def is_latex(text: str) -> bool:
    return _holds(_LATEX, text)


def is_foreign(text: str) -> bool:
    return is_latex(text) or _holds(_PROGRAM, text)
