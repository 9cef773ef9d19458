"""The equilibrium and the unstable roots of both sides."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from gmpy2 import mpq

from ddeproof.arithmetic import decimals, upper
from ddeproof.arithmetic.ball import Ball
from ddeproof.arithmetic.decimals import Ends
from ddeproof.arithmetic.precision import Precision
from ddeproof.compiled.model import Model, compile_model
from ddeproof.model.problem import Problem
from ddeproof.spectrum.characteristic import Characteristic
from ddeproof.spectrum.equilibrium import Equilibrium, prove_equilibrium
from ddeproof.spectrum.failures import NeedsPrecision, describe
from ddeproof.spectrum.multipliers import DelayMultipliers, collocation_multipliers
from ddeproof.spectrum.roots import Root, RootFinder
from ddeproof.symbolic.discretisation import Discretisation

Box = tuple[Ends, Ends]

_LEAST_DIGITS = 22


@dataclass(frozen=True)
class Side:
    """All unstable roots of one side, each with Im > 0 directly before its conjugate."""

    characteristic: Characteristic
    roots: tuple[Root, ...]


@dataclass(frozen=True)
class Spectrum:
    model: Model
    discretisation: Discretisation
    equilibrium: Equilibrium
    dde: Side
    ode: Side


def stated_digits(problem: Problem) -> int:
    """Return how many digits of the equilibrium and the roots a certificate states."""
    return max(_LEAST_DIGITS, problem.digits + 2)


def prove_dde_spectrum(problem: Problem, working: Precision) -> tuple[Model, Equilibrium, Side]:
    """Prove part 1 of docs/manifolds.md, "The theorem", and part 2 for the DDE."""
    model = compile_model(problem.system, working)
    equilibrium = prove_equilibrium(model, problem.guess, stated_digits(problem))
    multipliers = DelayMultipliers(model.readings, working)
    return (
        model,
        equilibrium,
        _side(Characteristic("DDE", model, equilibrium.linearisation, multipliers), None),
    )


def prove_ode_side(model: Model, equilibrium: Equilibrium, discretisation: Discretisation) -> Side:
    multipliers = collocation_multipliers(model, discretisation)
    return _side(Characteristic("ODE", model, equilibrium.linearisation, multipliers), discretisation.n)


def _side(characteristic: Characteristic, n: int | None) -> Side:
    finder = RootFinder(characteristic, n)
    return Side(characteristic, finder.isolate(finder.count()))


def root_boxes(side: Side, digits: int) -> list[Box]:
    """Return disjoint decimal boxes in Re z > 0 around the roots, far narrower than the gaps between them."""
    discs = [root.value for root in side.roots]
    gaps = [(x - y).least_modulus() for x, y in combinations(discs, 2)]
    return [_box(disc, min([disc.real.lo, *gaps]), digits, side) for disc in discs]


def _box(disc: Ball, room: upper.Bound, digits: int, side: Side) -> Box:
    if not upper.mul(disc.radius, 64) < room:
        raise NeedsPrecision(
            "repeated-root",
            f"The {side.characteristic.name}'s root near {describe(disc.guess())} is too close to another, "
            "or to the imaginary axis. Change a parameter slightly.",
        )
    share = upper.of(mpq(1, 10**digits))
    reach = max(upper.mul(disc.radius, 2), upper.mul(room, share))
    re, im = decimals.around(disc.re, reach), decimals.around(disc.im, reach)
    return re, im if disc.im else (mpq(0), mpq(0))


def partners(roots: Sequence[Root]) -> list[int]:
    """Return the position of each root's conjugate."""
    return [k + (root.value.im > 0) - (root.value.im < 0) for k, root in enumerate(roots)]
