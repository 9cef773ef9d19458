"""How a long computation tells its caller what it is doing."""

from collections.abc import Callable
from typing import TypeAlias

# Told the name of the stage under way, and the degree if it has one.
Progress: TypeAlias = Callable[[str, int | None], None]
