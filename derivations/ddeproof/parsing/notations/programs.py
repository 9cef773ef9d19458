"""The source code of Python, MATLAB, Julia and Mathematica to tokens."""

import re
from collections.abc import Iterator, Sequence

from ddeproof.model.names import normal_name
from ddeproof.parsing.facts import TreeFacts
from ddeproof.parsing.notations.bars import without_bars
from ddeproof.parsing.notations.building import symbol
from ddeproof.parsing.notations.marks import NAMED_LETTER
from ddeproof.parsing.notations.mathematica import with_letters
from ddeproof.parsing.notations.rows import ROW
from ddeproof.parsing.places import Place
from ddeproof.parsing.tokens import Token, grouped, lexemes

_MODULES = "np|numpy|jnp|math|Math|sp|sym|sympy|symengine|torch"

_FOREIGN = re.compile(
    rf"""(?P<nothing>\#.*+|\(\*[^*]*+(?:\*(?!\))[^*]*+)*+(?:\*\)|(?P<unclosed>\Z))
        |(?:\.\.\.|\\)[^\S\n]*+\n|(?:^|(?<=;))[^\S\n]*+%.*+|\.(?=[-+*/^(]))
    |(?P<scientific>(?<![\w.])(?:[0-9]++\.?[0-9]*+|\.[0-9]++)\*\^-?[0-9]++)
    |(?P<equals>==|:=|~|\\\[Equal\])
    |(?P<history>/;)
    |(?P<symbol>[;|]|\.(?=\s*+\Z))
    |(?P<newline>\n)
    |(?P<qualified>(?<![\w.])(?:{_MODULES})\.[A-Za-z]\w*+)
    |(?P<field>(?<![\w.])[^\W\d]\w*+\.[^\W\d]\w*+)
    |(?P<lettered>(?<![^\W\d])(?:[^\W\d]\w*+)?{NAMED_LETTER}(?:\w|{NAMED_LETTER})*+)""",
    re.VERBOSE | re.MULTILINE,
)


def program_tokens(place: Place, facts: TreeFacts) -> Sequence[Token]:
    """Return the tokens of a whole text, with the breaks that rows.py reads."""
    return grouped(without_bars(list(_tokens(place, facts))))


def _tokens(text: Place, facts: TreeFacts) -> Iterator[Token]:
    done = 0
    for match in _FOREIGN.finditer(text.line):
        yield from lexemes(text.at(done, match.start()), facts)
        place, done = text.at(*match.span()), match.end()
        facts.spend(1, place)
        match match.lastgroup:
            case "nothing" if match["unclosed"] is not None:
                raise place.bad("This comment is never closed.")
            case "scientific":
                yield Token("number", match[0].replace("*^", "e"), place, settled=True)
            case "equals":
                yield symbol("=", place)
            case "symbol" | "newline":
                yield symbol(ROW if match[0] == "\n" else match[0], place)
            case "qualified":
                yield Token("name", match[0], place)
            case "lettered":
                yield Token("name", normal_name(with_letters(match[0], place, facts.values)), place)
            case "history":
                raise place.bad(
                    "A history has no place in a problem. Remove it, and guess with --at x=VALUE."
                )
            case "field":
                raise place.bad(
                    f"A name cannot hold a point (U+002E). Write {place.text.partition('.')[2]} alone."
                )
    yield from lexemes(text.at(done, len(text.line)), facts)
