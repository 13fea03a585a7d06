"""Runs the solvers with which compare.py compares robin-fsi, each on two MPI ranks."""

import json
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from measure import BENCHMARKS, execute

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


def run_turtle_fsi(python: str, checkout: Path, step: float, scratch: Path) -> SolverRun:
    """Times turtleFSI's own FSI3 for 40 steps from rest. These are its cheapest steps, and share two Jacobians."""
    steps = f"-dt {step} -T {41.5 * step} --theta {0.5 + step}"
    options = f"--problem TF_fsi {steps} --recompute 20 --recompute-tstep 20 --save-step 1000"
    start = ["env", f"PYTHONPATH={checkout}", *TWO_RANKS, python, "-B", "-m", "turtleFSI.run_turtle"]
    process = execute([*start, *options.split(), "--verbose", "True"], scratch)
    step_times = [float(seconds) for seconds in re.findall(r"Solved for timestep .* in ([\d.]+) s", process.output)]
    return SolverRun("turtleFSI", mean(step_times[1:41]), process.megabytes, scratch)
