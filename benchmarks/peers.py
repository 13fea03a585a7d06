"""Runs the codes that robin-fsi is compared with, each on two MPI ranks."""

import re
from dataclasses import dataclass
from pathlib import Path

from measure import execute

HERE = Path(__file__).resolve().parent


@dataclass
class Peer:
    """A finished run."""

    name: str
    seconds_per_window: float
    """Without set-up."""
    megabytes: float
    output: str


def fenics(python: str, script: Path, arguments: str, scratch: Path) -> Peer:
    process = execute(["mpirun", "-n", "2", python, str(script), *arguments.split(), "--reuse"], scratch)
    seconds = float(re.findall(r"([\d.]+) s per step", process.output)[0])
    return Peer("FEniCS", seconds, process.megabytes, process.output)


def paper_code(python: str, checkout: Path, mesh: Path, scratch: Path) -> Peer:
    execute([python, str(HERE / "to_xdmf.py"), str(mesh)], scratch)
    process = execute(["mpirun", "-n", "2", python, str(HERE / "paper_ranks.py"), str(checkout)], scratch)
    # The first step compiles its forms.
    steps = [float(seconds) for seconds in re.findall(r"Fluid time-([\d.]+)-", process.output)[1:]]
    return Peer("the paper's code", sum(steps) / len(steps), process.megabytes, process.output)


def turtle(python: str, checkout: Path, scratch: Path) -> Peer:
    """Its FSI3 on its own mesh, for 40 steps from rest. These are its cheapest, and share two Jacobians."""
    options = "--problem TF_fsi -dt 1e-3 -T 0.0415 --theta 0.501 --recompute 20 --recompute-tstep 20 --save-step 1000"
    start = ["env", f"PYTHONPATH={checkout}", "mpirun", "-n", "2", python, "-B", "-m", "turtleFSI.run_turtle"]
    process = execute([*start, *options.split(), "--verbose", "True"], scratch)
    steps = [float(seconds) for seconds in re.findall(r"Solved for timestep .* in ([\d.]+) s", process.output)[1:41]]
    return Peer("turtleFSI", sum(steps) / len(steps), process.megabytes, process.output)
