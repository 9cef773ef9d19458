"""The notations for a derivative, each rewritten as a name with a count of primes."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace

from ddeproof.parsing.cursor import Cursor
from ddeproof.parsing.tokens import Row, Token, names_in

_DOTS = {"\u0307": 1, "\u0308": 2, "\u20db": 3}


def mark_derivatives(rows: Sequence[Row], parameters: Collection[str]) -> list[Row]:
    """Rewrite x', x(t)', (x')', ẋ, dx/dt, dx(t)/dt, d/dt x and d²x/dt²."""
    primed = [(place, _with_primes(tokens)) for place, tokens in rows]
    names = [name for _, tokens in primed for name in names_in(tokens)]
    taken = {*parameters, *(name.text for name in names if name.primes)}
    heads = {tokens[0].text for _, tokens in primed if tokens}
    plain = {name.text for name in names}
    allows_quotients = "dt" not in taken | heads

    def rewritten(cursor: Cursor) -> list[Token]:
        result: list[Token] = []
        while cursor.peek():
            start = cursor.position
            if allows_quotients and (quotient := _quotient(cursor)):
                result += quotient
                continue
            cursor.position = start
            token = cursor.take()
            if token.kind == "group":
                token = token.with_inner(rewritten(Cursor(token.inner, token.place)))
            elif token.kind == "name" and token.text not in taken:
                token = _undotted(token, plain)
            result.append(token)
        return result

    return [(place, rewritten(Cursor(tokens, place))) for place, tokens in primed]


def _with_primes(tokens: Sequence[Token]) -> list[Token]:
    result: list[Token] = []
    for token in tokens:
        if token.kind == "group":
            token = token.with_inner(_with_primes(token.inner))
        if token.kind != "primes" or not _attach_primes(result, token):
            result.append(token)
    return result


def _attach_primes(before: list[Token], primes: Token) -> bool:
    match before[-2:]:
        case [*_, Token("name") as name]:
            index = -1
        case [Token("name") as name, bracket] if bracket.holds_time():
            index = -2
        case [Token("group", inner=(Token("name") as name,))]:
            index = -1
        case _:
            return False
    place = before[index].place.through(primes.place) if index == -1 else name.place
    before[index] = replace(name, primes=name.primes + primes.primes, place=place)
    return True


def _undotted(name: Token, plain: Collection[str]) -> Token:
    """Read ẋ as x′ if x occurs too; otherwise it is a letter with an accent."""
    letters = unicodedata.normalize("NFD", name.text[:50])
    bare = letters[0] + letters[2:]
    if letters[1:2] in _DOTS and bare in plain:
        return replace(name, text=bare, primes=_DOTS[letters[1]])
    return name


def _quotient(cursor: Cursor) -> list[Token]:
    """Read a differential quotient. Return the marked name with its time argument, or nothing."""
    start = cursor.position
    first = cursor.take()
    if first.kind != "name" or not first.text.startswith("d"):
        return []
    order = _order(cursor) if first.text == "d" else 1
    subject = _subject(cursor) if first.text == "d" else [replace(first, text=first.text[1:]), *_time(cursor)]
    if not (cursor.accept("/") and _accept_dt(cursor)):
        return []
    if _order(cursor) != order or not order:
        raise cursor.since(start).bad("The orders of this derivative do not match. Write d^2x/dt^2, or x''.")
    if not subject:
        subject, after = _subject(cursor), cursor.peek()
        if not subject or (after and not after.is_symbol("=", "+", "-")):
            raise cursor.since(start).bad("d/dt must apply to one variable alone. Write x' or dx/dt.")
    name, *time = subject
    return [replace(name, primes=name.primes + order, place=cursor.since(start)), *time]


def _order(cursor: Cursor) -> int:
    """Read the exponent of d or dt. Return 0 if it is not a small integer."""
    if not cursor.accept("^"):
        return 1
    token = cursor.take()
    digits = token.inner[0].text if len(token.inner) == 1 else token.text
    return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 3 else 0


def _subject(cursor: Cursor) -> list[Token]:
    token = cursor.peek()
    return [cursor.take(), *_time(cursor)] if token and token.kind == "name" else []


def _time(cursor: Cursor) -> list[Token]:
    group = cursor.group()
    return [cursor.take()] if group and group.holds_time() else []


def _accept_dt(cursor: Cursor) -> bool:
    for spelling in (["dt"], ["d", "t"]):
        ahead = cursor.tokens[cursor.position : cursor.position + len(spelling)]
        if [token.text for token in ahead] == spelling:
            cursor.position += len(spelling)
            return True
    return False
