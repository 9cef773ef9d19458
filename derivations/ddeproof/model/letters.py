"""Letters of our own that give way to the user's names, so that no two things look alike in print."""

from collections.abc import Iterable
from itertools import chain, count

from ddeproof.model.printing import latex_name


class FreeLetters:
    def __init__(self, names: Iterable[str]) -> None:
        # Our letters take indices and primes, so x_1 and x' rule out x.
        self._taken = {latex_name(name.rstrip("'")).partition("_")[0] for name in names}

    def take(self, wishes: str) -> str:
        """Return the first of these letters that is free, or else the first one doubled."""
        candidates = chain(wishes, (wishes[0] * times for times in count(2)))
        letter = next(letter for letter in candidates if latex_name(letter) not in self._taken)
        self._taken.add(latex_name(letter))
        return letter
