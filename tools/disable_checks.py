"""Disable the verifier's checks one at a time, in a copy, and require that some test fails each time.

python tools/disable_checks.py [WORD ...]      only the changes whose description holds one of the words

The changes are every `require`, every operand of an `and` or `every` in a verdict, every call of a check,
every rejection that is raised directly, every range or sign that a field must have, and the WEAKENINGS.
"""

import ast
import contextlib
import importlib
import multiprocessing
import os
import re
import resource
import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = Path("verify", "ddeverify")
SECONDS, BYTES = 600, 3 * 2**30

# Conditions inside the algorithms, and terms of bounds: module ↦ (text, what replaces it).
WEAKENINGS = {
    "core/checks": [
        ("True if x < y", "True if not x >= y"),
        ("True if x <= y", "True if not x > y"),
        ("None if None in found else True", "True"),
        ("verdict is not True", "verdict is False"),
    ],
    "core/fields": [
        ("len(value) <= MAX_DIGITS", "True"),
        ("form.fullmatch", "form.match"),
        ("self.re.misses(other.re) or", "True or"),
    ],
    "core/constants": [
        ('("log", "sqrt", "pow")', '("sqrt", "pow")'),
        ('("log", "sqrt", "pow")', '("log", "pow")'),
        ('("log", "sqrt", "pow")', '("log", "sqrt")'),
        ("nonzero(u.cos())", "True"),
        ("nonzero(u) if", "True if"),
        ("if root * root == x", "if True"),
        ("if e.q == 1 and", "if"),
        ("_ if self._point.get(tree.name) == 0", "_"),
    ],
    "core/discretisation": [("[-0.5, 1]", "[0, 1]"), ("in first_column)", "in first_column[:2])")],
    "core/matrices": [
        ("if not pivot > 0", "if False"),
        ("entry - first * r", "entry"),
        ("if all(entry < r", "if all(True"),
        ("residual + contraction(c, system(box)[1]) * arb_mat(size, 1, radii)", "residual"),
        ("needed = residual + ", "needed = "),
    ],
    "core/multipliers": [
        ("size, size * self._delay", "size, size"),
        ("size, size * window.end", "size, size"),
        ("abs(factor) * plain", "factor * plain"),
        ("(window.end - window.start) * square", "square"),
        ("self._span * self._overall_bound /", "self._overall_bound /"),
        ("at_most(0, bound), ", ""),
        ("if self.stays_below(trial, edge)", ""),
        ("all(c >= 0 for", "all(not c < 0 for"),
        ("(start + width / 2, width / 2), ", ""),
        ("(16 * start + 16, None), ", ""),
    ],
    "core/characteristic": [
        ("sizes[o, i] += abs(a) * size", "pass"),
        ("slopes[o, i] += abs(a) * slope", "pass"),
        ("arb_mat(identity(self.size))  #", "arb_mat(self.size, self.size)  #"),
        ("margin(g) >= 0.25", "margin(g) > 0"),
        ("if not margin(g) > 0", "if False"),
        ("found[place] <= limits[place]", "True"),
        ("linked.add((i, o))", "pass"),
    ],
    "core/series": [
        ("self.error * largest", "self.error"),
        (" + arb(0, self.error.upper())", ""),
        ("sum(gaps, arb(0, self.error.upper()))", "sum(gaps, arb(0))"),
        ("abs(part.error * factor)", "part.error"),
        ("part.error + degree.norm(residuals) * unit", "part.error"),
        ("part.error + degree.norm(residuals) * unit", "degree.norm(residuals) * unit"),
        ("(size + self.error)", "size"),
        (" + arb(0, part.error.upper())", ""),
        ("u.norm * v.error + ", ""),
        (" + u.error * v.norm", ""),
        ("error += u.norm * v.norm", "pass"),
    ],
    "manifolds/tail": [
        ("if abscissa > edge", "if False"),
        ("if degree > claim.order]", "if degree > claim.order + 1]"),
        ("bound * claim.tail[i]", "claim.tail[i]"),
        ("abs(c) * reach[j]", "c * reach[j]"),
        ("abs(c) * remainders[v]", "c * remainders[v]"),
        ("products[order + 1 :]", "products[order + 2 :]"),
        ("if k > order", "if k > order + 1"),
        ("(order + 1 + j)", "(order + 2 + j)"),
        ("spill + tails[u] * (", "tails[u] * ("),
        ("(sizes[v] + tails[v])", "sizes[v]"),
        ("(sizes[v] + tails[v])", "tails[v]"),
        (" + tails[v] * factor\n", "\n"),
        ("if not linear[v] + remainders[v] <= tails[v]", "if False"),
    ],
    "manifolds/distance": [
        ("upper - tail", "upper"),
        ("sum(dde, fmpq(0)) + ", ""),
        ("ode_factor * sum(ode", "sum(ode"),
        ("enumerate(grid.nodes)", "enumerate(grid.nodes[:-1])"),
    ],
    "published/wright": [
        (" + arb(0, rounding.upper())", ""),
        ("if g not in self.centre", "if False"),
        ("image | first | {(0, 0): centre[0, 0]}", "image | first"),
    ],
    "published/radii": [
        ("delayed_size + r_bound * size", "r_bound * size"),
        ("delayed_size + r_bound * size", "delayed_size + size"),
        ("2 * alpha * r_bound *", "2 * alpha *"),
        ("inverse_norm.max(k_bound)", "inverse_norm"),
        ("inverse_norm.max(k_bound)", "k_bound"),
        (' - bounds["Z0"]', ""),
        (' - bounds["Z1"]', ""),
        ('bounds["Z2"] * r * r', "0"),
    ],
    "core/printing": [
        ("_round_down(-x)\n    return _decimal(-whole", "_round_down(x)\n    return _decimal(whole")
    ],
}


