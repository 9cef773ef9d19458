"""|x| for abs(x). A bar may open or close, so a row of them can have two readings."""

from collections.abc import Sequence

from ddeproof.parsing.notations.building import builtin, ends_a_factor, symbol
from ddeproof.parsing.tokens import Token


def without_bars(tokens: Sequence[Token]) -> list[Token]:
    """Rewrite the bars among tokens whose brackets are not grouped yet."""
    result: list[Token] = []
    unclosed: list[Token] = []
    after_closing = None
    for token in tokens:
        if token.is_symbol("(", "[", "{"):
            unclosed.append(token)
        elif token.is_symbol(")", "]", "}") and unclosed and not unclosed[-1].is_symbol("|"):
            unclosed.pop()
        if not token.is_symbol("|"):
            result.append(token)
            continue
        after_factor = bool(result) and ends_a_factor(result[-1])
        if after_factor and unclosed and unclosed[-1].is_symbol("|"):
            unclosed.pop()
            result.append(symbol(")", token.place))
            after_closing = len(result)
            continue
        between = result[after_closing : after_closing + 1] if after_closing else []
        if after_factor and between and (between[0].kind != "symbol" or between[0].is_symbol("(", "[")):
            raise token.place.bad("These bars are ambiguous: this one may open or close. Write abs(x).")
        unclosed.append(token)
        result += [builtin("abs", token.place), symbol("(", token.place)]
    for token in unclosed:
        if token.is_symbol("|"):
            raise token.place.bad("This bar is never closed. Write abs(x) for |x|.")
    return result
