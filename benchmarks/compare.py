#!/usr/bin/env python3
"""Times robin-fsi against other solvers, and prints the ratios that docs/reference/performance.md quotes.

The speed of a machine can drift. robin-fsi therefore runs several times before and after each other solver, and a
ratio is printed as the median over those runs, with its range.
"""

import argparse
import math
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from beam_settings import BEAM_TIMES, COARSE_BEAM, COARSE_MESH, paper_mesh_overrides
from measure import (
    Run,
    add_binary_option,
    describe_hardware,
    existing_path,
    final_wall_shape,
    median_and_range,
    read_column,
    relative_difference,
    run_tutorial,
    set_options,
)
from other_solvers import SolverRun, has_fenics, run_fenics, run_paper_code

PARTS = ["wave", "two_percent", "fsi3", "beam", "growth", "threads", "precice"]
# FSI3's flapping grows from an instability, which magnifies the error of the default solver tolerance beyond 0.1 %.
FSI3 = ["time.end=6", "output.vtu=false", "solver.tolerance=1e-7"]
# With this tolerance of Newton's method, FEniCS's probe is as accurate as that of robin-fsi with its defaults.
FENICS_WAVE = "wave --cell-size 0.02 --window 1e-4 --end 0.012 --robin 500 --tolerance 1e-5"
FENICS_FSI3 = "fsi3 --cell-size 0.008 --window 1e-3 --end 6 --robin 2300 --tolerance 1e-8"
# Two solvers count as equally accurate if their errors differ by less than this factor.
EQUAL_ACCURACY_FACTOR = 2


def print_runs(runs: list[Run]) -> None:
    first = runs[0]
    cells = f"{first.summary['fluid']['cells']} + {first.summary['solid']['cells']}"
    seconds = median_and_range(run.seconds_per_window for run in runs)
    print(
        f"  robin-fsi, {cells} cells: {seconds} s per window with set-up; "
        f"{first.history_mean('fluid_iterations'):.1f} fluid iterations; {first.megabytes:.0f} MB"
    )


def probe_history(run: Run, probe: str) -> list[float]:
    return read_column(run.folder / f"probes/{probe}.csv", "displacement_y")


