"""Print each requirement of pyproject.toml, pinned at its lower bound, as a requirements file for pip."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
for requirement in (*project["dependencies"], *project["optional-dependencies"]["cluster"]):
    if ">=" not in requirement:
        raise SystemExit(f"{requirement} has no lower bound.")
    print(requirement.replace(">=", "=="))
