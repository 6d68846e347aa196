"""Print constraints that hold every required dependency to its lowest stated version."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
for dependency in project["dependencies"]:
    print(dependency.split(",")[0].replace(">=", "=="))
