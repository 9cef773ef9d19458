"""The headline figures, each beside its baseline."""

import random
from fractions import Fraction
from pathlib import Path

from flint import acb, arb, ctx, fmpq

from benchmarks import baselines
from benchmarks.measuring import (
    EXAMPLES,
    WRIGHT,
    Run,
    ddeproof,
    header,
    median,
    megabytes,
    python,
    require_same,
    row,
    seconds,
    timed,
)

_PAPERS_SOLVES = 501_501
_SAMPLE = 20_000
# Tails of the DDE's manifold, recorded by Hénot (RadiiPolynomial.jl's manual; computer-assisted-proofs).
_RECORDED = (
    ("van-der-pol", 99, (), "1.04e-35"),
    ("seir", 200, (), "8.08e-11"),
    ("mackey-glass-origin", 600, (), "none"),
    ("ikeda-origin", 85, ("--scale", "5"), "3.57e-58"),
    ("ikeda", 25, ("--scale", "0.35"), "7.92e-18"),
)


def targets(folder: Path) -> None:
    header("work", "time", "memory", "baseline", "its time", "ratio", "target")
    _reproduction(folder)
    wright = EXAMPLES / "wright.toml"
    pairs = [(ddeproof("prove", wright, folder=folder), python("-c", "import sympy")) for _ in range(9)]
    ours, theirs = median(run for run, _ in pairs), median(run for _, run in pairs).seconds
    cells = seconds(ours.seconds), megabytes(ours), "`import sympy`", seconds(theirs)
    row("`prove wright.toml`, verified", *cells, f"{ours.seconds / theirs:.1f} × as long", "≤ 2.5")
    ours, theirs = _against_arb(folder, 2, "0.8", 200, 192)
    _faster("Wright, scale 0.8, order 200, 192 bits", ours, "`acb_poly` recursion, both sides", theirs, 4)
    _faster("`ddeverify` on that certificate", python("-m", "ddeverify", folder), "the same", theirs, 1)
    ours, theirs = _against_arb(folder, 9, "0.05", 20, 128)
    _faster("Wright, α = 9, scale 0.05, order 20", ours, "the same in four variables", theirs, 2)


def recorded(folder: Path) -> None:
    header("example", "order", "scale", "time, verified", "memory", "our DDE tails", "recorded tail")
    for name, order, flags, theirs in _RECORDED:
        run = ddeproof("prove", EXAMPLES / f"{name}.toml", "--order", order, *flags, folder=folder)
        tails = ", ".join(run.result["tails"]["dde"].values())
        row(f"`{name}`", order, run.result["scale"], seconds(run.seconds), megabytes(run), tails, theirs)


def _faster(work: str, ours: Run, baseline: str, theirs: float, target: int) -> None:
    cells = seconds(ours.seconds), megabytes(ours), baseline, seconds(theirs)
    row(work, *cells, f"{theirs / ours.seconds:.1f} × as fast", f"≥ {target}")


def _reproduction(folder: Path) -> None:
    ours = median(ddeproof("reproduce", folder=folder) for _ in range(5))
    ctx.prec = 53
    (root, conjugate), solve = map(acb, _guesses(ours, "ode")), baselines.linear_solver(10)
    rng = random.Random(0)
    indices = [(k, rng.randint(0, 1000 - k)) for k in (rng.randint(0, 1000) for _ in range(_SAMPLE))]
    points = [root * j + conjugate * k for j, k in indices]
    values, theirs = timed(lambda: list(map(solve, points)))
    closed_form = baselines.collocation_multiplier(10)
    require_same(all(map(acb.overlaps, values, map(closed_form, points))), "the ODE's multiplier")
    theirs *= _PAPERS_SOLVES / _SAMPLE
    _faster("`reproduce`, verified", ours, "501,501 × `acb_mat.solve`, from a sample", theirs, 60)


def _guesses(run: Run, side: str) -> list[complex]:
    return [complex(float(root["re"][0]), float(root["im"][0])) for root in run.result["eigenvalues"][side]]


def _against_arb(folder: Path, alpha: int, scale: str, order: int, bits: int) -> tuple[Run, float]:
    flags = "-p", f"alpha={alpha}", "--scale", scale, "--order", order, "--precision", bits, "--no-verify"
    ours = median(ddeproof("prove", WRIGHT, *flags, folder=folder) for _ in range(3))
    ctx.prec = bits

    def manifold(side: str, multiplier: baselines.Multiplier) -> dict[baselines.Index, acb]:
        roots = [baselines.refined_root(alpha, multiplier, guess) for guess in _guesses(ours, side)]
        return baselines.recursion(alpha, multiplier, roots, _rational(scale), order)

    sides = {"dde": baselines.delay_multiplier, "ode": baselines.collocation_multiplier(10)}
    (dde, ode), theirs = timed(lambda: [manifold(*side) for side in sides.items()])
    distance = sum((abs(dde[index] - ode[index]) for index in dde), arb(0))
    lower, upper = map(_rational, ours.result["distance"])
    require_same(bool(lower < distance < upper), "the distance")
    return ours, theirs


def _rational(text: str) -> fmpq:
    return fmpq(*Fraction(text).as_integer_ratio())
