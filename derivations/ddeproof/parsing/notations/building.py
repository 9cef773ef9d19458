"""Tokens that a translation makes. Each has the place of what the user typed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from ddeproof.parsing.facts import TreeFacts
from ddeproof.parsing.places import Place, whole
from ddeproof.parsing.tokens import CLOSED, Token, tokenize


def symbol(text: str, place: Place) -> Token:
    return Token("symbol", text, place)


def builtin(name: str, place: Place) -> Token:
    """Return one of our functions or constants, whatever the user calls by that name."""
    return Token("name", name, place, settled=True)


def bracket(inner: Sequence[Token], place: Place, kind: str = "(") -> Token:
    return Token("group", kind, place, inner=tuple(inner))


def filled(template: str, place: Place, *parts: Sequence[Token]) -> Token:
    """Return a formula of our notation as one factor, with the parts in brackets for A, B, C and D."""

    def fill(token: Token) -> Token:
        if token.kind == "name" and token.text in "ABCD":
            return bracket(parts["ABCD".index(token.text)], place)
        return replace(token, place=place, inner=tuple(map(fill, token.inner)), settled=token.kind == "name")

    return bracket([fill(token) for token in _template(template)], place, CLOSED)


def integral(
    place: Place, integrand: Sequence[Token], dummy: Token, lower: Sequence[Token], upper: Sequence[Token]
) -> Token:
    comma = symbol(",", place)
    inner = [*integrand, comma, dummy, comma, bracket(lower, place), comma, bracket(upper, place)]
    return bracket([builtin("integral", place), bracket(inner, place)], place, CLOSED)


def is_name(token: Token, *names: str) -> bool:
    """Tell whether the token is a name as the user typed it, without primes, and one of `names` if given."""
    return token.kind == "name" and not (token.primes or token.settled) and (not names or token.text in names)


def ends_a_factor(token: Token) -> bool:
    return token.kind != "symbol" or token.text in (")", "]", "}")


@cache
def _template(text: str) -> tuple[Token, ...]:
    return tokenize(whole(text), TreeFacts())
