"""Runs robin-fsi and its peers, and measures their time and memory."""

import argparse
import csv
import json
import math
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

# One thread a rank, and no traffic beyond this machine.
MPI_SETTINGS = {
    "OMP_NUM_THREADS": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_ess_singleton_isolated": "1",
}


@dataclass
class Process:
    output: str
    megabytes: float
    """The peak resident memory of its largest process."""


def execute(command: list[str], folder: Path) -> Process:
    with tempfile.TemporaryFile("w+") as log:
        try:
            child = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, env=MPI_SETTINGS | dict(os.environ))
        except OSError as error:
            sys.exit(f"cannot start {command[0]}: {error.strerror}")
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
    if child.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{output[-3000:]}")
    return Process(output, usage.ru_maxrss / 1024)


def column(file: Path, title: str) -> list[float]:
    with file.open(newline="") as rows:
        return [float(row[title]) for row in csv.DictReader(rows)]


@dataclass
class Run:
    """A finished run of robin-fsi."""

    folder: Path
    megabytes: float

    @property
    def summary(self) -> Any:
        return json.loads((self.folder / "summary.json").read_text())

    @property
    def seconds_per_window(self) -> float:
        """With set-up and output."""
        return float(self.summary["wall_seconds"] / self.summary["windows"])

    def mean(self, title: str) -> float:
        """Of a column of the history, without the first window, which holds the solvers' set-up."""
        values = column(self.folder / "history.csv", title)[1:]
        return sum(values) / len(values)


def run_tutorial(binary: Path, tutorial: str, arguments: list[str], scratch: Path) -> Run:
    case = Path(tempfile.mkdtemp(dir=scratch))
    execute([str(binary), "new", tutorial, "."], case)
    process = execute([str(binary), "run", ".", *arguments], case)
    return Run(case / "results", process.megabytes)


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    model = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())
    return f"{os.cpu_count()} cores of {model}"


def spread(values: Iterable[float]) -> str:
    ordered = sorted(values)
    return f"{median(ordered):.3g} ({ordered[0]:.3g} to {ordered[-1]:.3g})"


def gap(found: list[float], reference: list[float]) -> float:
    return math.dist(found, reference) / math.hypot(*reference)


def existing(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"there is no {text}")
    return Path(text).resolve()
