"""The problem as a function of its parameter α. See docs/stability.md, "Derivatives"."""

from copy import copy
from dataclasses import dataclass, replace

from flint import arb, arb_mat, fmpq

from ddeverify.core.constants import Constants
from ddeverify.core.probes import Delay, Probes, Window
from ddeverify.core.problem import Problem, Tree
from ddeverify.core.tape import Tape
from ddeverify.stability.derivatives import ZERO, Derivatives, leaf, substitute
from ddeverify.stability.readings import Reading, delay_reading, kernel_at, window_reading


class Family:
    """The trees that all values of α share.

    `plain` has the equations f(u) and Df = ∂f/∂α + Σ ∂f/∂u_j u_j′, in the 2J variables u_j and u_j′.
    `integrals` has the probes of the problem, then for each integral that of the kernel's derivative.
    """

    def __init__(self, problem: Problem, parameter: str) -> None:
        self.problem, self.parameter, self.size = problem, parameter, len(problem.variables)
        self.columns = [problem.variables.index(probe.name) for probe in problem.probes]
        values = [leaf("var", f"u{j}") for j in range(len(problem.probes))]
        rates = [leaf("var", f"du{j}") for j in range(len(problem.probes))]
        self.derivatives = Derivatives(problem, parameter, dict(zip(values, rates, strict=True)))
        replacements = dict(zip(problem.probes, values, strict=True))
        equations = [substitute(tree, replacements) for tree in problem.equations]

        self.plain = copy(problem)
        self.plain.parameters = problem.parameters | self.derivatives.parameters
        self.plain.probes = values + rates
        self.plain.variables = [probe.name for probe in self.plain.probes]
        self.plain.equations = equations + [self.derivatives.of(tree) for tree in equations]

        self.kernel_rates: dict[tuple[Tree, ...], Tree] = {}
        for probe in problem.probes:
            if probe.op == "integral" and (rate := self.derivatives.of(probe.args[0])) is not ZERO:
                self.kernel_rates[probe.args] = replace(probe, args=(rate, *probe.args[1:]))
        self.integrals = copy(self.plain)
        self.integrals.variables = problem.variables
        self.integrals.probes = [*problem.probes, *self.kernel_rates.values()]
        self.ends = list(dict.fromkeys(probe.args[-1] for probe in problem.probes if probe.args))

    def constants(self, alpha: arb) -> Constants:
        return Constants(self.plain, {self.parameter: alpha})

    def fixed(self, alpha: fmpq) -> Problem:
        """The problem in which α has this exact value. What it proves holds at that value only."""
        problem = copy(self.problem)
        problem.parameters = problem.parameters | {self.parameter: leaf("num", number=alpha)}
        return problem


@dataclass(frozen=True)
class Jet:
    """f and A on constant histories, and their derivatives when x moves with a given slope dx/dα."""

    f: arb_mat
    f_rate: arb_mat
    a: dict[Reading, arb_mat]  # entry (o, i) is the A_{oj} of the probe j that reads variable i in this way
    a_rate: dict[Reading, arb_mat]

    def jacobian(self) -> arb_mat:
        """∂f/∂x."""
        size = self.f.nrows()
        return sum((a * reading.weight() for reading, a in self.a.items()), arb_mat(size, size))


class Member:
    """The problem for all α in a ball, which holds `centre`. Proves that the constants are analytic there.

    What it encloses holds wherever no delay is negative and no limits are reversed, at the centre too.
    """

    def __init__(self, family: Family, alpha: arb, centre: arb) -> None:
        self.family, self.alpha = family, alpha
        self.constants = family.constants(alpha)
        self._at_centre = (self.constants if centre is alpha else family.constants(centre)).ball
        self._tape = Tape(family.plain, self.constants, strict=False)
        self.probes = Probes(family.integrals, self.constants, strict=False)
        shapes = [probe.args for probe in family.integrals.probes]
        self._functionals = dict(zip(shapes, self.probes.functionals, strict=True))
        own = shapes[: len(family.columns)]
        self.by_shape = {shape: self._reading(shape) for shape in dict.fromkeys(own)}
        self.readings = [self.by_shape[shape] for shape in own]

        self.span, self.span_at_centre = self.probes.span, arb(0)
        for end in family.ends:
            self.span_at_centre = self.span_at_centre.max(self._at_centre(end))
        ends = {end: self.constants.ball(end) for end in family.ends}
        self.longest = [end for end, ball in ends.items() if not any(ball < other for other in ends.values())]
        self.span_rate = self.rate(self.longest[0]) if self.longest else arb(0)
        for end in self.longest[1:]:
            self.span_rate = self.span_rate.union(self.rate(end))

    def rate(self, tree: Tree) -> arb:
        return self.constants.ball(self.family.derivatives.of(tree))

    def _delay(self, tree: Tree) -> Reading:
        return delay_reading(self.constants.ball(tree), self._at_centre(tree))

    def _reading(self, shape: tuple[Tree, ...]) -> Reading:
        functional = self._functionals[shape]
        if isinstance(functional, Delay):
            reading = self._delay(shape[0] if shape else ZERO)
            reading.speed = self.rate(shape[0] if shape else ZERO)
            return reading
        limits = self._at_centre(shape[1]), self._at_centre(shape[2])
        reading = window_reading(functional, *limits)
        if shape in self.family.kernel_rates:
            window = self._functionals[self.family.kernel_rates[shape].args]
            if isinstance(window, Window):
                reading.terms.append((arb(1), window_reading(window, *limits)))
        for sign, limit in ((-1, shape[1]), (1, shape[2])):  # Leibniz's rule
            if not (speed := self.rate(limit)).is_zero():
                factor = sign * speed * kernel_at(functional, self.constants.ball(limit))
                reading.terms.append((factor, self._delay(limit)))
        return reading

    def jet(self, x: list[arb], slope: list[arb]) -> Jet:
        """Proves f analytic on the box x."""
        family, size = self.family, self.family.size
        weights = {reading: (reading.weight(), reading.weight_rate()) for reading in self.by_shape.values()}
        values, rates = [], []
        for reading, i in zip(self.readings, family.columns, strict=True):
            weight, weight_rate = weights[reading]
            values.append(weight * x[i])
            rates.append(weight * slope[i] + weight_rate * x[i])
        nodes, gradients = self._tape.linearise(values + rates)

        def collect(outputs: list[int]) -> tuple[arb_mat, dict[Reading, arb_mat]]:
            matrices = {reading: arb_mat(size, size) for reading in weights}
            for o, output in enumerate(outputs):
                for j, entry in gradients[output].items():
                    if j < len(values):
                        matrices[self.readings[j]][o, family.columns[j]] += entry
            return arb_mat(size, 1, [nodes[output] for output in outputs]), matrices

        (f, a), (f_rate, a_rate) = collect(self._tape.outputs[:size]), collect(self._tape.outputs[size:])
        return Jet(f, f_rate, a, a_rate)
