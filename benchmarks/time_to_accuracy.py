#!/usr/bin/env python3
"""Measures the time to a converged answer, against other solvers and against an earlier robin-fsi.

Each part prints robin-fsi's error against a converged value, and the ratio of the times within this one run. The times
are those of whole commands, with the set-up and the output, except turtleFSI's. docs/reference/performance.md quotes
the results.
"""

import argparse
import math
import os
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

import official
from measure import (
    BENCHMARKS,
    REPOSITORY,
    Run,
    add_binary_option,
    describe_hardware,
    execute,
    existing_path,
    final_wall_shape,
    gmsh_mesh,
    read_column,
    relative_difference,
    set_options,
)
from oscillation import last_oscillation
from other_solvers import develop_turtle_flapping, run_turtle_fsi

ALPHA = "time.integrator=generalised-alpha"
TOLERANCE = "coupling.tolerance=1e-3"
ARCH = BENCHMARKS / "aortic-arch"
# Gmsh's sizes times these factors give eight times the cells: in the whole arch, and in its lumen.
FINE_ARCH_SCALE = 0.43
FINE_LUMEN_SCALE = 0.475
ARCH_PROBES = {"ascending": "pressure", "crown": "displacement_y"}
# The published amplitude and frequency of the tip's vertical motion in FSI3.
FSI3_AMPLITUDE = 34.99e-3
FSI3_FREQUENCY = 5.46
FSI3_WINDOW = 4e-3


@dataclass
class TimedRun(Run):
    seconds: float


def peak(folder: Path, probe: str, title: str) -> float:
    """Returns the largest value of a probe. The first peak of the flap and of the tube is their highest."""
    return max(read_column(folder / f"probes/{probe}.csv", title))


def percent(value: float, reference: float) -> str:
    return f"{100 * (value / reference - 1):+.2f} %"


