"""Part 2 of the theorem: the branch reaches a fold. See docs/stability.md, "Folds"."""

from contextlib import suppress

from flint import acb, acb_mat, arb, arb_mat

from ddeverify.core.checks import Undecided, every, less, nonzero, require
from ddeverify.core.guesses import newton
from ddeverify.stability.claims import Fold
from ddeverify.stability.curves import Local, enclose_curve, locate
from ddeverify.stability.family import Family
from ddeverify.stability.member import Member
from ddeverify.stability.signs import check_delays


def check_fold(family: Family, end: list[arb], fold: Fold, bits: int) -> None:
    """`end` encloses the arc's end. The coordinate that moves most is tried first as the parameter."""
    moves = [(claim.centre() - x).abs_upper() for claim, x in zip(fold.equilibrium, end[:-1], strict=True)]
    *hopeful, last = sorted(range(family.size), key=moves.__getitem__, reverse=True)
    for k in hopeful:
        with suppress(Undecided):
            return _check_along(family, end, fold, k, bits)
    return _check_along(family, end, fold, last, bits)


def _check_along(family: Family, end: list[arb], fold: Fold, k: int, bits: int) -> None:
    def member_at(alpha: arb) -> Member:
        member = Member(family, alpha, alpha.mid())
        check_delays(member, {})
        return member

    claims = [*fold.equilibrium, fold.at]
    turn = _guess_turn(family, [claim.centre() for claim in claims], k)
    distance = (turn[k] - end[k]).mid()
    reach = arb(0).union(distance * 1.125)
    tube = enclose_curve(member_at, end, k, reach)
    bend = _curvature(member_at(tube.box[-1]), tube.box, tube.tangent, k)
    require(nonzero(bend), "fold-curvature", "the parameter's second derivative along the curve is {}", bend)

    beside = (abs(turn[k]) + abs(distance)) * arb(2) ** -bits
    before, after = (turn[k] - beside).mid(), (turn[k] + beside).mid()
    spanned = all(reach.contains(t - end[k]) for t in (before, after))
    require(spanned, "fold-span", "the fold at {} is too close to the arc's end", turn[-1])
    points = [locate(member_at, tube, [*turn[:k], t, *turn[k + 1 :]], k) for t in (before, after)]
    first, second = (Local(member_at(point[-1]), point, k).tangent()[-1] for point in points)
    require(less(first * second, 0), "fold-turn", "the parameter's slopes are {} and {}", first, second)

    found = [
        x + slope * arb(0).union(after - before) for x, slope in zip(points[0], tube.tangent, strict=True)
    ]
    holds = every(claim.holds(x) for claim, x in zip(claims, found, strict=True))
    require(holds, "fold", "the fold is at {}, with {}", found[-1], found[:-1])


def _curvature(member: Member, box: list[arb], tangent: list[arb], k: int) -> arb:
    """The second derivative of α along the curve, at the points of the box where the first is 0."""
    x, v, size = box[:-1], tangent[:-1], len(box) - 1
    moving, still = member.jet(x, v)[1], member.jet(x, [arb(0)] * size)[1]
    hessian = arb_mat(size, size)  # ∂²F/∂x² applied to v
    for reading, rate in moving.a.items():
        hessian += (rate - still.a[reading]) * reading.weight
    return Local(member, box, k).balance((hessian * arb_mat(size, 1, v)).entries(), 0)[-1]


def _guess_turn(family: Family, start: list[arb], k: int) -> list[arb]:
    """Newton's method for F = 0 and dα/dx_k = 0. This proves nothing."""

    def system(z: list[acb]) -> tuple[list[acb], acb_mat]:
        point = [entry.real for entry in z]
        member = Member(family, point[-1], point[-1])
        local = Local(member, point, k)
        tangent = local.tangent()
        last = [_curvature(member, point, tangent, k) if i == k else 0 for i in range(len(point))]
        return [acb(value) for value in (*local.f.entries(), tangent[-1])], acb_mat([*local.rows, last])

    guess = newton(system, [acb(x) for x in start])
    return [z.real for z in guess] if guess else start
