#!/usr/bin/env python3
"""The long studies of accuracy, whose results the docs give."""

import argparse
import csv
import math
import shutil
import sys
from pathlib import Path

from measure import column, execute

HERE = Path(__file__).resolve().parent
CONVERGED = ["time.integrator=bdf2", "coupling.tolerance=1e-5"]
ACCURATE = ["time.integrator=bdf2", "coupling.tolerance=1e-3"]
WINDOWS = "time.window=1e-4,5e-5,2.5e-5,1.25e-5"
# The paper's errors in %, of the interface's displacement and of the pressure on the axis, for each of WINDOWS.
PAPER = {
    "coupling.tolerance=1e-4": [(27.20, 15.02), (16.77, 8.28), (9.67, 4.37), (5.27, 2.25)],
    "coupling.corrections=0": [(66.09, 42.28), (45.49, 25.90), (28.10, 14.53), (15.74, 7.76)],
    "coupling.corrections=1": [(35.93, 22.12), (21.63, 12.00), (12.28, 6.30), (6.63, 3.24)],
    "coupling.corrections=2": [(30.42, 17.97), (18.50, 9.77), (10.63, 5.14), (5.80, 2.65)],
}
IN_SI = [
    *["mesh.scale=0.01", "fluid.density=1000", "fluid.viscosity=0.0035", "fluid.define.peak=1333", "fluid.lines="],
    *["solid.density=1100", "solid.mu=5.75e4", "solid.lambda=1.7e5", "solid.recoil=4e9", "solid.probes="],
    *["solid.lines.interface.from=[0, 0.005]", "solid.lines.interface.to=[0.06, 0.005]"],
]


class Case:
    def __init__(self, options: argparse.Namespace, tutorial: str, name: str, changes: list[str]) -> None:
        self.folder: Path = options.out / name
        self.binary, self.changes = options.binary, ["output.vtu=false", *changes]
        if not self.folder.exists():
            execute([self.binary, "new", tutorial, name], options.out)

    def call(self, arguments: list[str], changes: list[str]) -> None:
        execute([self.binary, *arguments, *(f"--set={change}" for change in self.changes + changes)], self.folder)

    def run(self, name: str, changes: list[str]) -> Path:
        if not (self.folder / name / "summary.json").exists():
            self.call(["run", ".", "--overwrite", "--out", name], changes)
        return self.folder / name

    def study(self, reference: Path, vary: str, changes: list[str], *flags: str) -> list[dict[str, str]]:
        self.call(["study", ".", "--jobs=1", f"--reference={reference}", f"--vary={vary}", *flags], changes)
        with (self.folder / "results-study/study.csv").open(newline="") as rows:
            return list(csv.DictReader(rows))


def tables(options: argparse.Namespace) -> None:
    """The paper's tables of the pressure wave."""
    case = Case(options, "pressure-wave", "tables", [])
    reference, gaps = case.run("reference", [*CONVERGED, "time.window=1.25e-5"]), []
    for scheme, published in PAPER.items():
        rows = case.study(reference, WINDOWS, [scheme])
        found = [[100 * float(row[name]) for name in ["interface.displacement", "axis.pressure"]] for row in rows]
        gaps += [abs(a / b - 1) for pair in zip(found, published, strict=True) for a, b in zip(*pair, strict=True)]
        print(f"{scheme}:", " | ".join(f"{wall:.2f} / {axis:.2f}" for wall, axis in found), flush=True)
    print(f"the {len(gaps)} entries are within {100 * max(gaps):.1f} % of the paper's")


def robin(options: argparse.Namespace) -> None:
    """The automatic Robin parameter against a sweep of fixed ones."""
    wave = ("pressure-wave", "interface.displacement", ["1e-4", "2.5e-5"])
    for name, (tutorial, error, windows), middle, changes in [
        ("wave", wave, 400, ["mesh.refinement=0.5"]),
        ("light", wave, 400, ["mesh.refinement=0.5", "solid.density=0.011"]),
        ("si", wave, 4000, ["mesh.refinement=0.5", *IN_SI]),
        ("tube", ("elastic-tube-3d", "midpoint.displacement", ["2.5e-5"]), 10000, ["mesh.refinement=0.5"]),
    ]:
        case = Case(options, tutorial, name, changes)
        reference = case.run("reference", [*CONVERGED, "time.window=2.5e-5"])
        sweep = ",".join(f"{middle * 2 ** (power / 2):.3g}" for power in range(-3, 4))
        for window in windows:
            automatic, *fixed = case.study(reference, f"coupling.robin=auto,{sweep}", [f"time.window={window}"])
            best = min(fixed, key=lambda row: float(row[error]))
            found, least = float(automatic[error]), float(best[error])
            print(
                f"{name}, window {window}: auto {100 * found:.1f} %; L = {best['coupling.robin']} of {sweep} "
                f"{100 * least:.1f} %; ratio {found / least:.3f}",
                flush=True,
            )


