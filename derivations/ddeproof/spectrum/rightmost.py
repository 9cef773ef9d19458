"""The rightmost roots of a stable side: a line is guessed just left of them, and proved like any other."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from gmpy2 import mpq

from ddeproof import limits
from ddeproof.arithmetic import decimals, upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.precision import OUT_OF_RANGE, Undecided, exactly
from ddeproof.errors import NotProved
from ddeproof.spectrum.enclosing import Root
from ddeproof.spectrum.failures import NeedsPrecision, RootOnLine, TooManyRoots
from ddeproof.spectrum.lines import PoleOnLine
from ddeproof.spectrum.refining import Estimate, refine
from ddeproof.spectrum.roots import BlockFinder, RootFinder

_LINES_TRIED = 6
_GAPS_COMPARED = 8
_DOUBTFUL_STARTS = 3
# The steps of one walk, times the size of the largest block.
_EFFORT = 60_000
_FEW_ROOTS = 24


@dataclass(frozen=True)
class Rightmost:
    """All roots right of Re z = line; there is at least one."""

    line: mpq
    roots: tuple[Root, ...]


def find_rightmost(finder: RootFinder) -> Rightmost | None:
    """Return None if that takes too long, and raise NeedsPrecision if more bits may help."""
    try:
        return _search(finder)
    except NeedsPrecision:
        raise
    except (NotProved, Undecided, *OUT_OF_RANGE):
        return None


def _search(finder: RootFinder) -> Rightmost | None:
    leaders = [(block, leader) for block in finder.blocks if (leader := _leading_root(block))]
    if not leaders:
        return None
    top = max((leader for _, leader in leaders), key=lambda leader: leader.z.re)
    max_delay = finder.characteristic.model.max_delay.guess()
    others = [z.real for block, leader in leaders for z in _other_guesses(block, leader)]
    margin = _margin(top.z.guess().real, others, min(0.5 / max_delay, abs(top.z.guess())))
    size = max(block.block.size for block in finder.blocks)
    for remaining in reversed(range(_LINES_TRIED)):
        line = _short_decimal(exactly(top.z.re) - mpq(margin[0]), mpq(margin[1]))
        if line * mpq(max_delay) < -limits.LINE_TIMES_DELAY:
            return None
        try:
            counts = finder.count(line, max(_EFFORT // size, 3000))
        except (RootOnLine, PoleOnLine):
            margin = margin[0] * 0.7, margin[1] * 0.1
            continue
        except TooManyRoots:
            counts = []
        total = sum(count.roots for count in counts)
        if counts and (total <= _FEW_ROOTS + 2 * finder.characteristic.size or not remaining):
            return Rightmost(line, finder.isolate(line, counts)) if total else None
        # The guesses have missed roots. The walk has seen where.
        for block, count in zip(finder.blocks, counts, strict=False):
            for hint in count.hints[:_DOUBTFUL_STARTS]:
                top = max(top, _refined(block, hint) or top, key=lambda root: root.z.re)
        margin = margin[0] / 64, margin[0] / 512
    return None


def _is_resolved(finder: BlockFinder, z: complex) -> bool:
    """Tell whether the guesses' nodes suffice for this z. Beyond, a guess may belong to the nodes alone."""
    return finder.nodes == finder.n or abs(z) * finder.block.model.max_delay.guess() <= 0.8 * finder.nodes


def _refined(finder: BlockFinder, start: complex) -> Estimate | None:
    block = finder.block
    is_among_poles = start.real * block.model.max_delay.guess() < -0.5
    return refine(
        block.cleared() if is_among_poles else block, Ball.near(start, block.precision), [], upper.ZERO
    )


def _leading_root(finder: BlockFinder) -> Estimate | None:
    best: Estimate | None = None
    resolved = (z for z in finder.guesses if _is_resolved(finder, z))
    doubtful = (z for z in finder.guesses if not _is_resolved(finder, z))
    for start in (*islice(resolved, _DOUBTFUL_STARTS), *islice(doubtful, _DOUBTFUL_STARTS)):
        if best is None or start.real > best.z.guess().real + 1e-6 * abs(start):
            found = _refined(finder, start) or _refined(finder, start * (1 + 1e-6j))
            if found and (best is None or found.z.re > best.z.re):
                best = found
    return best


def _other_guesses(finder: BlockFinder, leader: Estimate) -> list[complex]:
    """Return the guesses, with the leader in the place of those that floats have scattered around it."""
    z = leader.z.guess()
    uppers = [guess for guess in finder.guesses if _is_resolved(finder, guess)]
    guesses = uppers + [guess.conjugate() for guess in uppers if guess.imag]
    guesses.sort(key=lambda guess: min(abs(guess - z), abs(guess.conjugate() - z)))
    is_real = abs(z.imag) < 1e-9 * abs(z)
    return [z, *guesses[leader.multiplicity * (1 if is_real else 2) :]]


def _margin(top: float, others: Sequence[float], widest: float) -> tuple[float, float]:
    """Return how far left of `top` the middle of an early and wide gap is, and the leeway there."""
    depths = [0.0]
    for depth in sorted(top - x for x in others):
        if depth > depths[-1] + 1e-12 * abs(top) and len(depths) <= _GAPS_COMPARED:
            depths.append(depth)
    gaps = [(start, min(end - start, widest)) for start, end in pairwise(depths)] or [(0.0, widest)]
    start, width = next(gap for gap in gaps if gap[1] >= max(width for _, width in gaps) / 32)
    return start + width / 2, width / 8


def _short_decimal(middle: mpq, leeway: mpq) -> mpq:
    lo, _ = decimals.outward((middle - leeway / 2, middle + leeway / 2))
    return lo
