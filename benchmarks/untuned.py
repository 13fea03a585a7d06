#!/usr/bin/env python3
"""Runs cases with the automatic Robin parameter and nothing tuned, and compares each with its right value."""

import argparse
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from measure import Run, column, execute

ROOT = Path(__file__).resolve().parent.parent
TOLERANCE = "coupling.tolerance=1e-3"
CONVERGED = f"{TOLERANCE} time.integrator=bdf2"
FSI1 = "define.mean_inflow=0.2 solid.mu=5e5 solid.lambda=2e6 time.steady=true"
Reader = Callable[[Path], float]


def at(file: str, title: str, time: float = float("inf")) -> Reader:
    """The last value up to `time`."""

    def read(folder: Path) -> float:
        rows = zip(column(folder / file, "time"), column(folder / file, title), strict=True)
        return [value for moment, value in rows if moment <= time * (1 + 1e-9)][-1]

    return read


def late_values(folder: Path, file: str, start: float) -> list[float]:
    rows = zip(column(folder / file, "time"), column(folder / file, "displacement_y"), strict=True)
    return [value for moment, value in rows if moment >= start]


def flag_amplitude(folder: Path) -> float:
    values = late_values(folder, "probes/tip.csv", 3)
    return (max(values) - min(values)) / 2


def floor_peak(folder: Path) -> float:
    return max(late_values(folder, "probes/middle.csv", 45))


def balloon_growth(folder: Path) -> float:
    """The growth of the polygon that the chamber's five lines make at the end."""
    points: list[tuple[float, float]] = []
    for side in range(1, 6):
        titles = ["time", "x", "y", "displacement_x", "displacement_y"]
        rows = list(zip(*(column(folder / f"lines/side-{side}.csv", title) for title in titles), strict=True))
        points += [(x + dx, y + dy) for time, x, y, dx, dy in rows if time == rows[-1][0]]
    return (
        sum(x * later[1] - later[0] * y for (x, y), later in zip(points, points[1:] + points[:1], strict=True)) / 2 - 9
    )


@dataclass
class Trial:
    case: str
    changes: str
    read: Reader
    right: float


RING, TIP = at("probes/inner.csv", "displacement_x"), at("probes/tip.csv", "displacement_x")
CENTRE = at("probes/centre.csv", "displacement_y")
LAME, INFLOW = 1.90667e-5, 2 / 3 * 9.5
# A length in mm makes the unit of pressure 1e-3 Pa, with the kilogram and the second as they were.
MILLIMETRES = (
    "mesh.scale=1000 fluid.density=9e-7 fluid.viscosity=1e-4 solid.density=1.2e-6 solid.young=1e6 "
    "fluid.boundary.bore.pressure=100*if(t<1,(1-cos(pi*t))/2,1) solid.probes.inner.at=[100,0]"
)
PARTS = {
    "explicit": [
        Trial("lame-cylinder", "", RING, LAME),
        Trial("quarter-tube", "", RING, 9.5268e-4),
        Trial("richter-3d", "", at("probes/a.csv", "displacement_x"), 5.95e-5),
        Trial("balloon", "", balloon_growth, INFLOW),
        Trial("impulsive-start", "", TIP, 0.0273),
        Trial("wall-flag", "", flag_amplitude, 1.1),
        Trial("leaflets", "", at("probes/tip.csv", "displacement_x", 0.15), 0.357),
        Trial("lid-cavity", "", floor_peak, 0.285),
        Trial("neutral-body", "", CENTRE, 0),
    ],
    "converged": [
        Trial("lame-cylinder", TOLERANCE, RING, LAME),
        Trial("quarter-tube", TOLERANCE, RING, 9.5268e-4),
        Trial("richter-3d", TOLERANCE, at("probes/a.csv", "displacement_x"), 5.95e-5),
        Trial("balloon", CONVERGED, balloon_growth, INFLOW),
        Trial("impulsive-start", TOLERANCE, TIP, 0.0273),
        Trial("wall-flag", TOLERANCE, flag_amplitude, 1.1),
        Trial("leaflets", CONVERGED, at("probes/tip.csv", "displacement_x", 0.15), 0.357),
        Trial("lid-cavity", CONVERGED, floor_peak, 0.285),
        Trial("neutral-body", CONVERGED, CENTRE, 0),
        Trial("neutral-body", f"{CONVERGED} mesh.file=disc.toml", CENTRE, 0),
        Trial("compliant-artery", f"{TOLERANCE} time.end=0.17", at("probes/axis.csv", "pressure"), 4571),
        Trial("turek-hron-fsi3", f"{FSI1} mesh.refinement=2", at("probes/tip.csv", "displacement_y"), 8.209e-4),
    ],
    "ring": [
        Trial("lame-cylinder", f"{changes} {scheme}", RING, right)
        for scheme in ["", TOLERANCE]
        for changes, right in [(MILLIMETRES, 1000 * LAME)]
        + [
            (f"solid.young={young:.0e} time.window={window}", LAME * 1e9 / young)
            for young in [1e8, 1e10, 1e12]
            for window in [2e-3, 0.02, 0.1, 0.2]
        ]
    ],
    "meshes": [
        Trial(case, f"{CONVERGED} {refinement}", read, right)
        for case, read, right in [
            ("lame-cylinder", RING, LAME),
            ("balloon", balloon_growth, INFLOW),
            ("balloon", at("probes/top.csv", "displacement_y"), 0.709),
        ]
        for refinement in ["solid.mesh.refinement=1.5", "fluid.mesh.refinement=1.7"]
    ],
}


def describe(trial: Trial, options: argparse.Namespace, out: Path) -> str:
    folder = ROOT / "tests/cases" / trial.case
    if not folder.exists():
        folder = ROOT / "tutorials" / trial.case
    changes = [f"--set={change}" for change in [*trial.changes.split(), *options.set, "output.vtu=false"]]
    command = [str(options.binary.resolve()), "run", ".", f"--out={out}", f"--coupler={options.coupler}", *changes]
    summary = Run(out, execute(command, folder).megabytes).summary
    found = trial.read(out)
    error = f" ({100 * (found / trial.right - 1):+.2f} %)" if trial.right else ""
    remark = ", warns" if any(line.startswith("warning") for line in summary["verdict"]) else ""
    solves = summary["fluid"]["solves"] / summary["windows"]
    return f"{found:.5g}{error}, {solves:.2f} solves a window, {summary['wall_seconds']:.1f} s{remark}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--only", default="", help="a regular expression for the names of the cases")
    parser.add_argument("--set", action="append", default=[], help="a further change to every run")
    parser.add_argument("--coupler", default="embedded", choices=["embedded", "precice"])
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/robin-fsi")
    options = parser.parse_args()
    for trial in (trial for part in options.parts for trial in PARTS[part] if re.search(options.only, trial.case)):
        with tempfile.TemporaryDirectory() as scratch:
            print(f"{trial.case} [{trial.changes.strip()}]: {describe(trial, options, Path(scratch))}", flush=True)


if __name__ == "__main__":
    main()