@dataclass
class Benchmark:
    """Each name in PARTS is a method of this class."""

    options: argparse.Namespace
    meshes: dict[float, Path] = field(default_factory=dict)

    def run(self, case: Path | str, overrides: list[str], *flags: str, binary: Path | None = None) -> TimedRun:
        """Runs the case in a folder, or a tutorial by its name."""
        folder = REPOSITORY / "tutorials" / case
        out = Path(tempfile.mkdtemp(dir=self.options.work))
        return self.call(["run", str(folder), *flags, *set_options(overrides)], out, binary)

    def call(self, arguments: list[str], out: Path, binary: Path | None = None) -> TimedRun:
        started = time.perf_counter()
        process = execute([str(binary or self.options.binary), *arguments, f"--out={out}"], self.options.work)
        return TimedRun(out, process.megabytes, time.perf_counter() - started)

    def run_iteratively_alone(self, role: str, overrides: list[str]) -> TimedRun:
        """Runs the arch's fluid or solid without the other, by the iterative method."""
        settings = ARCH / f"{role}-robin/{role}.toml"
        arguments = [role, str(settings), "--alone", *set_options([*overrides, "solver.method=iterative"])]
        return self.call(arguments, Path(tempfile.mkdtemp(dir=self.options.work)))

    def arch_mesh(self, scale: float) -> str:
        """Returns the override that gives the arch a mesh with this factor on its cell sizes."""
        if scale not in self.meshes:
            self.meshes[scale] = gmsh_mesh(ARCH / "arch.geo", scale, self.options.work)
        return f"mesh.file={self.meshes[scale]}"

    def arch(self) -> None:
        """Times a beat of the aortic arch against the earlier robin-fsi with its direct method."""
        overrides = [self.arch_mesh(1), TOLERANCE]
        own = self.run(ARCH, overrides)
        print_beat("robin-fsi", own)
        earlier = self.run(ARCH, [*overrides, "fluid.solver.method=direct"], binary=self.options.earlier)
        print_beat("earlier", earlier)
        print(f"  times faster: {earlier.seconds / own.seconds:.2f}", flush=True)
        reference = self.run(ARCH, [self.arch_mesh(1), "coupling.tolerance=1e-5", "solver.tolerance=1e-8"])
        for probe, title in ARCH_PROBES.items():
            values, converged = (read_column(run.folder / f"probes/{probe}.csv", title) for run in (own, reference))
            error = max(abs(a - b) for a, b in zip(values, converged, strict=True)) / max(map(abs, converged))
            print(f"  largest error of {probe}: {100 * error:.3f} % of its peak")

    def arch_peak(self) -> None:
        """Counts the iterations of the iterative method up to the peak of the arch's inflow."""
        overrides = [self.arch_mesh(1), TOLERANCE, "fluid.solver.method=iterative", "time.end=0.16"]
        print_beat("up to the peak", self.run(ARCH, overrides))

    def fine_arch(self) -> None:
        """Times a beat of the arch on eight times the cells."""
        print_beat("robin-fsi", self.run(ARCH, [self.arch_mesh(FINE_ARCH_SCALE), TOLERANCE]))

    def steady(self) -> None:
        """Counts the iterations of steady flow in the arch's lumen, on two meshes."""
        for scale in [1, FINE_LUMEN_SCALE]:
            for reynolds, flow_rate in [(20, 1.14e-6), (500, 2.85e-5)]:
                overrides = [
                    self.arch_mesh(scale),
                    "time.steady=true",
                    f"fluid.boundary.inlet.flow_rate={flow_rate}",
                    "fluid.boundary.outlet={ pressure = 0 }",
                ]
                run = self.run_iteratively_alone("fluid", overrides)
                fluid = run.summary["fluid"]
                print(
                    f"  {fluid['cells']} cells, {fluid['unknowns']} unknowns, Reynolds number {reynolds}: "
                    f"at most {fluid['longest_linear_solve']} iterations a step, {fluid['iterations']} in all; "
                    f"{run.seconds:.1f} s, {run.megabytes:.0f} MB",
                    flush=True,
                )

    def wall(self) -> None:
        """Counts the iterations of the arch's wall under a rising pressure, by its Poisson's ratio, window and mesh."""
        for poisson in [0.3, 0.49, 0.499, 0.5]:
            for scale, window in [(1, 2e-4), (1, 2e-3), (1, 2e-2), (FINE_ARCH_SCALE, 2e-3)]:
                overrides = [
                    self.arch_mesh(scale),
                    f"time.window={window}",
                    f"time.end={4 * window}",
                    f"solid.poisson={poisson}",
                    f"solid.boundary.interface.pressure='500 * t / {window}'",
                ]
                solid = self.run_iteratively_alone("solid", overrides).summary["solid"]
                print(
                    f"  Poisson's ratio {poisson}, {solid['cells']} cells, window {window}: "
                    f"at most {solid['longest_linear_solve']} iterations a step, {solid['iterations']} in all",
                    flush=True,
                )

    def wave(self) -> None:
        """Times the pressure wave to an error of 2 %, against the earlier robin-fsi. Each also runs a loose solver."""
        reference = self.run("pressure-wave", [ALPHA, "time.window=2e-5", "coupling.tolerance=1e-4"])
        own = [ALPHA, "time.spectral_radius=0.8", "time.window=1.25e-4", "coupling.tolerance=1e-2"]
        earlier = ["time.integrator=bdf2", f"time.window={0.012 / 180}", "coupling.tolerance=3e-2"]
        contenders: dict[str, tuple[Path, list[str]]] = {
            "robin-fsi": (self.options.binary, own),
            "robin-fsi with a loose solver": (self.options.binary, [*own, "solver.tolerance=1e-2"]),
            "robin-fsi with the usual settings": (self.options.binary, [ALPHA, "time.window=1e-4", TOLERANCE]),
            "earlier": (self.options.earlier, earlier),
            "earlier with a loose solver": (self.options.earlier, [*earlier, "solver.tolerance=1e-2"]),
        }
        runs: dict[str, list[TimedRun]] = {name: [] for name in contenders}
        for _ in range(5):
            for name, (binary, overrides) in contenders.items():
                runs[name].append(self.run("pressure-wave", overrides, binary=binary))
        seconds = {name: median(run.seconds for run in repeats) for name, repeats in runs.items()}
        for name, (run, *_) in runs.items():
            error = relative_difference(final_wall_shape(run), final_wall_shape(reference))
            print(
                f"  {name}: {100 * error:.2f} % in {run.summary['fluid']['solves']} solves and {seconds[name]:.2f} s, "
                f"which is {seconds[name] / seconds['robin-fsi']:.2f} times as long as the first"
            )

    def run_official_pair(self, name: str, end: float) -> TimedRun:
        """Runs OpenFOAM and CalculiX on one of preCICE's tutorials, up to the time `end`."""
        tutorial = next(tutorial for tutorial in official.TUTORIALS if tutorial.name == name)
        case = official.prepare_case(self.options, tutorial)
        flags = ["--fluid=fluid-openfoam", "--solid=solid-calculix"]
        return self.run(case, [f"time.end={end}"], *flags)

    def flap(self) -> None:
        """Times the whole run of the perpendicular flap against OpenFOAM with CalculiX."""
        name = "perpendicular-flap"
        reference = self.run(name, [ALPHA, TOLERANCE, "mesh.refinement=4", "time.window=2.5e-3", "time.end=0.9"])
        overrides = [ALPHA, TOLERANCE, f"time.window={1 / 60}"]
        runs = [self.run(name, overrides) for _ in range(3)]
        other = self.run_official_pair(name, 5)
        runs += [self.run(name, overrides) for _ in range(3)]
        seconds = median(run.seconds for run in runs)
        own, converged = (peak(run.folder, "tip", "displacement_x") for run in (runs[0], reference))
        print(f"  robin-fsi: a peak of {own:.5f}, {percent(own, converged)} from {converged:.5f}, in {seconds:.2f} s")
        theirs = max(official.watch_point("Flap-Tip", "Displacement_x")(other.folder))
        print(
            f"  OpenFOAM and CalculiX: a peak of {theirs:.5f}, {percent(theirs, converged)}, in {other.seconds:.1f} s; "
            f"times faster: {other.seconds / seconds:.0f}"
        )

    def tube(self) -> None:
        """Times the elastic tube against OpenFOAM with CalculiX, which run only the first 10 of their 100 windows."""
        name = "elastic-tube-3d"
        reference = self.run(name, [ALPHA, TOLERANCE, "mesh.refinement=2", "time.window=5e-5", "time.end=7.5e-3"])
        run = self.run(name, [ALPHA, TOLERANCE, "time.window=8e-5"])
        other = 10 * self.run_official_pair(name, 1e-3).seconds
        own, converged = (peak(each.folder, "midpoint", "displacement_y") for each in (run, reference))
        print(
            f"  robin-fsi: a peak of {own:.4e}, {percent(own, converged)} from {converged:.4e}, in {run.seconds:.1f} s"
        )
        print(
            f"  OpenFOAM and CalculiX: {other:.0f} s, as ten times 10 windows; times faster: {other / run.seconds:.0f}"
        )

    def fsi3(self) -> None:
        """Times a period of FSI3's limit cycle against as many steps of turtleFSI. Neither writes frames."""
        name = "turek-hron-fsi3"
        develop_turtle_flapping(self.options.python, self.options.turtle, self.options.work)
        start = self.run(name, [ALPHA, TOLERANCE, f"time.window={FSI3_WINDOW}", "time.end=6", "output.vtu=false"])
        duration = 2
        arguments = ["run", str(REPOSITORY / "tutorials" / name), "--restart", f"--set=time.end={6 + duration}"]
        cycle = self.call(arguments, start.folder)
        tip = last_oscillation(cycle.folder / "probes/tip.csv", "displacement_y", duration)
        seconds = cycle.seconds / (duration * tip.frequency)
        print(
            f"  robin-fsi: an amplitude of {1000 * tip.amplitude:.2f} mm ({percent(tip.amplitude, FSI3_AMPLITUDE)}) "
            f"at {tip.frequency:.3f} Hz ({percent(tip.frequency, FSI3_FREQUENCY)}), in {seconds:.3f} s a period",
            flush=True,
        )
        options = self.options
        for jacobian_steps in [4, 20]:
            turtle = run_turtle_fsi(options.python, options.turtle, FSI3_WINDOW, jacobian_steps, options.work)
            other = turtle.seconds_per_window / (FSI3_WINDOW * FSI3_FREQUENCY)
            reach = max(abs(float(line)) for line in (turtle.folder / "dis_y.txt").read_text().split())
            print(
                f"  turtleFSI, with a Jacobian for {jacobian_steps} steps and its tip up to {1000 * reach:.1f} mm: "
                f"{other:.1f} s a period; times faster: {other / seconds:.0f}"
            )


