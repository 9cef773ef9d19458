"""What `converge` and `sweep` return."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from ddeproof.arithmetic.decimals import round_up, text
from ddeproof.errors import NotProved
from ddeproof.results.proof import Proof
from ddeproof.studies import tables
from ddeproof.studies.attempt import ACCIDENTS
from ddeproof.studies.rows import Row

FORMAT = 1


@dataclass(frozen=True, repr=False, kw_only=True)
class Study:
    """`parameters` holds those that are the same in all rows, as they were understood."""

    equations: tuple[str, ...]
    parameters: dict[str, str] = field(hash=False)
    rows: tuple[Row, ...]
    folder: Path | None = None

    @property
    def status(self) -> str:
        """`proved` if all rows are, `failed` if the command would exit with 1, and otherwise `partial`."""
        return (
            "failed" if self._failure() else "partial" if any(row.reason for row in self.rows) else "proved"
        )

    @property
    def verified(self) -> bool:
        """Whether there are certificates, and the verifier has accepted every one."""
        return {row.verified for row in self.rows if row.equilibrium} == {True}

    def plot(self, path: str | os.PathLike[str]) -> Path:
        """Write the figure as PNG, PDF or SVG."""
        from ddeproof.figures.canvas import save_figure

        return save_figure(self._figure(), path)

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        failure = self._failure()
        return {
            "status": self.status,
            **({"reason": failure.reason, "message": failure.message} if failure else {}),
            "format": FORMAT,
            "verified": self.verified,
            "folder": self.folder and str(self.folder),
            "equations": list(self.equations),
            "parameters": self.parameters,
            **self._findings(),
            "rows": [row.to_dict() for row in self.rows],
        }

    def __repr__(self) -> str:
        return tables.as_text(self._table())

    def _repr_html_(self) -> str:
        return tables.as_html(self._table())

    def _failure(self) -> NotProved | None:
        accidents = [row for row in self.rows if row.reason in ACCIDENTS]
        if not accidents and not all(row.reason for row in self.rows):
            return None
        row = (accidents or self.rows)[-1]
        lead = f"{len(accidents)} of the rows could not be finished." if accidents else "No row is proved."
        return NotProved(str(row.reason), f"{lead} At {tables.place(row)}: {row.message}")

    def _subject(self, opening: str) -> str:
        values = ", ".join(f"{name} = {value}" for name, value in self.parameters.items())
        lines = [*self.equations, *([f"with {values}"] if values else [])]
        checked = "verified" if self.verified else "not checked by the verifier"
        remark = f" ({checked})" if any(row.equilibrium for row in self.rows) else ""
        return f"{opening}{remark} for\n\n" + "\n".join(f"    {line}" for line in lines)

    def _findings(self) -> dict[str, Any]:
        raise NotImplementedError

    def _table(self) -> tables.Table:
        raise NotImplementedError

    def _figure(self) -> Any:
        raise NotImplementedError


@dataclass(frozen=True, repr=False, kw_only=True)
class Convergence(Study):
    """One row for each n, all at one scale. `proofs` holds the proof of each n that has not failed."""

    proofs: dict[int, Proof] = field(hash=False)
    tolerance: Fraction | None = None

    @property
    def scale(self) -> Fraction | None:
        return next((row.scale for row in self.rows if row.scale), None)

    @property
    def smallest_n(self) -> int | None:
        """The smallest n tried whose distance is proved to be at most the tolerance."""
        return next((row.n for row in self.rows if self._meets(row)), None)

    def _meets(self, row: Row) -> bool:
        # At a stable equilibrium both unstable manifolds are the same point.
        bound = row.distance.upper if row.distance else 0
        return self.tolerance is not None and not row.reason and bound <= self.tolerance

    def _failure(self) -> NotProved | None:
        failure = super()._failure()
        if failure or self.tolerance is None or self.smallest_n is not None:
            return failure
        bound, n, floor = min(
            (row.distance.upper, row.n, row.distance.lower) for row in self.rows if row.distance
        )
        advice = "larger values of -n" if floor > self.tolerance else "more --digits or a higher --precision"
        return NotProved(
            "tolerance-not-met",
            f"No n that was tried is proved to have a distance of at most {text(self.tolerance)}. The least "
            f"bound is {text(round_up(bound, 5))}, at n = {n}. Try {advice}.",
        )

    def _findings(self) -> dict[str, Any]:
        findings: dict[str, Any] = {"scale": self.scale and text(self.scale)}
        if self.tolerance is not None:
            findings |= {"tolerance": text(self.tolerance), "smallest_n": self.smallest_n}
        return findings

    def _table(self) -> tables.Table:
        paragraphs = [self._subject("Convergence in n")]
        if self.scale:
            paragraphs.append(f"All distances are at scale {text(self.scale)}.")
        elif self.proofs:
            paragraphs.append("The equilibrium is stable, so there is no unstable manifold to compare.")
        if self.tolerance is not None:
            paragraphs.append(self._answer(text(self.tolerance)))
        return tables.Table(paragraphs, self.rows)

    def _answer(self, tolerance: str) -> str:
        if self.smallest_n is None:
            return f"No n that was tried is proved to meet the tolerance {tolerance}."
        answer = (
            f"The smallest n tried that is proved to meet the tolerance {tolerance} is n = {self.smallest_n}."
        )
        others = [str(row.n) for row in self.rows if row.n > self.smallest_n and not self._meets(row)]
        return answer + (f" It is not proved for n = {', '.join(others)}." if others else "")

    def _figure(self) -> Any:
        from ddeproof.studies.figures import convergence_figure

        return convergence_figure(self.rows, self.scale, self.tolerance)


@dataclass(frozen=True, repr=False, kw_only=True)
class Sweep(Study):
    """One row for each point of the grid and each n. `reused` counts those kept from an earlier run."""

    reused: int = 0

    def _findings(self) -> dict[str, Any]:
        return {"reused": self.reused}

    def _table(self) -> tables.Table:
        counts = Counter(row.reason for row in self.rows)
        summary = f"Rows proved: {counts.pop(None, 0):,} of {len(self.rows):,}."
        if counts:
            summary += f" Failed: {', '.join(f'{count:,} {reason}' for reason, count in counts.items())}."
        if self.reused:
            summary += f" Kept from an earlier run: {self.reused:,}."
        paragraphs = [self._subject("Sweep"), summary]
        scales = {row.scale for row in self.rows if row.scale}
        if len(scales) > 1:
            paragraphs.append("Distances at different scales are not comparable; --scale sets one for all.")
        elif scales:
            paragraphs.append(f"All distances are at scale {text(scales.pop())}.")
        if any(row.branch not in (None, 1) for row in self.rows):
            paragraphs.append("Where `branch` changes, the equilibrium was lost and may be another one.")
        return tables.Table(paragraphs, self.rows)

    def _figure(self) -> Any:
        from ddeproof.studies.figures import sweep_figure

        return sweep_figure(self.rows)
