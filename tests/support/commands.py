"""Running the product as a user does, in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent.parent
WRIGHT = "x' = -2x(t-1)(1+x)"


def python(*arguments, cwd=None, environment=None, **keywords):
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | (environment or {}),
        capture_output=True,
        encoding="utf-8",
        **keywords,
    )
