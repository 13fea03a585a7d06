#!/usr/bin/env python3
"""Times robin-fsi and each peer that is given, one after the other, and prints the ratios.

The machine's speed drifts. So runs of robin-fsi stand before and after each peer's, and a ratio is the median over
them, with its range.
"""

import argparse
import math
import re
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import peers
from cases import BEAM, COARSE, COARSE_BEAM, paper_mesh
from measure import Run, column, existing, gap, hardware, run_tutorial, spread

HERE = Path(__file__).resolve().parent
# The flapping grows from an instability, which magnifies the errors of the usual tolerance beyond 0.1 %.
FSI3 = ["time.end=6", "output.vtu=false", "solver.tolerance=1e-7"]
WAVE = "wave --h 0.02 --dt 1e-4 --end 0.012 --robin 500"


def report(runs: list[Run]) -> None:
    cells = " + ".join(str(runs[0].summary[side]["cells"]) for side in ["fluid", "solid"])
    print(
        f"  robin-fsi, {cells} cells: {spread(run.seconds_per_window for run in runs)} s a window with set-up; "
        f"{runs[0].mean('fluid_iterations'):.1f} fluid iterations; {runs[0].megabytes:.0f} MB"
    )


@dataclass
class Bench:
    options: argparse.Namespace
    scratch: Path

    def run(self, tutorial: str, changes: list[str], *flags: str) -> Run:
        return run_tutorial(self.options.binary, tutorial, [*flags, *(f"--set={c}" for c in changes)], self.scratch)

    def race(self, tutorial: str, changes: list[str], peer: Callable[[], peers.Peer]) -> tuple[Run, peers.Peer]:
        before = [self.run(tutorial, changes) for _ in range(self.options.repeats)]
        theirs = peer()
        ours = before + [self.run(tutorial, changes) for _ in range(self.options.repeats)]
        report(ours)
        print(f"  {theirs.name}: {theirs.seconds_per_window:.3f} s a window; {theirs.megabytes:.0f} MB on one rank")
        print(f"  times faster: {spread(theirs.seconds_per_window / run.seconds_per_window for run in ours)}")
        return ours[0], theirs

    def fenics(self, arguments: str) -> peers.Peer:
        return peers.fenics(self.options.python, self.options.baseline, arguments, self.scratch)

    def check_accuracy(self, ours: Run, tutorial: str, changes: list[str], probe: str) -> None:
        tight = self.run(tutorial, [*changes, "solver.tolerance=1e-9"])
        found, reference = (column(run.folder / f"probes/{probe}.csv", "displacement_y") for run in [ours, tight])
        print(f"  its probe differs by {gap(found, reference):.1e} from that of a tight tolerance")

    def wave(self) -> None:
        ours, theirs = self.race("pressure-wave", [], lambda: self.fenics(WAVE))
        their_probe = [float(value) for value in re.findall(r"^[\d.e-]+,.*,(\S+)$", theirs.output, re.MULTILINE)]
        own = column(ours.folder / "probes/midpoint.csv", "displacement_y")
        print(f"  their probes differ by {gap(own, their_probe):.1e}")
        self.check_accuracy(ours, "pressure-wave", [], "midpoint")

    def two_percent(self) -> None:
        """The baseline's errors are those of our plain scheme, which gives the same numbers."""

        def wall(run: Run) -> list[float]:
            return column(run.folder / "lines/interface.csv", "displacement_y")[-301:]

        accurate = ["time.integrator=bdf2", "coupling.tolerance=1e-3"]
        reference = wall(self.run("pressure-wave", [accurate[0], "coupling.tolerance=1e-4", "time.window=1.25e-5"]))
        plain = [self.run("pressure-wave", [f"time.window={window}"]) for window in [2.5e-5, 1.25e-5]]
        coarse, fine = (gap(wall(run), reference) for run in plain)
        ours, theirs = self.run("pressure-wave", [*accurate, "time.window=5e-5"]), self.fenics(WAVE)
        seconds = ours.summary["wall_seconds"]
        print(f"  robin-fsi errs by {100 * gap(wall(ours), reference):.2f} % after {seconds:.1f} s")
        for order in [math.log2(coarse / fine), 1]:
            needed = 960 * (fine / 0.02) ** (1 / order) * theirs.seconds_per_window
            print(f"  FEniCS, extrapolated to 2 % with order {order:.2f}: {needed:.0f} s, {needed / seconds:.0f} times")

    def fsi3(self) -> None:
        changes = [*FSI3, "mesh.refinement=0.84"]
        arguments = "fsi3 --h 0.008 --dt 1e-3 --end 6 --robin 2300"
        ours, theirs = self.race("turek-hron-fsi3", changes, lambda: self.fenics(arguments))
        print("  its mesh has", re.findall(r"# (.* cells)", theirs.output)[0])
        self.check_accuracy(ours, "turek-hron-fsi3", changes, "tip")

    def turtle(self) -> None:
        changes, options = [*FSI3, "mesh.refinement=0.73"], self.options
        self.race("turek-hron-fsi3", changes, lambda: peers.turtle(options.python, options.turtle, self.scratch))

    def beam(self) -> None:
        python, paper = self.options.python, self.options.paper
        ours, _ = self.race("beam-3d", COARSE, lambda: peers.paper_code(python, paper, COARSE_BEAM, self.scratch))
        self.check_accuracy(ours, "beam-3d", COARSE, "tip")

    def growth(self) -> None:
        changes = [change for side in ["fluid", "solid"] for change in paper_mesh(side, self.options.paper_meshes)]
        coarse = [self.run("beam-3d", COARSE) for _ in range(self.options.repeats)]
        fine = self.run("beam-3d", BEAM + changes)
        coarse += [self.run("beam-3d", COARSE) for _ in range(self.options.repeats)]
        report([fine])
        print(
            f"  {fine.mean('fluid_seconds'):.3f} s a window without set-up; over the coarse mesh: "
            f"time {spread(fine.mean('fluid_seconds') / run.mean('fluid_seconds') for run in coarse)}, "
            f"memory {fine.megabytes / coarse[0].megabytes:.1f}, "
            f"iterations {fine.mean('fluid_iterations') / coarse[0].mean('fluid_iterations'):.2f}"
        )

    def pairs(self, tutorial: str, changes: list[str], flags: list[str]) -> list[list[Run]]:
        return [[self.run(tutorial, changes, flag) for flag in flags] for _ in range(2 * self.options.repeats + 1)]

    def threads(self) -> None:
        """Two runs side by side show what the second core gives to work that shares nothing."""

        def seconds(threads: int) -> float:
            return self.run("beam-3d", COARSE, f"--threads={threads}").mean("fluid_seconds")

        with ThreadPoolExecutor(2) as pool:
            rounds = [
                (seconds(1), seconds(2), sum(pool.map(seconds, [1, 1]))) for _ in range(2 * self.options.repeats + 1)
            ]
        print("  one thread over two:", spread(one / two for one, two, _ in rounds))
        print("  the same for two runs side by side:", spread(4 * one / both for one, _, both in rounds))

    def precice(self) -> None:
        pairs = self.pairs("pressure-wave", [], ["--coupler=precice", "--coupler=embedded"])
        print("  preCICE over embedded:", spread(a.seconds_per_window / b.seconds_per_window for a, b in pairs))


