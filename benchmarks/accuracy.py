#!/usr/bin/env python3
"""Runs the long studies of accuracy that docs/reference/verification.md and performance.md quote."""

import argparse
import csv
import math
import shutil
from itertools import pairwise
from pathlib import Path

from measure import (
    BENCHMARKS,
    add_binary_option,
    add_reused_output_option,
    execute,
    read_column,
    set_options,
)
from oscillation import print_oscillations

REFERENCE_SCHEME = ["time.integrator=bdf2", "coupling.tolerance=1e-5"]
RECOMMENDED_SCHEME = ["time.integrator=bdf2", "coupling.tolerance=1e-3"]
WALL_ERROR = "interface.displacement"
PAPER_WINDOWS = "time.window=1e-4,5e-5,2.5e-5,1.25e-5"
# These are the paper's errors in % for each of its windows: of the wall's displacement, and of the axis's pressure.
PAPER_ERRORS = {
    "coupling.tolerance=1e-4": [(27.20, 15.02), (16.77, 8.28), (9.67, 4.37), (5.27, 2.25)],
    "coupling.corrections=0": [(66.09, 42.28), (45.49, 25.90), (28.10, 14.53), (15.74, 7.76)],
    "coupling.corrections=1": [(35.93, 22.12), (21.63, 12.00), (12.28, 6.30), (6.63, 3.24)],
    "coupling.corrections=2": [(30.42, 17.97), (18.50, 9.77), (10.63, 5.14), (5.80, 2.65)],
}
# These overrides convert the pressure wave from CGS to SI units.
WAVE_IN_SI = [
    "mesh.scale=0.01",
    "fluid.density=1000",
    "fluid.viscosity=0.0035",
    "fluid.define.peak=1333",
    "fluid.lines=",
    "solid.density=1100",
    "solid.mu=5.75e4",
    "solid.lambda=1.7e5",
    "solid.recoil=4e9",
    "solid.probes=",
    "solid.lines.interface.from=[0, 0.005]",
    "solid.lines.interface.to=[0.06, 0.005]",
]

# A row of study.csv maps the titles of the columns to their values.
StudyRow = dict[str, str]


class Case:
    """A copy of a tutorial in the output folder, with overrides that apply to all of its runs."""

    def __init__(self, options: argparse.Namespace, tutorial: str, name: str, overrides: list[str]) -> None:
        self.folder: Path = options.out / name
        self.binary = str(options.binary)
        self.overrides = ["output.vtu=false", *overrides]
        if not self.folder.exists():
            execute([self.binary, "new", tutorial, name], options.out)

    def call(self, arguments: list[str], overrides: list[str]) -> None:
        execute([self.binary, *arguments, *set_options(self.overrides + overrides)], self.folder)

    def run(self, name: str, overrides: list[str]) -> Path:
        """Runs the case unless results of this name exist, and returns their folder."""
        if not (self.folder / name / "summary.json").exists():
            self.call(["run", ".", "--overwrite", "--out", name], overrides)
        return self.folder / name

    def study(self, reference: Path, vary: str, overrides: list[str], *flags: str) -> list[StudyRow]:
        self.call(["study", ".", "--jobs=1", f"--reference={reference}", f"--vary={vary}", *flags], overrides)
        with (self.folder / "results-study/study.csv").open(newline="") as rows:
            return list(csv.DictReader(rows))


def tables(options: argparse.Namespace) -> None:
    """Reproduces the paper's tables of errors for the pressure wave."""
    case = Case(options, "pressure-wave", "tables", [])
    reference = case.run("reference", [*REFERENCE_SCHEME, "time.window=1.25e-5"])
    deviations = []
    for scheme, published in PAPER_ERRORS.items():
        entries = []
        rows = case.study(reference, PAPER_WINDOWS, [scheme])
        for row, (published_wall, published_axis) in zip(rows, published, strict=True):
            wall = 100 * float(row[WALL_ERROR])
            axis = 100 * float(row["axis.pressure"])
            deviations += [abs(wall / published_wall - 1), abs(axis / published_axis - 1)]
            entries.append(f"{wall:.2f} / {axis:.2f}")
        print(f"{scheme}:", " | ".join(entries), flush=True)
    print(f"the {len(deviations)} entries are within {100 * max(deviations):.1f} % of the paper's")


def sweep_robin_parameter(case: Case, error_name: str, windows: list[str], middle: float) -> None:
    """Compares the automatic Robin parameter with the best of seven fixed values around `middle`."""
    reference = case.run("reference", [*REFERENCE_SCHEME, "time.window=2.5e-5"])
    values = ",".join(f"{middle * 2 ** (power / 2):.3g}" for power in range(-3, 4))
    for window in windows:
        automatic, *fixed = case.study(reference, f"coupling.robin=auto,{values}", [f"time.window={window}"])
        best = min(fixed, key=lambda row: float(row[error_name]))
        automatic_error = float(automatic[error_name])
        best_error = float(best[error_name])
        print(
            f"{case.folder.name}, window {window}: auto {100 * automatic_error:.1f} %; "
            f"L = {best['coupling.robin']} of {values} {100 * best_error:.1f} %; "
            f"ratio {automatic_error / best_error:.3f}",
            flush=True,
        )


