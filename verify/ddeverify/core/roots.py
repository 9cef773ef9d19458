"""The unstable roots of one side. See docs/spectrum.md."""

from dataclasses import dataclass
from itertools import combinations, product

from flint import acb, acb_mat, arb, fmpq

from ddeverify.core.characteristic import Characteristic
from ddeverify.core.checks import less, require
from ddeverify.core.fields import Box
from ddeverify.core.guesses import null_vector
from ddeverify.core.zeros import enclose_zero


@dataclass(frozen=True)
class Root:
    value: acb
    vector: list[acb]  # a null vector of Δ, not 0
    partner: int  # the position of the conjugate root


def check_disjoint(boxes: list[Box]) -> None:
    for a, b in combinations(boxes, 2):
        require(a.misses(b), "disjoint-boxes", "the boxes at {} and {} meet", a.centre(), b.centre())


def check_roots(side: str, delta: Characteristic, boxes: list[Box]) -> list[Root]:
    """Prove that the boxes hold one simple root each, and that there is no other with Re z ≥ 0."""
    check_disjoint(boxes)
    roots: list[Root] = []
    while (k := len(roots)) < len(boxes):
        box = boxes[k]
        require(box.re.lower > 0, "unstable-box", "{}: box {} is not in Re z > 0", side, k)
        paired = box.is_real() or (box.im.lower > 0 and boxes[k + 1 : k + 2] == [box.mirror()])
        require(paired, "mirror-box", "{}: box {} is not real, nor an upper box before its mirror", side, k)
        value, vector = enclose_root(delta, box)
        require(box.holds(value), "root", "{}: from box {}, Newton's method finds {}", side, k, value)
        if box.is_real():
            roots.append(Root(value, vector, k))
        else:
            mirrored = Root(value.conjugate(), [entry.conjugate() for entry in vector], k)
            roots += [Root(value, vector, k + 1), mirrored]
    count = delta.count_unstable_roots()
    complete = less(abs(count - len(boxes)), fmpq(1, 2))
    require(complete, "root-count", "{}: there are {} unstable roots, and {} boxes", side, count, len(boxes))
    return roots


def enclose_root(delta: Characteristic, box: Box) -> tuple[acb, list[acb]]:
    """Enclose λ and v with Δ(λ)v = 0 and one component of v equal to 1. On failure, λ is NaN."""
    held, o, guess = null_vector(delta.at, delta.slope, delta.linked, box.centre())
    # The other rows of Δ are 0 in these columns, so v may be 0 outside them.
    support = [i for i, column in delta.linked if column == o]

    def vector(x: list[acb]) -> list[acb]:
        """The unknowns are the components of v, with λ in place of the one that is held."""
        entries = dict(zip(support, x, strict=True)) | {held: acb(1)}
        return [entries.get(i, acb(0)) for i in range(delta.size)]

    def system(x: list[acb]) -> tuple[list[acb], acb_mat]:
        z, v = x[support.index(held)], acb_mat(delta.size, 1, vector(x))
        matrix = delta.at(z)
        residual, by_root = matrix * v, delta.slope(z) * v
        entries = [by_root[r, 0] if c == held else matrix[r, c] for r, c in product(support, repeat=2)]
        return [residual[r, 0] for r in support], acb_mat(len(support), len(support), entries)

    start = [box.centre() if i == held else guess[i] for i in support]
    zero = enclose_zero(system, start, box.is_real()) or [acb(arb.nan())] * len(support)
    return zero[support.index(held)], vector(zero)
