"""Fuzz the reading of equations and problem files.

    pip install atheris
    python tools/fuzz_parser.py -max_total_time=180

Every input must be refused with a printable message, or give a system that its own echo and its encoding
read back to. Any libFuzzer option may follow. An input that fails is saved in the current folder.
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["ddeproof"]):
    from ddeproof.errors import InputError
    from ddeproof.model.encoding import decode_system, encode_system
    from ddeproof.model.printing import equation_lines, latex_equation_lines, text
    from ddeproof.model.tree import System
    from ddeproof.parsing.problems import make_problem, read_problem

EXAMPLES = Path(__file__).parents[1] / "examples"
EQUATIONS = (
    "x' = -2x(t-1)(1+x)",
    "d²x/dt² + 0.1ẋ + sin x(t−π) = 0",
    "2(x'' - x'(t-1))/3 = e^-x + x^2(t - 1/2); d/dt y = x'·[1 − y]",
    "N' = g(h(t-1), N); g(u, v) = u^v - √2; h = N(1 - N(t-1))",
    "x' = integral(s^2*2^s*x(t+s-1)/exp(3s) - x(t-2s), s, -1, 0.5e-1)",
    "x' = integral(exp(-(t-u))*x(u), u, t-2, t)",
)
WORDS = "integral( x(t-1) (t-s) ,s,0,1) dx/dt d/dt exp( sin pi e^ '' ² ⁻¹ ′ − τ “ ” ‘ ’ ẋ ;h= g(z)= 1e-9"


def check(system: System) -> None:
    parameters = {name: text(tree) for name, tree in system.parameters}
    again = make_problem(equation_lines(system), parameters=parameters).system
    if (again.variables, again.equations) != (system.variables, system.equations):
        raise AssertionError("the echo reads back as another system")
    if decode_system(encode_system(system)) != system:
        raise AssertionError("the encoding reads back as another system")
    if not all(line.isascii() for line in latex_equation_lines(system)):
        raise AssertionError("the LaTeX is not ASCII")


def try_input(data: bytes, scratch: Path) -> None:
    """Read the data as a file if its first byte is F, and as equations otherwise."""
    try:
        if data.startswith(b"F"):
            scratch.write_bytes(data[1:])
            problem = read_problem(scratch)
        else:
            problem = make_problem(data.decode(errors="surrogateescape"))
    except InputError as error:
        if not error.message.replace("\n", "").isprintable():
            raise AssertionError("the message holds a control character") from error
    else:
        check(problem.system)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        corpus, words = folder / "corpus", folder / "words"
        corpus.mkdir()
        seeds = [line.encode() for line in EQUATIONS] + [
            b"F" + p.read_bytes() for p in EXAMPLES.glob("*.toml")
        ]
        for number, seed in enumerate(seeds):
            (corpus / str(number)).write_bytes(seed)
        escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in WORDS.split())
        words.write_text("".join(f'"{word}"\n' for word in escaped))
        options = ["-max_len=500", "-timeout=10", f"-dict={words}", *sys.argv[1:], str(corpus)]
        atheris.Setup([sys.argv[0], *options], lambda data: try_input(data, folder / "problem.toml"))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