def print_beat(name: str, run: TimedRun) -> None:
    summary = run.summary
    titles = ["time", "fluid_iterations", "fluid_solves"]
    rows = zip(*(read_column(run.folder / "history.csv", title) for title in titles), strict=True)
    at_peak = max(iterations / solves for end, iterations, solves in rows if math.isclose(end, 0.15, abs_tol=0.01))
    print(
        f"  {name}: {summary['fluid']['cells']} + {summary['solid']['cells']} cells, {run.seconds:.1f} s, "
        f"{run.megabytes:.0f} MB, {summary['fluid']['solves'] / summary['windows']:.2f} solves a window; "
        f"the fluid ends {summary['fluid']['method']}, with at most {at_peak:.1f} iterations a solve around the peak",
        flush=True,
    )


# Each part, and the option that it needs.
PARTS = {
    "arch": "earlier",
    "arch_peak": None,
    "fine_arch": None,
    "steady": None,
    "wall": None,
    "wave": "earlier",
    "flap": "tutorials",
    "tube": "tutorials",
    "fsi3": "turtle",
}


def main() -> None:
    lines = [
        f"  {part}{f' (needs --{needed})' if needed else ''}: {getattr(Benchmark, part).__doc__}"
        for part, needed in PARTS.items()
    ]
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="\n".join(["parts:", *lines]), formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="+", choices=PARTS, metavar="PART", help="any of the parts below")
    add_binary_option(parser)
    parser.add_argument("--earlier", type=existing_path, help="an earlier release of robin-fsi, as a program")
    parser.add_argument(
        "--tutorials",
        type=existing_path,
        default=os.environ.get("PRECICE_TUTORIALS"),
        help="the checkout of preCICE's tutorials, as for official.py; by default the variable PRECICE_TUTORIALS",
    )
    parser.add_argument("--turtle", type=existing_path, help="a checkout of turtleFSI")
    parser.add_argument("--python", default="/usr/bin/python3", help="an interpreter that can run turtleFSI")
    parser.add_argument("--work", type=existing_path, help="a folder that keeps the runs; by default they are removed")
    options = parser.parse_args()
    for part in options.parts:
        needed = PARTS[part]
        if needed and not getattr(options, needed):
            sys.exit(f"{part} needs --{needed}")

    print(describe_hardware())
    with tempfile.TemporaryDirectory() as scratch:
        options.work = options.work or Path(scratch)
        benchmark = Benchmark(options)
        for part in options.parts:
            print(part, flush=True)
            getattr(benchmark, part)()


if __name__ == "__main__":
    main()
