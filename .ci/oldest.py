"""Print a pip constraint for the oldest version of each dependency that pyproject.toml admits."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    name, version = requirement.split(",")[0].split(">=")
    print(f"{name}=={version}")
