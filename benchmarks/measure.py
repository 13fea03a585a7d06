"""Runs programs and reads their results. The other benchmark scripts share these functions."""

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

BENCHMARKS = Path(__file__).resolve().parent
REPOSITORY = BENCHMARKS.parent

# These variables give each MPI rank one thread, and keep Open MPI's traffic on this machine.
MPI_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_ess_singleton_isolated": "1",
}


@dataclass
class FinishedProcess:
    output: str
    # This is the peak resident memory of the process or of its largest descendant.
    megabytes: float


def execute(command: list[str], folder: Path) -> FinishedProcess:
    """Runs a command in a folder. If it fails, the benchmark ends and shows the end of the command's output."""
    environment = MPI_ENVIRONMENT | dict(os.environ)
    with tempfile.TemporaryFile("w+") as log:
        try:
            child = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, env=environment)
        except OSError as error:
            sys.exit(f"cannot start {command[0]}: {error.strerror}")
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
    if child.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{output[-3000:]}")
    return FinishedProcess(output, usage.ru_maxrss / 1024)


def read_column(file: Path, title: str) -> list[float]:
    with file.open(newline="") as rows:
        return [float(row[title]) for row in csv.DictReader(rows)]


@dataclass
class Run:
    """The output folder and the peak memory of a finished run of robin-fsi."""

    folder: Path
    megabytes: float

    @property
    def summary(self) -> Any:
        return json.loads((self.folder / "summary.json").read_text())

    @property
    def seconds_per_window(self) -> float:
        """Returns the elapsed time per window, including the set-up and the output."""
        return float(self.summary["wall_seconds"] / self.summary["windows"])

    def history_mean(self, title: str) -> float:
        """Returns the mean of a column of history.csv. It skips the first window, which includes the set-up."""
        values = read_column(self.folder / "history.csv", title)[1:]
        return sum(values) / len(values)


def final_wall_shape(run: Run) -> list[float]:
    """Returns the displacement at the 301 points of the pressure wave's interface at the end time."""
    return read_column(run.folder / "lines/interface.csv", "displacement_y")[-301:]


def gmsh_mesh(geometry: Path, scale: float, folder: Path) -> Path:
    """Meshes a geometry in 3D with its cell sizes times `scale`, and returns the mesh's file in `folder`."""
    mesh = folder / f"{geometry.stem}-{scale}.msh"
    execute(["gmsh", "-3", "-bin", "-clscale", str(scale), str(geometry), "-o", str(mesh)], folder)
    return mesh


def set_options(overrides: Iterable[str]) -> list[str]:
    """Turns overrides of the form KEY=VALUE into options of robin-fsi."""
    return [f"--set={override}" for override in overrides]


def write_tutorial(binary: Path, tutorial: str, scratch: Path) -> Path:
    """Writes a tutorial into a new folder below `scratch`, and returns that folder."""
    case = Path(tempfile.mkdtemp(dir=scratch))
    execute([str(binary), "new", tutorial, "."], case)
    return case


def run_tutorial(binary: Path, tutorial: str, arguments: list[str], scratch: Path) -> Run:
    case = write_tutorial(binary, tutorial, scratch)
    process = execute([str(binary), "run", ".", *arguments], case)
    return Run(case / "results", process.megabytes)


def describe_hardware() -> str:
    model = platform.machine()
    cpu_info = Path("/proc/cpuinfo")
    if cpu_info.exists():
        for line in cpu_info.read_text().splitlines():
            if line.startswith("model name"):
                model = line.split(":")[1].strip()
    return f"{os.cpu_count()} cores of {model}"


def median_and_range(values: Iterable[float]) -> str:
    ordered = sorted(values)
    return f"{median(ordered):.3g} ({ordered[0]:.3g} to {ordered[-1]:.3g})"


def relative_difference(values: list[float], reference: list[float]) -> float:
    """Returns the Euclidean norm of the difference, divided by that of the reference."""
    return math.dist(values, reference) / math.hypot(*reference)


def existing_path(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"there is no {text}")
    return Path(text).resolve()


def existing_program(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"there is no {text}; run `cargo build --release`, or name another program")
    return Path(text).resolve()


def add_reused_output_option(parser: argparse.ArgumentParser, name: str) -> None:
    """Adds `--out`, which is the folder `name` in the repository's `target` by default."""
    parser.add_argument(
        "--out",
        type=lambda text: Path(text).resolve(),
        default=str(REPOSITORY / "target" / name),
        help="the folder for the runs; those that it already holds are reused",
    )


def add_binary_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--binary",
        type=existing_program,
        default=str(REPOSITORY / "target/release/robin-fsi"),
        help="the program to measure; by default the one that `cargo build --release` makes",
    )
