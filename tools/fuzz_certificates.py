"""Fuzz the verifier with altered certificates.

    pip install atheris
    python tools/fuzz_certificates.py -max_total_time=480 [KIND | FIXTURE ...]

An input picks a fixture and edits it. Mostly it changes the parsed content, and the hashes are made again,
so that the checks behind them are reached. Each input must get a theorem or a printable rejection that is
no internal error. Any libFuzzer option may follow. An input that fails is saved in the current folder.
"""

import contextlib
import json
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

import atheris

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

with atheris.instrument_imports(include=["ddeverify"]):
    from ddeverify.core import counting
    from ddeverify.core.problem import FUNCTIONS, KINK_FUNCTIONS, KINK_OPERATIONS
    from support.forgery import NAMES, fixtures_of, idle, in_format, linear_claim, load, rejection, seal
    from support.forgery_positions import DELETE, at, paths, replaced

counting.MAX_STEPS = 300  # a long walk is no fault, and would starve the fuzzer
WORDS = [argument for argument in sys.argv[1:] if not argument.startswith("-")]
ORIGINALS = [load(name) for word in WORDS or NAMES for name in fixtures_of(word)]
if not WORDS:
    ORIGINALS += [linear_claim("2.5"), idle(["var", "x"]), in_format(2, idle(["var", "x"]))]
OPERATIONS = ["add", "sub", "mul", "div", "pow", *KINK_OPERATIONS]
NUMBERS = ["0", "1", "-1", "2", "1/2", "1000", "-1000", "1e-30", "1e30", "1e1200", "1e-2000", "1e100000"]
COUNTS = [0, 1, 2, 3, 16, -1, 10**6, -(10**6), 10**19]


def tree(data: Any, leaves: list[Any], depth: int) -> Any:
    kind = data.ConsumeIntInRange(0, 6 if depth else 1)
    if kind < 2:
        return data.PickValueInList(leaves) if kind else ["num", data.PickValueInList(NUMBERS)]
    first = tree(data, [["pi"], ["dummy"]] if kind == 6 else leaves, depth - 1)
    if kind == 2:
        return ["call", data.PickValueInList([*FUNCTIONS, *KINK_FUNCTIONS]), first]
    if kind == 3:
        return ["delay", "x", first]
    if kind == 6:
        return ["integral", "x", "s", first, ["num", "0"], tree(data, leaves, 0)]
    return [data.PickValueInList(OPERATIONS), first, tree(data, leaves, depth - 1)]


def edit(data: Any, stages: Any) -> Any:
    name = data.PickValueInList(list(stages))
    places = [(name, *path) for path in paths(stages[name])]
    path, kind = data.PickValueInList(places), data.ConsumeIntInRange(0, 7)
    value = at(stages, path)
    if kind == 0:
        value = data.PickValueInList([DELETE, None, True, [], {}, [value], *COUNTS])
    elif kind == 1:
        value = at(stages, data.PickValueInList(places))
    elif kind == 2:
        value = data.ConsumeUnicode(8)
    elif kind == 3:
        value = data.PickValueInList(NUMBERS)
    elif kind == 4:
        with contextlib.suppress(TypeError, ValueError, ZeroDivisionError):
            value = str(Fraction(value) * (1 + Fraction(-2) ** data.ConsumeIntInRange(-90, 9)))
    elif isinstance(equations := stages["problem"].get("equations"), list) and equations:
        # A term times 0 or x² leaves the spectrum at 0 true, so that the later stages see it.
        factor = data.PickValueInList([["num", "0"], ["pow", ["var", "x"], ["num", "2"]], ["num", "1"]])
        path = ("problem", "equations", 0)
        value = ["add", equations[0], ["mul", factor, tree(data, [["pi"], ["var", "x"]], 4)]]
    return replaced(stages, path, value)


def try_input(raw: bytes) -> None:
    data = atheris.FuzzedDataProvider(raw)
    stages, edits = data.PickValueInList(ORIGINALS), data.ConsumeIntInRange(0, 3)
    for _ in range(edits):
        stages = edit(data, stages)
    texts = seal(stages)
    if not edits:
        name = data.PickValueInList(list(texts))
        start = data.ConsumeIntInRange(0, len(texts[name]))
        end = start + data.ConsumeIntInRange(0, 40)
        texts[name] = texts[name][:start] + data.ConsumeUnicode(60) + texts[name][end:]
    failure = rejection(texts)
    if failure and (failure.claim == "internal-error" or not str(failure).isprintable()):
        raise AssertionError(f"{failure}\n{json.dumps(texts)}")


if __name__ == "__main__":
    if not ORIGINALS:
        sys.exit(f"No fixture has a name or a kind in {WORDS}.")
    options = [argument for argument in sys.argv[1:] if argument not in WORDS]
    atheris.Setup([sys.argv[0], "-max_len=200", "-len_control=0", "-timeout=60", *options], try_input)
    atheris.Fuzz()
