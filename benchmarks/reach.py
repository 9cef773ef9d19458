"""The largest scale at which a proof, verified, takes at most a minute."""

from pathlib import Path

from benchmarks.measuring import EXAMPLES, ddeproof, header, row, seconds

# The first scale, the step, and the radius of convergence as the coefficients' growth suggests it.
_EXAMPLES = {"wright": (0.94, 0.01, 1.1), "mackey-glass": (0.25, 0.01, 0.29)}


def reach(folder: Path) -> None:
    header("example", "largest scale", "order", "time", "distance", "radius of convergence")
    for name, (scale, step, radius) in _EXAMPLES.items():
        best = None
        while True:
            flags = "--scale", f"{scale:.2f}", "--digits", 1
            run = ddeproof(
                "prove", EXAMPLES / f"{name}.toml", *flags, folder=folder, deadline=60, may_fail=True
            )
            if run.status:
                break
            best, scale = run, scale + step
        if best is None:
            raise SystemExit(f"{name} is not proved within a minute even at scale {scale}.")
        found = best.result
        distance = f"[{', '.join(found['distance'])}]"
        row(f"`{name}`", found["scale"], found["order"], seconds(best.seconds), distance, f"about {radius}")
