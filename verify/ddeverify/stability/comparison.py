"""Part 6 of the theorem: the errors of corresponding crossings. All of it is in exact numbers."""

from ddeverify.core.checks import require
from ddeverify.core.fields import Interval
from ddeverify.stability.claims import Crossing, Pair, encloses


def _nearest(crossing: Crossing, others: list[Crossing]) -> int | None:
    """The alike crossing with the closest midpoint, and the first in a tie."""
    twice_midpoint = crossing.at.lower + crossing.at.upper
    alike = [k for k, other in enumerate(others) if other.change == crossing.change]
    return min(
        alike, key=lambda k: abs(others[k].at.lower + others[k].at.upper - twice_midpoint), default=None
    )


def _difference(ode: Interval, dde: Interval) -> Interval:
    return Interval(ode.lower - dde.upper, ode.upper - dde.lower)


def check_pairs(dde: list[Crossing], ode: list[Crossing], pairs: list[Pair]) -> None:
    nearest = [(k, _nearest(crossing, ode)) for k, crossing in enumerate(dde)]
    mutual = [(k, other) for k, other in nearest if other is not None and _nearest(ode[other], dde) == k]
    require([(pair.dde, pair.ode) for pair in pairs] == mutual, "pairs", "the pairs are {}", mutual)
    for pair in pairs:
        exact, approximate = dde[pair.dde], ode[pair.ode]
        error = _difference(approximate.at, exact.at)
        require(
            encloses(pair.at, error), "error-at", "the error of crossing {} is {}", pair.dde, error.centre()
        )
        holds = pair.frequency is None
        if exact.hopf and approximate.hopf:
            error = _difference(approximate.hopf.frequency, exact.hopf.frequency)
            holds = pair.frequency is not None and encloses(pair.frequency, error)
        require(holds, "error-frequency", "the frequencies of crossing {} differ otherwise", pair.dde)
