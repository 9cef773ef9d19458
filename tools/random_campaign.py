"""Run the prover against the verifier on seeded random equations.

random_campaign.py [--ranges] [COUNT [FIRST_SEED]]; with --ranges, `stability` also runs against `roots`.
"""

import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from support.random_equations import outcome
from support.random_ranges import range_outcome


def timed_outcome(seed: int) -> tuple[str, float]:
    start = time.process_time()
    try:
        result = range_outcome(seed) if "--ranges" in sys.argv else outcome(seed)
    except Exception as fault:
        print(f"seed {seed}: {fault!r}", flush=True)
        result = "FAULT"
    return result, time.process_time() - start


def main(count: int = 500, first: int = 0) -> int:
    seeds = range(first, first + count)
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(timed_outcome, seeds))
    tally = Counter(result for result, _ in results)
    for result, number in tally.most_common():
        examples = [seed for seed, (found, _) in zip(seeds, results, strict=True) if found == result][:8]
        print(f"{result:20}{number:6}{number / count:8.1%}   seeds {examples}")
    slowest = sorted(zip((seconds for _, seconds in results), seeds, strict=True), reverse=True)[:5]
    print("slowest:", ", ".join(f"seed {seed} {seconds:.1f} s" for seconds, seed in slowest))
    return 1 if tally["FAULT"] else 0


if __name__ == "__main__":
    sys.exit(main(*(int(word) for word in sys.argv[1:] if word != "--ranges")))
