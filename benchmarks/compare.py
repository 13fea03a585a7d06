#!/usr/bin/env python3
"""Times robin-fsi and each peer that is given, one after the other, and prints the ratios."""

import argparse
import re
import tempfile
from pathlib import Path
from statistics import median

from measure import Run, column, execute, hardware, run_tutorial

HERE = Path(__file__).resolve().parent
COARSE_BEAM = HERE / "beam-3d-coarse.msh"
BEAM = ["time.window=1e-3", "time.end=0.1", "output.vtu=false"]
COARSE = [*BEAM, f"mesh.file={COARSE_BEAM}"]


def report(name: str, run: Run) -> None:
    print(
        f"  {name}: {run.seconds_per_window:.4f} s a window with set-up, {run.mean('fluid_seconds'):.4f} s without; "
        f"{run.mean('fluid_iterations'):.1f} fluid iterations; {run.megabytes:.0f} MB",
        flush=True,
    )


def report_peer(name: str, seconds: float, megabytes: float, ours: Run) -> None:
    print(f"  {name}: {seconds:.3f} s a window without set-up; {megabytes:.0f} MB on the larger rank")
    print(f"  robin-fsi is {seconds / ours.seconds_per_window:.1f} times faster", flush=True)


def pressure_wave(binary: Path, python: str, baseline: Path, scratch: Path) -> None:
    print("pressure-wave")
    ours = run_tutorial(binary, "pressure-wave", [], scratch)
    report("robin-fsi", ours)
    arguments = ["wave", "--h", "0.02", "--dt", "1e-4", "--end", "0.012", "--robin", "500", "--reuse"]
    peer = execute(["mpirun", "-n", "2", python, str(baseline), *arguments], scratch)
    report_peer("FEniCS", float(re.findall(r"([\d.]+) s per step", peer.output)[0]), peer.megabytes, ours)
    theirs = float(re.findall(r"^0\.012,.*,(\S+)$", peer.output, re.MULTILINE)[0])
    own = column(ours.folder / "probes/midpoint.csv", "displacement_y")[-1]
    print(f"  their last displacements differ by {abs(own / theirs - 1):.1e}")


def paper_code(python: str, paper: Path, ours: Run, scratch: Path) -> None:
    execute([python, str(HERE / "to_xdmf.py"), str(COARSE_BEAM)], scratch)
    peer = execute(["mpirun", "-n", "2", python, str(HERE / "paper_ranks.py"), str(paper)], scratch)
    # The first step compiles its forms.
    steps = [float(seconds) for seconds in re.findall(r"Fluid time-([\d.]+)-", peer.output)[1:]]
    report_peer("the paper's code", sum(steps) / len(steps), peer.megabytes, ours)


def paper_meshes(binary: Path, meshes: Path, scratch: Path) -> None:
    print("beam-3d on the paper's meshes")
    changes = ["fluid.mesh.names={inlet=1, outlet=2, wall=3, cylinder=4, interface=5}"]
    changes += ["solid.mesh.names={clamp=1, interface=5}"]
    for side, name in [("fluid", "fluid"), ("solid", "beam")]:
        changes += [f"{side}.mesh.file={meshes / name}.xdmf", f"{side}.mesh.markers={meshes / name}_boundary.xdmf"]
    # The machine's speed drifts, and a coarse run is short. So those stand on both sides of the fine one.
    coarse = [run_tutorial(binary, "beam-3d", COARSE, scratch) for _ in range(2)]
    fine = run_tutorial(binary, "beam-3d", BEAM + changes, scratch)
    coarse += [run_tutorial(binary, "beam-3d", COARSE, scratch) for _ in range(2)]
    report("robin-fsi", fine)
    times = [fine.mean("fluid_seconds") / run.mean("fluid_seconds") for run in coarse]
    print(
        f"  over the coarse mesh: time {median(times):.1f} times ({min(times):.1f} to {max(times):.1f}), "
        f"memory {fine.megabytes / coarse[0].megabytes:.1f} times, "
        f"iterations {fine.mean('fluid_iterations') / coarse[0].mean('fluid_iterations'):.2f} times"
    )


def existing(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"there is no {text}")
    return Path(text).resolve()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=existing, default=str(HERE.parent / "target/release/robin-fsi"))
    parser.add_argument("--python", default="/usr/bin/python3", help="an interpreter that has FEniCS and Gmsh")
    parser.add_argument("--baseline", type=existing, help="the script fenics_robin.py")
    parser.add_argument("--paper", type=existing, help="a checkout of the paper's code")
    parser.add_argument("--paper-meshes", type=existing, help="the folder of the paper's XDMF meshes")
    options = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if options.baseline:
            pressure_wave(options.binary, options.python, options.baseline, scratch)
        print("beam-3d on the coarse mesh")
        coarse = run_tutorial(options.binary, "beam-3d", COARSE, scratch)
        report("robin-fsi", coarse)
        if options.paper:
            paper_code(options.python, options.paper, coarse, scratch)
        if options.paper_meshes:
            paper_meshes(options.binary, options.paper_meshes, scratch)


if __name__ == "__main__":
    main()
