"""Runs the solvers with which compare.py compares robin-fsi, each on two MPI ranks."""

import json
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from measure import BENCHMARKS, FinishedProcess, execute

TWO_RANKS = ["mpirun", "-n", "2"]


@dataclass
class SolverRun:
    """A finished run of another solver."""

    name: str
    # This time does not include the solver's set-up.
    seconds_per_window: float
    megabytes: float
    folder: Path


def has_fenics(python: str) -> bool:
    """Tells whether an interpreter exists and can find FEniCS."""
    test = "import importlib.util, sys; sys.exit(importlib.util.find_spec('dolfin') is None)"
    try:
        return subprocess.run([python, "-c", test], check=False).returncode == 0
    except OSError:
        return False


def run_fenics(python: str, arguments: str, scratch: Path) -> SolverRun:
    """Runs fenics_robin.py, which leaves probe.csv and summary.json in the folder of the result."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    process = execute([*TWO_RANKS, python, str(BENCHMARKS / "fenics_robin.py"), *arguments.split(), "--out=."], folder)
    summary = json.loads((folder / "summary.json").read_text())
    name = f"FEniCS, {summary['fluid_cells']} + {summary['solid_cells']} cells"
    return SolverRun(name, summary["seconds_per_window"], process.megabytes, folder)


def run_paper_code(python: str, checkout: Path, mesh: Path, scratch: Path) -> SolverRun:
    """Runs the 3D beam on a Gmsh mesh with the code of the paper's authors."""
    execute([python, str(BENCHMARKS / "to_xdmf.py"), str(mesh)], scratch)
    process = execute([*TWO_RANKS, python, str(BENCHMARKS / "paper_ranks.py"), str(checkout)], scratch)
    step_times = [float(seconds) for seconds in re.findall(r"Fluid time-([\d.]+)-", process.output)]
    # The first step does not count, because it compiles the forms.
    return SolverRun("the paper's code", mean(step_times[1:]), process.megabytes, scratch)


def call_turtle_fsi(python: str, checkout: Path, options: str, scratch: Path) -> FinishedProcess:
    start = ["env", f"PYTHONPATH={checkout}", *TWO_RANKS, python, "-B", "-m", "turtleFSI.run_turtle"]
    return execute([*start, "--problem=TF_fsi", *options.split(), "--verbose", "True"], scratch)


def develop_turtle_flapping(python: str, checkout: Path, scratch: Path) -> Path:
    """Runs turtleFSI's own FSI3 with its default step until the beam flaps, unless `scratch` has that run already."""
    folder = scratch / "turtle/developed"
    if not (folder / "dis_y.txt").exists():
        # The problem's file has half of the benchmark's first Lamé constant.
        physics = "-dt 0.01 -T 3.8 --lambda-s 8e6 --recompute 5"
        output = "--checkpoint-step 20 --save-step 1000 --folder turtle --sub-folder developed"
        call_turtle_fsi(python, checkout, f"{physics} {output}", scratch)
    return folder


def run_turtle_fsi(python: str, checkout: Path, step: float, jacobian_steps: int, scratch: Path) -> SolverRun:
    """Times 40 steps of turtleFSI while the beam flaps. It keeps a Jacobian for up to `jacobian_steps` of them."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    shutil.copytree(develop_turtle_flapping(python, checkout, scratch), folder, dirs_exist_ok=True)
    # A restart takes its settings from this file, and not from the command line.
    file = folder / "Checkpoint/default_variables.json"
    settings = json.loads(file.read_text())
    settings |= {"dt": step, "theta": 0.5 + step, "T": settings["t"] + 40 * step}
    settings |= {"recompute": 20, "recompute_tstep": jacobian_steps}
    file.write_text(json.dumps(settings))
    process = call_turtle_fsi(python, checkout, f"--restart-folder {folder.name}", scratch)
    step_times = [float(seconds) for seconds in re.findall(r"Solved for timestep .* in ([\d.]+) s", process.output)]
    # The first step does not count, because it compiles the forms.
    return SolverRun("turtleFSI", mean(step_times[1:]), process.megabytes, folder)
