#!/usr/bin/env python3
"""Measures robin-fsi on MPI ranks, and projects to more. It needs a build with the features mpi and precice."""

import argparse
import math
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from cases import BEAM, COARSE, paper_mesh
from measure import Run, column, execute, existing, gap, hardware, run_tutorial, spread

WINDOWS = 20
SHORT = [*BEAM, f"time.end={WINDOWS * 1e-3}"]

# What the projection assumes: a network's latency and bandwidth, the neighbours of a part within a 3D mesh, and the
# exchanges in two cycles of multigrid on six levels.
LATENCY = 2e-6
BANDWIDTH = 1e10
NEIGHBOURS = 14
EXCHANGES_IN_PETSC = 50


def project(one: Run, most: Run) -> None:
    """From the time on one rank, and the first rank's messages in the run on the most."""
    fluid = most.summary["fluid"]
    counts = {key: value / WINDOWS for key, value in fluid["communication"].items()}
    measured, work = fluid["communication"]["ranks"], one.mean("fluid_seconds")
    message = counts["halo_bytes"] / counts["halo_messages"]
    print(
        f"  a window: {work:.2f} s on one rank; on {measured}, {counts['halo_exchanges']:.0f} exchanges of "
        f"{message / 1e3:.1f} kB, {counts['reductions']:.0f} reductions and {counts['petsc_solves']:.1f} PETSc solves"
    )
    for ranks in [32, 1000]:
        size = message * (measured / ranks) ** (2 / 3)
        # Each of a ghost's unknowns is eight bytes of a message, and costs as much as an owned one.
        compute = work * (1 / ranks + NEIGHBOURS * size / 8 / fluid["unknowns"])
        halos = counts["halo_exchanges"] * NEIGHBOURS * (LATENCY + size / BANDWIDTH)
        multigrid = counts["petsc_solves"] * EXCHANGES_IN_PETSC * NEIGHBOURS * LATENCY
        reductions = counts["reductions"] * LATENCY * math.ceil(math.log2(ranks))
        total = compute + halos + multigrid + reductions
        parts = ", ".join(f"{1e3 * part:.1f}" for part in [compute, halos, multigrid, reductions])
        print(f"  projected to {ranks} ranks: {1e3 * total:.0f} ms ({parts}), {work / total:.0f} times faster")


@dataclass
class Bench:
    options: argparse.Namespace
    scratch: Path

    def new_beam(self) -> Path:
        case = Path(tempfile.mkdtemp(dir=self.scratch))
        execute([str(self.options.binary), "new", "beam-3d", "."], case)
        return case

    def side(self, case: Path, side: str, launcher: list[str], *flags: str) -> Run:
        changes = [f"--set={change}" for change in SHORT + paper_mesh(side, self.options.paper_meshes)]
        folder = case / f"{side}-robin"
        process = execute([*launcher, str(self.options.binary), side, *changes, *flags], folder)
        return Run(folder / "results", process.megabytes)

    def agreement(self) -> None:
        for tutorial, changes, probe in [("pressure-wave", [], "midpoint"), ("beam-3d", COARSE, "tip")]:
            flags = [f"--set={change}" for change in [*changes, "solver.tolerance=1e-9"]]
            serial = run_tutorial(self.options.binary, tutorial, flags, self.scratch)
            records = [(f"probes/{probe}.csv", f"displacement_{axis}") for axis in "xy"]
            records += [("history.csv", f"{side}_energy") for side in ["fluid", "solid"]]
            for split in ["fluid=1,solid=1", "fluid=2,solid=1", "fluid=3,solid=2"]:
                run = run_tutorial(self.options.binary, tutorial, [*flags, f"--ranks={split}"], self.scratch)
                gaps = [gap(*(column(r.folder / file, title) for r in [run, serial])) for file, title in records]
                slower = run.seconds_per_window / serial.seconds_per_window
                print(f"  {tutorial}, {split}: differs by {max(gaps):.1e}, and takes {slower:.1f} times as long")

    def growth(self) -> None:
        """The ranks share the cores, so only the first run's time counts."""
        fluids = []
        for ranks in [1, 2, 4, 8]:
            case, crowded = (
                self.new_beam(),
                ["--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"],
            )
            with ThreadPoolExecutor(2) as pool:
                started = [
                    pool.submit(self.side, case, side, [*mpirun(ranks), *crowded, *own_session(case / side)])
                    for side in ["fluid", "solid"]
                ]
            fluid, solid = (side.result() for side in started)
            fluids.append(fluid)
            print(
                f"  {ranks} ranks each: {fluid.mean('fluid_iterations'):.2f} + {solid.mean('solid_iterations'):.2f} "
                f"iterations; the largest have {fluid.megabytes:.0f} + {solid.megabytes:.0f} MB"
            )
        project(fluids[0], fluids[-1])

    def speed(self) -> None:
        def seconds(launcher: list[str], threads: int) -> float:
            return self.side(self.new_beam(), "fluid", launcher, "--alone", f"--threads={threads}").mean(
                "fluid_seconds"
            )

        rounds = [(seconds(mpirun(1), 1), seconds(mpirun(2), 1), seconds([], 2)) for _ in range(self.options.repeats)]
        print("  two ranks:", spread(two for _, two, _ in rounds), "s a window")
        print("  one rank over two:", spread(one / two for one, two, _ in rounds))
        print("  two ranks over two threads:", spread(two / threads for _, two, threads in rounds))


def mpirun(ranks: int) -> list[str]:
    return ["mpirun", "-n", str(ranks)]


def own_session(folder: Path) -> list[str]:
    """Two launchers that start at once race for Open MPI's usual folder."""
    return ["--mca", "orte_top_session_dir", str(folder)]


def main() -> None:
    parts = ["agreement", "growth", "speed"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paper_meshes", type=existing, help="the folder of the paper's XDMF meshes")
    parser.add_argument("--binary", type=existing, default=str(Path(__file__).parent / "../target/release/robin-fsi"))
    parser.add_argument("--repeats", type=int, choices=range(1, 10), default=3)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory() as folder:
        for part in options.only:
            print(part, flush=True)
            getattr(Bench(options, Path(folder)), part)()


if __name__ == "__main__":
    main()
