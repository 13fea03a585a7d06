#!/usr/bin/python3
"""Solves a tutorial with the explicit Robin-Robin scheme in FEniCS 2019, as a baseline for speed and results.

compare.py runs this script. On two MPI ranks the fluid and the solid advance at the same time, and on one they take
turns. The script writes the probe's displacement to probe.csv and the time per window to summary.json. For example:

    mpirun -n 2 benchmarks/fenics_robin.py wave --cell-size 0.02 --window 1e-4 --end 0.012 --robin 500 --out wave
"""

import argparse
import csv
import json
import sys
import time
from pathlib import Path
from typing import Any

import dolfin
import numpy as np
from fenics_cases import CASES
from fenics_participants import Fluid, Scheme, Solid

WORLD = dolfin.MPI.comm_world
FLUID_RANK = 0
SOLID_RANK = WORLD.size - 1


def positive(text: str) -> float:
    value = float(text)
    if not 0 < value < float("inf"):
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return value


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", choices=CASES)
    parser.add_argument("--cell-size", type=positive, required=True, help="the size of the cells at the interface")
    parser.add_argument("--window", type=positive, required=True, help="the time step")
    parser.add_argument("--end", type=positive, required=True, help="the end time")
    parser.add_argument("--robin", type=positive, required=True, help="the Robin parameter L")
    parser.add_argument("--tolerance", type=positive, default=1e-8, help="the relative residual of Newton's method")
    parser.add_argument("--out", type=Path, required=True, help="the folder for probe.csv and summary.json")
    options = parser.parse_args()
    if options.end < options.window:
        parser.error("--end must be at least one --window")
    return options


def matching_rows(source_points: Any, target_points: Any) -> Any:
    """Returns, for each target point, the index of the source point at the same place."""
    distances = np.linalg.norm(target_points[:, np.newaxis] - source_points, axis=2)
    if distances.min(axis=1).max() > 1e-9:
        sys.exit("the fluid's and the solid's interface nodes do not match")
    return distances.argmin(axis=1)


def run_windows(fluid: Fluid, solid: Solid, probe: tuple[float, float], times: list[float]) -> list[list[float]]:
    """Advances both participants from rest. On the solid's rank, it returns the probe's time and displacement."""
    to_fluid = matching_rows(solid.interface.points, fluid.interface.points)
    to_solid = matching_rows(fluid.interface.points, solid.interface.points)
    from_fluid = np.zeros(fluid.interface.points.shape)
    from_solid = np.zeros(solid.interface.points.shape)
    displacement = np.zeros(solid.interface.points.shape)
    probe_rows = []
    for window_end in times:
        # Each participant sees only what the other has sent at the end of the previous window.
        fluid_result = None
        solid_result = None
        if WORLD.rank == FLUID_RANK:
            fluid_result = fluid.step(window_end, from_solid[to_fluid], displacement[to_fluid])
        if WORLD.rank == SOLID_RANK:
            solid_result = solid.step(from_fluid[to_solid])
            probe_rows.append([window_end, *solid.displacement(*probe)])
        from_fluid = WORLD.bcast(fluid_result, root=FLUID_RANK)
        from_solid, displacement = WORLD.bcast(solid_result, root=SOLID_RANK)
    return probe_rows


def main() -> None:
    options = parse_options()
    if WORLD.size > 2:
        sys.exit("start this script on one or two MPI ranks")
    dolfin.set_log_level(dolfin.LogLevel.ERROR)
    dolfin.parameters["form_compiler"].update({"quadrature_degree": 5, "cpp_optimize_flags": "-O3 -march=native"})
    options.out.mkdir(parents=True, exist_ok=True)

    # Every rank builds both participants, because FEniCS compiles some of their parts collectively.
    case = CASES[options.case](options.cell_size)
    scheme = Scheme(time_step=options.window, robin_parameter=options.robin, newton_tolerance=options.tolerance)
    fluid = Fluid(case, scheme)
    solid = Solid(case, scheme)
    times = [options.window * window for window in range(1, round(options.end / options.window) + 1)]

    # The clock starts after the set-up, so that it does not count the compilation of the forms.
    WORLD.barrier()
    start = time.perf_counter()
    probe_rows = run_windows(fluid, solid, case.probe, times)
    seconds = time.perf_counter() - start

    if WORLD.rank == SOLID_RANK:
        with (options.out / "probe.csv").open("w", newline="") as file:
            csv.writer(file).writerows([["time", "displacement_x", "displacement_y"], *probe_rows])
    if WORLD.rank == FLUID_RANK:
        summary = {
            "fluid_cells": case.fluid_mesh.num_cells(),
            "solid_cells": case.solid_mesh.num_cells(),
            "windows": len(times),
            "fluid_iterations": fluid.newton.iterations,
            "fluid_factorisations": fluid.newton.factorisations,
            "seconds_per_window": seconds / len(times),
        }
        (options.out / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")


if __name__ == "__main__":
    main()
