"""Alter certificates at every position, with correct hashes, and require a rejection each time.

python tools/tamper_all.py [KIND | FIXTURE | DIR ...]      default: all fixtures of the verifier's tests
"""

import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from support.forgery import FIXTURES, NAMES, fixtures_of, load, rejection, seal
from support.forgery_positions import forgeries


def folders(argument: str) -> list[Path]:
    """The fixtures of this name or this kind, or else this folder."""
    return [FIXTURES / name for name in fixtures_of(argument)] or [Path(argument).resolve()]


def main(arguments: list[str]) -> int:
    outcomes: Counter[str] = Counter()
    for folder in [folder for argument in arguments or NAMES for folder in folders(argument)]:
        stages, before = load(folder), outcomes.total()
        if failure := rejection(seal(stages)):
            print(f"{folder.name} is not a true certificate: {failure}")
            return 2
        for description, texts in forgeries(stages):
            failure = rejection(texts)
            outcome = "ACCEPTED" if failure is None else failure.claim
            outcomes[outcome] += 1
            if outcome in ("ACCEPTED", "internal-error"):
                print(f"{outcome}: {folder.name}: {description}")
        print(f"{folder.name}: {outcomes.total() - before} forgeries", flush=True)
    print(", ".join(f"{claim} {count}" for claim, count in outcomes.most_common()))
    print(f"{outcomes.total()} forgeries, {outcomes['ACCEPTED']} accepted")
    return 1 if outcomes["ACCEPTED"] or outcomes["internal-error"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
