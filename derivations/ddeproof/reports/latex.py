"""The report as an ASCII document for pdflatex. Its body needs amsmath and a `theorem` environment only."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ddeproof.model import printing
from ddeproof.model.renaming import with_names
from ddeproof.reports.equations import Abbreviations, distinct_names, new_name, width
from ddeproof.reports.letters import Letters, names_in
from ddeproof.reports.seal import sealed
from ddeproof.results.readers.base import Reader

_OPENING = r"""\documentclass{article}
\usepackage{amsmath}
\newtheorem{theorem}{Theorem}
\addtolength{\textwidth}{3cm}\addtolength{\oddsidemargin}{-1.5cm}
\addtolength{\textheight}{3cm}\addtolength{\topmargin}{-1.5cm}
\begin{document}
% Copy from here into a paper that loads amsmath and has a theorem environment."""
_CLOSING = "% Copy up to here.\n\\end{document}"

_WIDEST_ALIGNED = 54
_MOST_ALIGNED = 12
_MOST_ROWS = 32


class LatexPage:
    def __init__(self, reader: Reader) -> None:
        self._renamed = distinct_names(reader.system)
        self._system = with_names(reader.system, lambda name: new_name(name, self._renamed))
        self._free = [new_name(name, self._renamed) for name in reader.free_parameters]
        self.letters = Letters(reader.system)

    def name(self, variable: str) -> str:
        return f"${printing.latex_name(new_name(variable, self._renamed))}$"

    def number(self, value: Fraction) -> str:
        return f"${printing.latex_number(value)}$"

    def equations(self) -> str:
        parts = Abbreviations(self.letters.formula("g"))
        system = replace(self._system, equations=tuple(map(parts.shortened, self._system.equations)))
        lines = [_lines([parts.spelled(line) for line in printing.latex_equation_lines(system)])]
        values = [
            f"${printing.latex_name(name)} = {parts.spelled(printing.latex(parts.shortened(tree)))}$"
            for name, tree in system.parameters
            if name not in self._free
        ]
        if values:
            lines.append(f"with {', '.join(values)}.")
        if definitions := parts.definitions():
            lines += ["Here we abbreviate", _lines(definitions)]
        if self._renamed:
            lines.append("An underscore is added to a name that would otherwise look like another.")
        if any(r"\langle" in printing.latex_name(name) for name in names_in(system)):
            lines.append(
                "A letter that the font lacks is given by its Unicode name or number in angle brackets."
            )
        return "\n".join(lines)

    def display(self, formula: str) -> str:
        return f"\n\\[\n{formula}\n\\]\n"

    def theorem(self, parts: Sequence[str]) -> str:
        items = (rf"\item {part.strip()}" for part in parts)
        opening = [r"\begin{theorem}\leavevmode", r"\begin{enumerate}"]
        return "\n".join([*opening, *items, r"\end{enumerate}", r"\end{theorem}"])

    def table(self, caption: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        """A long table comes in pieces, each of which fits on a page."""
        pieces = []
        for start in range(0, len(rows), _MOST_ROWS):
            pieces += [
                r"\begin{center}\begin{minipage}{\linewidth}\centering\small",
                r"\renewcommand{\arraystretch}{1.3}",
                ("Continued." if start else caption) + r"\par\smallskip",
                rf"\begin{{tabular}}{{{'l' * len(heads)}}}\hline",
                " & ".join(heads) + r" \\ \hline",
                *(" & ".join(row) + r" \\" for row in rows[start : start + _MOST_ROWS]),
                r"\hline\end{tabular}",
                r"\end{minipage}\end{center}",
            ]
        return "\n".join(pieces)

    def document(self, paragraphs: Sequence[str]) -> str:
        body = re.sub(r"[0-9]{40,}", _breakable_digits, "\n\n".join(paragraphs))
        lines = (
            textwrap.fill(line, 110, break_long_words=False, break_on_hyphens=False)
            for line in body.split("\n")
        )
        return sealed("\n".join([_OPENING, "", *lines, "", _CLOSING]), "% {}")


def _lines(equations: Sequence[str]) -> str:
    """Align short equations, and let TeX break long ones."""
    if len(equations) <= _MOST_ALIGNED and max(map(width, equations)) <= _WIDEST_ALIGNED:
        rows = " \\\\\n".join(equation.replace(" = ", " &= ", 1) for equation in equations)
        return f"\\begin{{align*}}\n{rows}\n\\end{{align*}}"
    # No break falls inside x(t - 1), and a product breaks, with a sign, only where no sum can.
    guarded = (re.sub(r"\(t - [^()]*\)", r"{\g<0>}", equation) for equation in equations)
    breakable = (equation.replace(r" \, ", r" \,\* ") for equation in guarded)
    return "\n".join(
        [
            r"\begin{flushleft}\leftskip=2em \lineskiplimit=4pt \lineskip=4pt",
            r"\parskip=4pt \hyphenpenalty=5000",
            *(rf"\hangindent=3em $\displaystyle {equation}$\par" for equation in breakable),
            r"\end{flushleft}",
        ]
    )


def _breakable_digits(digits: re.Match[str]) -> str:
    return r"\hskip0pt plus1pt\allowbreak ".join(textwrap.wrap(digits[0], 3))
