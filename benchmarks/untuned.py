#!/usr/bin/env python3
"""Runs cases with the default Robin parameter and solvers, and compares each result with its expected value."""

import argparse
import math
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from measure import REPOSITORY, Run, add_binary_option, execute, read_column, set_options

# A quantity is a function that reads one number from an output folder.
Quantity = Callable[[Path], float]


@dataclass
class Check:
    """One run, and the value that one of its results should have."""

    # This is the name of a folder in tests/cases or in tutorials.
    case: str
    # Spaces separate the overrides.
    overrides: str
    quantity: Quantity
    expected: float


def read_samples(file: Path, title: str) -> list[tuple[float, float]]:
    """Returns the time and the value of a column in each row."""
    return list(zip(read_column(file, "time"), read_column(file, title), strict=True))


def probe_value(probe: str, title: str, until: float = math.inf) -> Quantity:
    """Returns the quantity that is a probe's last value up to a time."""

    def read(folder: Path) -> float:
        samples = read_samples(folder / f"probes/{probe}.csv", title)
        return [value for time, value in samples if time <= until * (1 + 1e-9)][-1]

    return read


def vertical_displacements(folder: Path, probe: str, start: float) -> list[float]:
    samples = read_samples(folder / f"probes/{probe}.csv", "displacement_y")
    return [value for time, value in samples if time >= start]


def flag_amplitude(folder: Path) -> float:
    values = vertical_displacements(folder, "tip", start=3)
    return (max(values) - min(values)) / 2


def cavity_floor_peak(folder: Path) -> float:
    return max(vertical_displacements(folder, "middle", start=45))


def balloon_growth(folder: Path) -> float:
    """Returns how much the area of the balloon's chamber has grown. Five recorded lines form its outline."""
    initial_area = 9
    outline: list[tuple[float, float]] = []
    for line in range(1, 6):
        titles = ["time", "x", "y", "displacement_x", "displacement_y"]
        columns = [read_column(folder / f"lines/side-{line}.csv", title) for title in titles]
        end_time = columns[0][-1]
        outline += [(x + dx, y + dy) for time, x, y, dx, dy in zip(*columns, strict=True) if time == end_time]
    # The shoelace formula gives the area of a polygon as the sum of (x y' - x' y) / 2 over its edges.
    edges = pairwise([*outline, outline[0]])
    area = sum(x * next_y - next_x * y for (x, y), (next_x, next_y) in edges) / 2
    return area - initial_area


TOLERANCE = "coupling.tolerance=1e-3"
TOLERANCE_AND_BDF2 = f"{TOLERANCE} time.integrator=bdf2"
FSI1 = "define.mean_inflow=0.2 solid.mu=5e5 solid.lambda=2e6 time.steady=true"
# With lengths in millimetres, masses in kilograms and times in seconds, the unit of pressure is 1000 Pa.
RING_IN_MILLIMETRES = (
    "mesh.scale=1000 fluid.density=9e-7 fluid.viscosity=1e-4 solid.density=1.2e-6 solid.young=1e6 "
    "fluid.boundary.bore.pressure=100*if(t<1,(1-cos(pi*t))/2,1) solid.probes.inner.at=[100,0]"
)

RADIAL_DISPLACEMENT = probe_value("inner", "displacement_x")
BLOCK_DISPLACEMENT = probe_value("a", "displacement_x")
FLAP_DISPLACEMENT = probe_value("tip", "displacement_x")
LEAFLET_DISPLACEMENT = probe_value("tip", "displacement_x", until=0.15)
BODY_DISPLACEMENT = probe_value("centre", "displacement_y")
# Lamé's solution gives this displacement for the ring, whose Young's modulus is 1e9.
LAME_DISPLACEMENT = 1.90667e-5
BALLOON_INFLOW_VOLUME = 2 / 3 * 9.5


def ring_checks() -> list[Check]:
    """Varies the units, the stiffness and the window of the ring, with and without a coupling tolerance."""
    checks = []
    for scheme in ["", TOLERANCE]:
        variants = [(RING_IN_MILLIMETRES, 1000 * LAME_DISPLACEMENT)]
        for young in [1e8, 1e10, 1e12]:
            for window in [2e-3, 0.02, 0.1, 0.2]:
                variants.append((f"solid.young={young:.0e} time.window={window}", LAME_DISPLACEMENT * 1e9 / young))
        for overrides, expected in variants:
            checks.append(Check("lame-cylinder", f"{overrides} {scheme}", RADIAL_DISPLACEMENT, expected))
    return checks


