"""How a long computation tells its caller what it is doing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

# Told the name of the stage under way, and the degree if it has one.
Progress: TypeAlias = Callable[[str, int | None], None]


@dataclass(frozen=True)
class Step:
    """`share` estimates the finished part of the stage's work, from 0 to 1. `detail` is for people."""

    stage: str
    degree: int | None = None
    share: float | None = None
    detail: str = ""


@dataclass(frozen=True)
class Gauge:
    """A `Progress` that also learns how far a stage has come."""

    show: Callable[[Step], None]

    def __call__(self, stage: str, degree: int | None) -> None:
        self.show(Step(stage, degree))


def report(progress: Progress | None, step: Step) -> None:
    """Tell a gauge the whole step, and a user's callback its stage and degree."""
    if isinstance(progress, Gauge):
        progress.show(step)
    elif progress:
        progress(step.stage, step.degree)