@dataclass(frozen=True)
class Change:
    module: str
    description: str
    source: str
    hint: str  # tests with this in their name run first


def verdict_parts(verdict: ast.expr, function: ast.AST) -> Iterator[ast.expr]:
    """The conditions that make up a verdict, through the function's own variables."""
    if isinstance(verdict, ast.Name):
        for node in ast.walk(function):
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == verdict.id:
                yield from verdict_parts(node.value, function)
    for node in ast.walk(verdict):
        if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
            yield from node.values


def replacements(function: ast.FunctionDef) -> Iterator[tuple[ast.expr | ast.stmt, str, str]]:
    """(node, its new text, the claim that it serves)."""
    for node in ast.walk(function):
        if isinstance(node, ast.Raise) and (claim := re.search(r"Rejected\(\S+, '(.*?)'", ast.unparse(node))):
            yield node, "raise", claim[1]
        if isinstance(node, ast.Expr) and re.match(r"[^( ]*(check\w*|only|choice)\(", ast.unparse(node)):
            yield node, "pass", "forger"
        if not isinstance(node, ast.Call):
            continue
        name = ast.unparse(node.func)
        owner, _, method = name.rpartition(".")
        if name == "require":
            for part in (node.args[0], *verdict_parts(node.args[0], function)):
                yield part, "True", ast.literal_eval(node.args[1])
        elif name == "every" and isinstance(node.args[0], ast.List):
            yield from ((part, "True", "forger") for part in node.args[0].elts)
        elif method in ("positive", "nonnegative"):
            yield node, f"{owner}.number()", method
        elif method == "count" and owner and len(node.args) == 2:
            yield node, f"{owner}.count(-(10**20), 10**20)", "count-"


def changes() -> Iterator[Change]:
    for path in sorted((ROOT / PACKAGE).rglob("*.py")):
        data, module = path.read_bytes(), path.relative_to(ROOT / PACKAGE).with_suffix("").as_posix()
        starts = [0, *(match.end() for match in re.finditer(b"\n", data))]
        for function in ast.walk(ast.parse(data)):
            for node, new, hint in replacements(function) if isinstance(function, ast.FunctionDef) else ():
                start = starts[node.lineno - 1] + node.col_offset
                end = starts[(node.end_lineno or 0) - 1] + (node.end_col_offset or 0)
                description = f"{module}.py:{node.lineno} {hint}: {ast.unparse(node)[:60]} -> {new}"
                yield Change(module, description, data[:start].decode() + new + data[end:].decode(), hint)
        source = data.decode()
        for old, new in WEAKENINGS.get(module, ()):
            if source.count(old) != 1:
                raise SystemExit(f"{module}.py must hold {old!r} exactly once")
            yield Change(
                module, f"{module}.py weakened: {old!r} -> {new!r}", source.replace(old, new), path.stem
            )


class Recorder:
    """A pytest plugin that runs the likeliest and quickest tests first, and notes what happens."""

    def __init__(self, hint: str, durations: dict[str, float]) -> None:
        self.hint, self.durations, self.failed = hint.replace("-", "_"), durations, ""

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        def rank(item: pytest.Item) -> tuple[bool, float]:
            return self.hint not in item.nodeid.replace("-", "_"), self.durations.get(item.nodeid, 0)

        items.sort(key=rank)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call":
            self.durations[report.nodeid] = report.duration
            self.failed = report.nodeid if report.failed else self.failed


def run_tests(copy: Path, recorder: Recorder) -> tuple[int, Recorder]:
    """Run the tests on the copy in a forked process, up to the first failure."""

    def child(sender: Connection) -> None:
        with contextlib.suppress(ValueError, OSError):  # without one of its limits, the verifier may run wild
            resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
        os.chdir(copy)
        sys.path.insert(0, str(copy / PACKAGE.parent))
        options = ["tests/verifier", "-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
        with open(os.devnull, "w") as nowhere, contextlib.redirect_stdout(nowhere):
            sender.send((int(pytest.main(options, [recorder])), recorder))

    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=child, args=(sender,))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(SECONDS) else (-1, recorder)
    finally:
        process.kill()
        process.join()


def main(words: list[str]) -> int:
    chosen = [change for change in changes() if not words or any(w in change.description for w in words)]
    os.environ.update(PYTEST_DISABLE_PLUGIN_AUTOLOAD="1", OPENBLAS_NUM_THREADS="1")
    for name in ("flint", "hypothesis.strategies", "mpmath", "numpy"):
        importlib.import_module(name)  # once, for all the forks
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for part in (PACKAGE, "tests/verifier", "tests/support"):
            shutil.copytree(ROOT / part, copy / part, ignore=shutil.ignore_patterns("__pycache__"))
        for part in ("pyproject.toml", "tests/conftest.py"):
            shutil.copy(ROOT / part, copy / part)
        status, baseline = run_tests(copy, Recorder("", {}))
        if status != pytest.ExitCode.OK:
            print(f"The tests fail with no check disabled: {baseline.failed}")
            return 2
        unnoticed = 0
        for number, change in enumerate(chosen):
            path = copy / PACKAGE / f"{change.module}.py"
            original = path.read_bytes()
            path.write_bytes(change.source.encode())
            os.utime(path, (number, number))  # or Python may take the last change's bytecode for this one's
            status, result = run_tests(copy, Recorder(change.hint, baseline.durations))
            path.write_bytes(original)
            noticed = status == pytest.ExitCode.TESTS_FAILED and result.failed
            unnoticed += not noticed
            print(f"{change.description}\n    {noticed or f'UNNOTICED (status {status})'}", flush=True)
    print(f"{len(chosen)} checks disabled, {unnoticed} unnoticed")
    return 1 if unnoticed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