def robin(options: argparse.Namespace) -> None:
    """Compares the automatic Robin parameter with a sweep of fixed ones."""
    coarse = "mesh.refinement=0.5"
    for name, overrides, middle in [
        ("wave", [], 400),
        ("light", ["solid.density=0.011"], 400),
        ("si", WAVE_IN_SI, 4000),
    ]:
        wave = Case(options, "pressure-wave", name, [coarse, *overrides])
        sweep_robin_parameter(wave, WALL_ERROR, ["1e-4", "2.5e-5"], middle)
    tube = Case(options, "elastic-tube-3d", "tube", [coarse])
    sweep_robin_parameter(tube, "midpoint.displacement", ["2.5e-5"], 10000)


def turek_hron(options: argparse.Namespace) -> None:
    """Runs Turek and Hron's cases FSI1, FSI2 and FSI3."""
    case = Case(options, "turek-hron-fsi3", "turek-hron", [])
    soft_beam = ["solid.mu=5e5", "solid.lambda=2e6"]
    fsi1 = case.run("fsi1", [*soft_beam, "define.mean_inflow=0.2", "mesh.refinement=2", "time.steady=true"])
    for file, titles in [("probes/tip", ["displacement_x", "displacement_y"]), ("forces/obstacle", ["drag", "lift"])]:
        print("fsi1", {title: read_column(fsi1 / f"{file}.csv", title)[-1] for title in titles})

    fsi2 = [*soft_beam, "define.mean_inflow=1", "solid.density=1e4", "time.window=2e-3", "time.end=13"]
    converged = ["time.integrator=bdf2", "coupling.tolerance=1e-4"]
    for name, overrides in [
        ("fsi3", [*converged, "time.end=8"]),
        ("fsi2", [*fsi2, *converged]),
        ("fsi3-auto", ["coupling.robin=auto", "time.window=5e-4", "time.end=8"]),
    ]:
        folder = case.run(name, overrides)
        solves = read_column(folder / "history.csv", "fluid_solves")
        least_jacobian = min(read_column(folder / "history.csv", "fluid_least_jacobian"))
        print(f"{name}: {sum(solves) / len(solves):.2f} solves per window, least Jacobian {least_jacobian:.3f}")
        print_oscillations(folder / "probes/tip.csv", duration=1.5)
        print_oscillations(folder / "forces/obstacle.csv", duration=1.5)


def cost_at_error(rows: list[StudyRow], cost_title: str, error: float) -> str:
    """Interpolates a cost on logarithmic axes, between the two runs whose errors lie on either side of `error`."""
    points = [(float(row[WALL_ERROR]), float(row[cost_title])) for row in rows]
    for (coarse_error, coarse_cost), (fine_error, fine_cost) in pairwise(points):
        if fine_error <= error <= coarse_error:
            fraction = math.log(error / coarse_error) / math.log(fine_error / coarse_error)
            return f"{coarse_cost * (fine_cost / coarse_cost) ** fraction:.4g}"
    return "-"


def schemes(options: argparse.Namespace) -> None:
    """Measures what each coupling scheme costs at equal error. This needs a build with preCICE."""
    common = ["mesh.refinement=0.5", "time.integrator=bdf2", "coupling.dashpots="]
    robin_case = Case(options, "pressure-wave", "schemes", common)
    dirichlet_neumann_case = Case(options, "pressure-wave", "dirichlet-neumann", common)
    shutil.copy2(BENCHMARKS / "dirichlet-neumann.xml", dirichlet_neumann_case.folder / "precice-config.xml")
    reference = robin_case.run("reference", [*REFERENCE_SCHEME, "time.window=6.25e-6"])

    def print_costs(name: str, case: Case, windows: str, overrides: list[str], *flags: str) -> None:
        rows = case.study(reference, f"time.window={windows}", overrides, *flags)
        costs = []
        for percent in [10, 2]:
            solves = cost_at_error(rows, "solves", percent / 100)
            seconds = cost_at_error(rows, "wall_seconds", percent / 100)
            costs.append(f"{percent} % in {solves} solves, {seconds} s")
        print(f"{name}:", "; ".join(costs), flush=True)

    # The windows of each scheme are chosen so that its errors enclose both 10 % and 2 %.
    long_windows = "2e-4,1e-4,5e-5,2.5e-5"
    print_costs("explicit, backward Euler", robin_case, "2.5e-5,5e-6,1e-6", ["time.integrator=backward-euler"])
    print_costs("explicit", robin_case, "1e-4,2.5e-5,6.25e-6,1e-6", [])
    print_costs("relaxation 0.9", robin_case, "1e-4,2.5e-5,6.25e-6,1.25e-6", ["coupling.relaxation=0.9"])
    print_costs("1 correction", robin_case, "1e-4,5e-5,2.5e-5,6.25e-6", ["coupling.corrections=1"])
    print_costs("2 corrections", robin_case, f"{long_windows},1.25e-5", ["coupling.corrections=2"])
    print_costs("converged", robin_case, long_windows, RECOMMENDED_SCHEME)
    print_costs("converged, preCICE", robin_case, long_windows, RECOMMENDED_SCHEME, "--coupler=precice")
    print_costs("Dirichlet-Neumann, IQN-ILS", dirichlet_neumann_case, long_windows, [])


def main() -> None:
    parts = {part.__name__: part for part in [tables, robin, turek_hron, schemes]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts, help=" ".join(f"{name}: {part.__doc__}" for name, part in parts.items()))
    add_binary_option(parser)
    add_reused_output_option(parser, "accuracy")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    parts[options.part](options)


if __name__ == "__main__":
    main()