# Each part, with the option that it needs.
PARTS = {
    "wave": "baseline",
    "two_percent": "baseline",
    "fsi3": "baseline",
    "turtle": "turtle",
    "beam": "paper",
    "growth": "paper_meshes",
    "threads": "binary",
    "precice": "precice",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=existing, default=str(HERE.parent / "target/release/robin-fsi"))
    parser.add_argument("--python", default="/usr/bin/python3", help="an interpreter that has FEniCS and Gmsh")
    parser.add_argument("--baseline", type=existing, help="the script fenics_robin.py")
    parser.add_argument("--turtle", type=existing, help="a checkout of turtleFSI")
    parser.add_argument("--paper", type=existing, help="a checkout of the paper's code")
    parser.add_argument("--paper-meshes", type=existing, help="the folder of the paper's XDMF meshes")
    parser.add_argument("--precice", action="store_true", help="the binary was built with preCICE")
    parser.add_argument("--repeats", type=int, choices=range(1, 10), default=2, help="of our runs on either side")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    options = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory() as folder:
        for part in options.only:
            if getattr(options, PARTS[part]):
                print(part, flush=True)
                getattr(Bench(options, Path(folder)), part)()
            else:
                print(f"{part} is left out: it needs --{PARTS[part].replace('_', '-')}")


if __name__ == "__main__":
    main()