@dataclass
class Comparison:
    """The measurements. Each name in PARTS is a method of this class."""

    options: argparse.Namespace
    scratch: Path

    def run(self, tutorial: str, overrides: list[str], *flags: str) -> Run:
        return run_tutorial(self.options.binary, tutorial, [*flags, *set_options(overrides)], self.scratch)

    def run_repeatedly(self, tutorial: str, overrides: list[str]) -> list[Run]:
        return [self.run(tutorial, overrides) for _ in range(self.options.repeats)]

    def fenics(self, arguments: str) -> SolverRun:
        return run_fenics(self.options.python, arguments, self.scratch)

    def time_against(
        self, tutorial: str, overrides: list[str], run_other: Callable[[], SolverRun]
    ) -> tuple[Run, SolverRun]:
        """Prints how much faster robin-fsi is than another solver, and returns one run of each."""
        own_runs = self.run_repeatedly(tutorial, overrides)
        other = run_other()
        own_runs += self.run_repeatedly(tutorial, overrides)
        print_runs(own_runs)
        print(f"  {other.name}: {other.seconds_per_window:.3f} s per window; {other.megabytes:.0f} MB on one rank")
        ratios = [other.seconds_per_window / run.seconds_per_window for run in own_runs]
        print(f"  times faster: {median_and_range(ratios)}")
        return own_runs[0], other

    def reference_probe(self, tutorial: str, overrides: list[str], probe: str) -> list[float]:
        """Returns a probe's history from a run whose equations are solved almost exactly."""
        return probe_history(self.run(tutorial, [*overrides, "solver.tolerance=1e-9"]), probe)

    def print_solver_error(self, run: Run, tutorial: str, overrides: list[str], probe: str) -> None:
        error = relative_difference(probe_history(run, probe), self.reference_probe(tutorial, overrides, probe))
        print(f"  error of robin-fsi's probe against a tight solver tolerance: {error:.1e}")

    def wave(self) -> None:
        """Times the pressure wave against FEniCS, which solves the same discrete equations to the same accuracy."""
        own, fenics = self.time_against("pressure-wave", [], lambda: self.fenics(FENICS_WAVE))
        reference = self.reference_probe("pressure-wave", [], "midpoint")
        own_error = relative_difference(probe_history(own, "midpoint"), reference)
        fenics_error = relative_difference(read_column(fenics.folder / "probe.csv", "displacement_y"), reference)
        print(f"  errors against a tight solver tolerance: robin-fsi {own_error:.2e}, FEniCS {fenics_error:.2e}")
        if not 1 / EQUAL_ACCURACY_FACTOR < own_error / fenics_error < EQUAL_ACCURACY_FACTOR:
            sys.exit("the two errors differ, so this ratio is not fair; adjust the tolerance in FENICS_WAVE")

    def two_percent(self) -> None:
        """Extrapolates the time that FEniCS needs for an error of 2 % in the pressure wave.

        The errors of the explicit scheme are measured with robin-fsi, which gives the same numbers as FEniCS.
        """
        bdf2 = "time.integrator=bdf2"
        reference = self.run("pressure-wave", [bdf2, "coupling.tolerance=1e-4", "time.window=1.25e-5"])

        def error(run: Run) -> float:
            return relative_difference(final_wall_shape(run), final_wall_shape(reference))

        coarse_error = error(self.run("pressure-wave", ["time.window=2.5e-5"]))
        fine = self.run("pressure-wave", ["time.window=1.25e-5"])
        fine_error = error(fine)
        own = self.run("pressure-wave", [bdf2, "coupling.tolerance=1e-3", "time.window=5e-5"])
        fenics = self.fenics(FENICS_WAVE)
        own_seconds = own.summary["wall_seconds"]
        print(f"  robin-fsi has an error of {100 * error(own):.2f} % after {own_seconds:.1f} s")
        for order in [math.log2(coarse_error / fine_error), 1]:
            windows = fine.summary["windows"] * (fine_error / 0.02) ** (1 / order)
            seconds = windows * fenics.seconds_per_window
            ratio = seconds / own_seconds
            print(f"  FEniCS, extrapolated to 2 % with order {order:.2f}: {seconds:.0f} s, {ratio:.0f} times as long")

    def fsi3(self) -> None:
        """Times FSI3 against FEniCS, on different meshes with about the same number of cells."""
        overrides = [*FSI3, "mesh.refinement=0.84"]
        own, _ = self.time_against("turek-hron-fsi3", overrides, lambda: self.fenics(FENICS_FSI3))
        self.print_solver_error(own, "turek-hron-fsi3", overrides, "tip")

    def beam(self) -> None:
        """Times the 3D beam against the paper's code, on the same coarse mesh."""

        def run_other() -> SolverRun:
            return run_paper_code(self.options.python, self.options.paper, COARSE_MESH, self.scratch)

        own, _ = self.time_against("beam-3d", COARSE_BEAM, run_other)
        self.print_solver_error(own, "beam-3d", COARSE_BEAM, "tip")

    def growth(self) -> None:
        """Measures how time, memory and iterations grow from the coarse mesh of the 3D beam to the paper's meshes."""
        meshes = self.options.paper_meshes
        overrides = BEAM_TIMES + paper_mesh_overrides("fluid", meshes) + paper_mesh_overrides("solid", meshes)
        coarse_runs = self.run_repeatedly("beam-3d", COARSE_BEAM)
        fine = self.run("beam-3d", overrides)
        coarse_runs += self.run_repeatedly("beam-3d", COARSE_BEAM)
        print_runs([fine])
        seconds = fine.history_mean("fluid_seconds")
        time_ratios = [seconds / run.history_mean("fluid_seconds") for run in coarse_runs]
        memory_ratio = fine.megabytes / coarse_runs[0].megabytes
        iteration_ratio = fine.history_mean("fluid_iterations") / coarse_runs[0].history_mean("fluid_iterations")
        print(
            f"  {seconds:.3f} s per window without set-up; relative to the coarse mesh: "
            f"time {median_and_range(time_ratios)}, memory {memory_ratio:.1f}, iterations {iteration_ratio:.2f}"
        )

    def threads(self) -> None:
        """Measures the speed-up by a second thread. Two independent runs show the most that a second core can give."""

        def seconds(threads: int) -> float:
            return self.run("beam-3d", COARSE_BEAM, f"--threads={threads}").history_mean("fluid_seconds")

        thread_speedups = []
        independent_speedups = []
        with ThreadPoolExecutor(2) as pool:
            for _ in range(2 * self.options.repeats + 1):
                one_thread = seconds(1)
                thread_speedups.append(one_thread / seconds(2))
                simultaneous = sum(pool.map(seconds, [1, 1])) / 2
                independent_speedups.append(2 * one_thread / simultaneous)
        print("  speed-up by two threads:", median_and_range(thread_speedups))
        print("  speed-up by two independent runs:", median_and_range(independent_speedups))

    def precice(self) -> None:
        """Measures how much longer the pressure wave takes through preCICE than with the embedded coupler."""
        ratios = []
        for _ in range(2 * self.options.repeats + 1):
            precice = self.run("pressure-wave", [], "--coupler=precice")
            embedded = self.run("pressure-wave", [], "--coupler=embedded")
            ratios.append(precice.seconds_per_window / embedded.seconds_per_window)
        print("  time through preCICE over embedded:", median_and_range(ratios))


def missing_requirement(part: str, options: argparse.Namespace) -> str | None:
    """Returns what a part needs and does not have, or None if it can run."""
    if part == "beam" and not options.paper:
        return "--paper"
    if part == "growth" and not options.paper_meshes:
        return "--paper-meshes"
    if part == "precice" and not options.precice:
        return "--precice"
    if part in ["wave", "two_percent", "fsi3", "beam"] and not has_fenics(options.python):
        return f"FEniCS 2019 in {options.python} (see https://fenicsproject.org/download/archive/), or another --python"
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_binary_option(parser)
    parser.add_argument("--only", nargs="+", choices=PARTS, help="the parts to measure; by default all that can run")
    parser.add_argument("--python", default="/usr/bin/python3", help="an interpreter that has FEniCS and Gmsh")
    parser.add_argument("--paper", type=existing_path, help="a checkout of the paper's code")
    parser.add_argument("--paper-meshes", type=existing_path, help="the folder of the paper's XDMF meshes")
    parser.add_argument("--precice", action="store_true", help="state that the binary was built with preCICE")
    parser.add_argument(
        "--repeats",
        type=int,
        choices=range(1, 10),
        default=2,
        help="how often robin-fsi runs before another solver, and again after it",
    )
    options = parser.parse_args()

    parts = []
    for part in options.only or PARTS:
        missing = missing_requirement(part, options)
        if missing is None:
            parts.append(part)
        elif options.only:
            sys.exit(f"{part} needs {missing}")
        else:
            print(f"{part} is left out, because it needs {missing}")

    print(describe_hardware())
    with tempfile.TemporaryDirectory() as scratch:
        comparison = Comparison(options, Path(scratch))
        for part in parts:
            print(part, flush=True)
            getattr(comparison, part)()


if __name__ == "__main__":
    main()
