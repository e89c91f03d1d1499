"""The programs under test. Each runs in a process of its own, on a plain file."""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import flowgap
from benchmarks.layouts import LAYOUTS, text_of

SHARED = Path(__file__).resolve().parents[2] / "shared"
FLOWGAP = (sys.executable, "-m", "flowgap")
FORCE_AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}


@dataclass(frozen=True)
class Solver:
    """A command with {file} or another of the `LAYOUTS`, {seconds} or {milliseconds}, and {seed} in it.

    It prints JSON with `value` or `objective`, or any text whose last number is the value. Before that number, the text
    may have a line with "sequence:" and the jobs' numbers.
    """

    name: str
    command: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict)

    def run(self, instance: flowgap.Instance, seconds: float, seed: int = 0) -> dict[str, Any]:
        """A row with the value and, where the program reports them, its bound and its insertions a second."""
        with tempfile.TemporaryDirectory() as folder:
            files = {layout: Path(folder, layout, f"{instance.name}.txt") for layout in LAYOUTS}
            for layout, file in files.items():
                if f"{{{layout}}}" in " ".join(self.command):
                    file.parent.mkdir()
                    file.write_text(text_of(instance, layout))
            limits = {"seconds": seconds, "milliseconds": round(1000 * seconds), "seed": seed}
            command = [word.format(**files, **limits) for word in self.command]
            output = subprocess.check_output(command, env={**os.environ, **self.environment}, text=True)
        size = f"{len(instance.jobs)}×{len(instance.stages)}"
        return {"solver": self.name, "instance": instance.name, "size": size, "seed": seed} | _figures(output)


def ours(name: str, *options: str, threads: int = 1, environment: Mapping[str, str] | None = None) -> Solver:
    budget = ["--time-limit", "{seconds}", "--seed", "{seed}", "--threads", str(threads)]
    return Solver(name, [*FLOWGAP, "solve", "{file}", "--json", *budget, *options], environment or {})


def baseline(source: Path, objective: str = "makespan") -> Solver:
    """Ruiz & Stützle's IG_RS_LS in plain C, compiled for this processor."""
    if not source.is_file():
        sys.exit(f"{source} does not exist. Point --baseline to ig_baseline.c.")
    binary = Path(__file__).resolve().parents[1] / "build" / "ig_baseline"
    binary.parent.mkdir(exist_ok=True)
    fresh = binary.with_suffix(f".{os.getpid()}")  # another benchmark may be running the old one
    subprocess.run(["cc", "-O3", "-march=native", "-o", fresh, source, "-lm"], check=True)
    fresh.replace(binary)
    return Solver("baseline", [str(binary), "{file}", objective, "{seconds}", "{seed}"])


def peer(definition: str) -> Solver:
    """From NAME=COMMAND."""
    name, command = definition.split("=", 1)
    return Solver(name, shlex.split(command))


def _figures(output: str) -> dict[str, Any]:
    if not output.lstrip().startswith("{"):
        value = {"value": float(re.findall(r"[0-9]+(?:\.[0-9]+)?", output)[-1])}
        lines = re.findall(r"^sequence:(.*)", output, re.MULTILINE | re.IGNORECASE)
        return value | ({"sequence": [int(job) for job in re.findall("[0-9]+", lines[-1])]} if lines else {})
    report = json.loads(output)
    insertions = report.get("stats", report).get("insertions")
    return {
        "value": report["value"] if "value" in report else report["objective"],
        "bound": report.get("bound"),
        "seconds": report.get("seconds"),
        "nodes": report.get("stats", report).get("nodes"),
        "rate": insertions / report["seconds"] if insertions else None,
    }