def nonmatching_mesh_checks() -> list[Check]:
    """Refines the mesh of only one participant, so that the interface meshes do not match."""
    checks = []
    for case, quantity, expected in [
        ("lame-cylinder", RADIAL_DISPLACEMENT, LAME_DISPLACEMENT),
        ("balloon", balloon_growth, BALLOON_INFLOW_VOLUME),
        ("balloon", probe_value("top", "displacement_y"), 0.709),
    ]:
        for refinement in ["solid.mesh.refinement=1.5", "fluid.mesh.refinement=1.7"]:
            checks.append(Check(case, f"{TOLERANCE_AND_BDF2} {refinement}", quantity, expected))
    return checks


PARTS = {
    "explicit": [
        Check("lame-cylinder", "", RADIAL_DISPLACEMENT, LAME_DISPLACEMENT),
        Check("quarter-tube", "", RADIAL_DISPLACEMENT, 9.5268e-4),
        Check("richter-3d", "", BLOCK_DISPLACEMENT, 5.95e-5),
        Check("balloon", "", balloon_growth, BALLOON_INFLOW_VOLUME),
        Check("impulsive-start", "", FLAP_DISPLACEMENT, 0.0273),
        Check("wall-flag", "", flag_amplitude, 1.1),
        Check("leaflets", "", LEAFLET_DISPLACEMENT, 0.357),
        Check("lid-cavity", "", cavity_floor_peak, 0.285),
        Check("neutral-body", "", BODY_DISPLACEMENT, 0),
    ],
    "converged": [
        Check("lame-cylinder", TOLERANCE, RADIAL_DISPLACEMENT, LAME_DISPLACEMENT),
        Check("quarter-tube", TOLERANCE, RADIAL_DISPLACEMENT, 9.5268e-4),
        Check("richter-3d", TOLERANCE, BLOCK_DISPLACEMENT, 5.95e-5),
        Check("balloon", TOLERANCE_AND_BDF2, balloon_growth, BALLOON_INFLOW_VOLUME),
        Check("impulsive-start", TOLERANCE, FLAP_DISPLACEMENT, 0.0273),
        Check("wall-flag", TOLERANCE, flag_amplitude, 1.1),
        Check("leaflets", TOLERANCE_AND_BDF2, LEAFLET_DISPLACEMENT, 0.357),
        Check("lid-cavity", TOLERANCE_AND_BDF2, cavity_floor_peak, 0.285),
        Check("neutral-body", TOLERANCE_AND_BDF2, BODY_DISPLACEMENT, 0),
        Check("neutral-body", f"{TOLERANCE_AND_BDF2} mesh.file=disc.toml", BODY_DISPLACEMENT, 0),
        Check("compliant-artery", f"{TOLERANCE} time.end=0.17", probe_value("axis", "pressure"), 4571),
        Check("turek-hron-fsi3", f"{FSI1} mesh.refinement=2", probe_value("tip", "displacement_y"), 8.209e-4),
    ],
    "ring": ring_checks(),
    "meshes": nonmatching_mesh_checks(),
}


def run_check(check: Check, options: argparse.Namespace, out: Path) -> str:
    """Runs a check into the folder `out`, and returns a line with its result, its error and its cost."""
    folder = REPOSITORY / "tests/cases" / check.case
    if not folder.exists():
        folder = REPOSITORY / "tutorials" / check.case
    overrides = set_options([*check.overrides.split(), *options.set, "output.vtu=false"])
    command = [str(options.binary), "run", ".", f"--out={out}", f"--coupler={options.coupler}", *overrides]
    summary = Run(out, execute(command, folder).megabytes).summary
    value = check.quantity(out)
    error = f" ({100 * (value / check.expected - 1):+.2f} %)" if check.expected else ""
    warning = ", warns" if any(line.startswith("warning") for line in summary["verdict"]) else ""
    solves = summary["fluid"]["solves"] / summary["windows"]
    return f"{value:.5g}{error}, {solves:.2f} solves per window, {summary['wall_seconds']:.1f} s{warning}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--only", default="", help="a regular expression that selects cases by their names")
    parser.add_argument("--set", action="append", default=[], help="an override for every run")
    parser.add_argument("--coupler", default="embedded", choices=["embedded", "precice"])
    add_binary_option(parser)
    options = parser.parse_args()
    for part in options.parts:
        for check in PARTS[part]:
            if not re.search(options.only, check.case):
                continue
            with tempfile.TemporaryDirectory() as scratch:
                result = run_check(check, options, Path(scratch))
            print(f"{check.case} [{check.overrides.strip()}]: {result}", flush=True)


if __name__ == "__main__":
    main()
