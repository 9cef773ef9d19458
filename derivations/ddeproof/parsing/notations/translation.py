"""The steps that bring LaTeX or program code into our notation."""

from collections.abc import Sequence

from ddeproof.parsing.derivatives import mark_derivatives
from ddeproof.parsing.facts import TreeFacts
from ddeproof.parsing.notations import mathematica
from ddeproof.parsing.notations.backslashes import swallowed
from ddeproof.parsing.notations.calls import own_names, with_our_functions
from ddeproof.parsing.notations.latex import latex_tokens
from ddeproof.parsing.notations.latex_names import with_names
from ddeproof.parsing.notations.latex_parts import unbraced
from ddeproof.parsing.notations.marks import is_latex
from ddeproof.parsing.notations.operators import with_derivatives
from ddeproof.parsing.notations.programs import program_tokens
from ddeproof.parsing.notations.rows import rows_of
from ddeproof.parsing.places import Place, whole
from ddeproof.parsing.spelling import Spellings
from ddeproof.parsing.tokens import Row, Token


def translated(texts: Sequence[Place], facts: TreeFacts) -> list[Row]:
    """Return the rows of equations in any mixture of our notation with LaTeX or with program code."""
    if cause := swallowed("\n".join(text.line for text in texts), facts.values):
        raise cause
    in_latex = any(is_latex(text.line) for text in texts)
    scan = latex_tokens if in_latex else program_tokens
    rows = [row for text in texts for row in rows_of(scan(text, facts))]
    in_mathematica = not in_latex and mathematica.is_mathematica(rows)
    if in_mathematica:
        parameters = Spellings(facts.values)
        rows = [(place, mathematica.from_mathematica(tokens, parameters)) for place, tokens in rows]
    rows = mark_derivatives(rows, facts.values)
    rows = with_names(rows, facts) if in_latex else with_derivatives(rows, facts.values)
    own = own_names(rows, facts.values)
    if in_mathematica:
        rows = [(place, mathematica.with_constants(tokens, own)) for place, tokens in rows]
    return [(place, with_our_functions(tokens, own, facts.values)) for place, tokens in rows]


def translated_value(place: Place, facts: TreeFacts) -> Sequence[Token]:
    """Return the tokens of a constant such as \\frac{\\pi}{2} or np.pi/2."""
    rows = translated([place], facts)
    if len(rows) != 1:
        raise place.bad("A value must be one constant expression.")
    return rows[0][1]


def name_from_latex(key: str) -> str:
    """Return the name that a key such as \\tau_{1} spells, or the key itself if it is not one name."""
    match [tokens for _, tokens in rows_of(latex_tokens(whole(key), TreeFacts()))]:
        case [[Token("name") as name]]:
            return unbraced(name.text)
    return key