def turek_hron(options: argparse.Namespace) -> None:
    """FSI1, FSI2 and FSI3."""
    case, soft = Case(options, "turek-hron-fsi3", "turek-hron", []), ["solid.mu=5e5", "solid.lambda=2e6"]
    steady = ["define.mean_inflow=0.2", "mesh.refinement=2", "time.steady=true"]
    fsi1 = case.run("fsi1", [*soft, *steady])
    for file, titles in [("probes/tip", ["displacement_x", "displacement_y"]), ("forces/obstacle", ["drag", "lift"])]:
        print("fsi1", {title: column(fsi1 / f"{file}.csv", title)[-1] for title in titles})
    heavy = ["define.mean_inflow=1", "solid.density=1e4", "time.window=2e-3", "time.end=13"]
    converged = ["time.integrator=bdf2", "coupling.tolerance=1e-4"]
    for name, changes in [
        ("fsi3", [*converged, "time.end=8"]),
        ("fsi2", [*soft, *heavy, *converged]),
        ("fsi3-auto", ["coupling.robin=auto", "time.window=5e-4", "time.end=8"]),
    ]:
        folder = case.run(name, changes)
        solves, ratios = (column(folder / "history.csv", title) for title in ["fluid_solves", "fluid_least_jacobian"])
        print(f"{name}: {sum(solves) / len(solves):.2f} solves a window, least Jacobian {min(ratios):.3f}")
        for file in ["probes/tip.csv", "forces/obstacle.csv"]:
            print(execute([sys.executable, str(HERE / "oscillation.py"), file, "--last=1.5"], folder).output, end="")


def cost_at(rows: list[dict[str, str]], title: str, error: float) -> str:
    """Interpolated, in logarithms, between the two runs whose errors lie on either side."""
    points = [(float(row["interface.displacement"]), float(row[title])) for row in rows]
    for (coarse, cheap), (fine, dear) in zip(points, points[1:], strict=False):
        if fine <= error <= coarse:
            return f"{cheap * (dear / cheap) ** (math.log(error / coarse) / math.log(fine / coarse)):.4g}"
    return "-"


def schemes(options: argparse.Namespace) -> None:
    """What each scheme costs at equal error. This needs a build with preCICE."""
    changes = ["mesh.refinement=0.5", "time.integrator=bdf2", "coupling.dashpots="]
    case, classic = (Case(options, "pressure-wave", name, changes) for name in ["schemes", "classic"])
    shutil.copy2(HERE / "dirichlet-neumann.xml", classic.folder / "precice-config.xml")
    reference = case.run("reference", [*CONVERGED, "time.window=6.25e-6"])
    long, short = "time.window=2e-4,1e-4,5e-5,2.5e-5", "time.window=1e-4,2.5e-5,6.25e-6,1.25e-6"
    for name, subject, vary, own, flags in [
        ("plain, backward Euler", case, "time.window=2.5e-5,5e-6,1e-6", ["time.integrator=backward-euler"], []),
        ("plain", case, short.replace("1.25e-6", "1e-6"), [], []),
        ("relaxation 0.9", case, short, ["coupling.relaxation=0.9"], []),
        ("1 correction", case, "time.window=1e-4,5e-5,2.5e-5,6.25e-6", ["coupling.corrections=1"], []),
        ("2 corrections", case, f"{long},1.25e-5", ["coupling.corrections=2"], []),
        ("converged", case, long, ACCURATE, []),
        ("converged, preCICE", case, long, ACCURATE, ["--coupler=precice"]),
        ("Dirichlet-Neumann, IQN-ILS", classic, long, [], []),
    ]:
        rows = subject.study(reference, vary, own, *flags)
        costs = [f"{cost_at(rows, 'solves', e)} solves, {cost_at(rows, 'wall_seconds', e)} s" for e in [0.1, 0.02]]
        print(f"{name}: 10 % in {costs[0]}; 2 % in {costs[1]}", flush=True)


def main() -> None:
    parts = {part.__name__: part for part in [tables, robin, turek_hron, schemes]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "part", choices=parts, help=" ".join(f"{n}: {p.__doc__}".replace("%", "%%") for n, p in parts.items())
    )
    parser.add_argument("--binary", default=str(HERE.parent / "target/release/robin-fsi"))
    parser.add_argument("--out", type=Path, default=HERE.parent / "target/accuracy", help="finished runs are reused")
    options = parser.parse_args()
    options.out = options.out.resolve()
    options.out.mkdir(parents=True, exist_ok=True)
    parts[options.part](options)


if __name__ == "__main__":
    main()
