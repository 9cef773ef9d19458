"""The notations for a derivative, each rewritten as a name with a count of primes."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace

from ddeproof.parsing.cursor import Cursor
from ddeproof.parsing.tokens import Token, names_in

_DOTS = {"\u0307": 1, "\u0308": 2, "\u20db": 3}


def mark_derivatives(lines: Sequence[Sequence[Token]], parameters: Collection[str]) -> list[list[Token]]:
    """Rewrite x', x(t)', (x')', ẋ, dx/dt, dx(t)/dt, d/dt x and d²x/dt²."""
    primed = [_with_primes(line) for line in lines]
    names = [token for line in primed for token in names_in(line)]
    taken = {*parameters, *(token.text for token in names if token.primes)}
    heads = {line[0].text for line in primed if line}
    plain = {token.text for token in names}
    return [_rewritten(line, taken, plain, leibniz="dt" not in taken | heads) for line in primed]


def _with_primes(tokens: Sequence[Token]) -> list[Token]:
    result: list[Token] = []
    for token in tokens:
        if token.kind == "group":
            token = replace(token, inner=tuple(_with_primes(token.inner)))
        if token.kind != "primes" or not _attach_primes(result, token):
            result.append(token)
    return result


def _attach_primes(before: list[Token], primes: Token) -> bool:
    match before[-2:]:
        case [*_, Token("name") as name]:
            index = -1
        case [Token("name") as name, bracket] if _is_time(bracket):
            index = -2
        case [Token("group", inner=(Token("name") as name,))]:
            index = -1
        case _:
            return False
    place = before[index].place.through(primes.place) if index == -1 else name.place
    before[index] = replace(name, primes=name.primes + primes.primes, place=place)
    return True


def _is_time(token: Token) -> bool:
    return any(part.kind == "name" and part.text == "t" for part in token.inner)


def _rewritten(
    tokens: Sequence[Token], taken: Collection[str], plain: Collection[str], *, leibniz: bool
) -> list[Token]:
    result: list[Token] = []
    cursor = Cursor(tokens, tokens[0].place) if tokens else None
    while cursor and cursor.peek():
        start = cursor.position
        if leibniz and (quotient := _quotient(cursor)):
            result += quotient
            continue
        cursor.position = start
        token = cursor.take()
        if token.kind == "group":
            token = replace(token, inner=tuple(_rewritten(token.inner, taken, plain, leibniz=leibniz)))
        elif token.kind == "name" and token.text not in taken:
            token = _undotted(token, plain)
        result.append(token)
    return result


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
    return [cursor.take()] if group and _is_time(group) else []


def _accept_dt(cursor: Cursor) -> bool:
    for spelling in (["dt"], ["d", "t"]):
        if [
            token.text for token in cursor.tokens[cursor.position : cursor.position + len(spelling)]
        ] == spelling:
            cursor.position += len(spelling)
            return True
    return False
