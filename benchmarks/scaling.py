#!/usr/bin/env python3
"""Measures robin-fsi on MPI ranks, and projects to more ranks. It needs a build with the features mpi and precice."""

import argparse
import math
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from beam_settings import BEAM_TIMES, COARSE_BEAM, paper_mesh_overrides
from measure import (
    Run,
    add_binary_option,
    describe_hardware,
    execute,
    existing_path,
    median_and_range,
    read_column,
    relative_difference,
    run_tutorial,
    set_options,
    write_tutorial,
)

PARTS = ["agreement", "growth", "speed"]
WINDOWS = 20
SHORT_BEAM = [*BEAM_TIMES, f"time.end={WINDOWS * 1e-3}"]
# These options let Open MPI start more ranks than the machine has cores.
OVERSUBSCRIBE = ["--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"]

# The projection assumes a network with this latency and this bandwidth.
LATENCY_SECONDS = 2e-6
BYTES_PER_SECOND = 1e10
# It assumes that each partition of a 3D mesh touches this many others.
NEIGHBOURS = 14
# It assumes this many halo exchanges in each PETSc solve, which has two multigrid cycles on six levels.
EXCHANGES_PER_PETSC_SOLVE = 50


def print_projection(on_one_rank: Run, on_many_ranks: Run) -> None:
    """Projects the fluid's time per window from its time on one rank, and from its messages on many."""
    fluid = on_many_ranks.summary["fluid"]
    measured_ranks = fluid["communication"]["ranks"]
    per_window = {key: value / WINDOWS for key, value in fluid["communication"].items()}
    serial_seconds = on_one_rank.history_mean("fluid_seconds")
    measured_message_bytes = per_window["halo_bytes"] / per_window["halo_messages"]
    print(
        f"  per window: {serial_seconds:.2f} s on one rank; on {measured_ranks}, "
        f"{per_window['halo_exchanges']:.0f} exchanges of {measured_message_bytes / 1e3:.1f} kB, "
        f"{per_window['reductions']:.0f} reductions and {per_window['petsc_solves']:.1f} PETSc solves"
    )
    for ranks in [32, 1000]:
        # A message shrinks with the surface of a partition.
        message_bytes = measured_message_bytes * (measured_ranks / ranks) ** (2 / 3)
        # Each ghost unknown takes eight bytes of a message, and costs as much computation as an owned one.
        compute = serial_seconds * (1 / ranks + NEIGHBOURS * message_bytes / 8 / fluid["unknowns"])
        halos = per_window["halo_exchanges"] * NEIGHBOURS * (LATENCY_SECONDS + message_bytes / BYTES_PER_SECOND)
        multigrid = per_window["petsc_solves"] * EXCHANGES_PER_PETSC_SOLVE * NEIGHBOURS * LATENCY_SECONDS
        reductions = per_window["reductions"] * LATENCY_SECONDS * math.ceil(math.log2(ranks))
        total = compute + halos + multigrid + reductions
        terms = ", ".join(f"{1e3 * term:.1f}" for term in [compute, halos, multigrid, reductions])
        speedup = serial_seconds / total
        print(f"  projected to {ranks} ranks: {1e3 * total:.0f} ms ({terms}), {speedup:.0f} times faster")


def mpirun(ranks: int) -> list[str]:
    return ["mpirun", "-n", str(ranks)]


def largest_difference(run: Run, reference: Run, probe: str) -> float:
    """Returns the largest relative difference between two runs, in a probe's displacement and in the energies."""
    columns = [(f"probes/{probe}.csv", "displacement_x"), (f"probes/{probe}.csv", "displacement_y")]
    columns += [("history.csv", "fluid_energy"), ("history.csv", "solid_energy")]
    return max(
        relative_difference(read_column(run.folder / file, title), read_column(reference.folder / file, title))
        for file, title in columns
    )


@dataclass
class Scaling:
    """The measurements. Each name in PARTS is a method of this class."""

    options: argparse.Namespace
    scratch: Path

    def write_beam(self) -> Path:
        return write_tutorial(self.options.binary, "beam-3d", self.scratch)

    def run_participant(self, case: Path, participant: str, launcher: list[str], *flags: str) -> Run:
        """Runs one participant of the 3D beam on the paper's mesh."""
        overrides = SHORT_BEAM + paper_mesh_overrides(participant, self.options.paper_meshes)
        folder = case / f"{participant}-robin"
        process = execute([*launcher, str(self.options.binary), participant, *set_options(overrides), *flags], folder)
        return Run(folder / "results", process.megabytes)

    def agreement(self) -> None:
        """Compares the results and the times on a few ranks with those of one process."""
        for tutorial, overrides, probe in [("pressure-wave", [], "midpoint"), ("beam-3d", COARSE_BEAM, "tip")]:
            flags = set_options([*overrides, "solver.tolerance=1e-9"])
            serial = run_tutorial(self.options.binary, tutorial, flags, self.scratch)
            for ranks in ["fluid=1,solid=1", "fluid=2,solid=1", "fluid=3,solid=2"]:
                run = run_tutorial(self.options.binary, tutorial, [*flags, f"--ranks={ranks}"], self.scratch)
                difference = largest_difference(run, serial, probe)
                slowdown = run.seconds_per_window / serial.seconds_per_window
                print(f"  {tutorial}, {ranks}: differs by {difference:.1e}, and takes {slowdown:.1f} times as long")

    def growth(self) -> None:
        """Measures iterations and memory on up to eight ranks. They share the cores, so only one rank is timed."""
        fluid_runs = []
        for ranks in [1, 2, 4, 8]:
            case = self.write_beam()
            started = {}
            with ThreadPoolExecutor(2) as pool:
                for participant in ["fluid", "solid"]:
                    # Two launchers that start at the same time would race for Open MPI's default session folder.
                    session = ["--mca", "orte_top_session_dir", str(case / participant)]
                    launcher = [*mpirun(ranks), *OVERSUBSCRIBE, *session]
                    started[participant] = pool.submit(self.run_participant, case, participant, launcher)
            fluid = started["fluid"].result()
            solid = started["solid"].result()
            fluid_runs.append(fluid)
            iterations = f"{fluid.history_mean('fluid_iterations'):.2f} + {solid.history_mean('solid_iterations'):.2f}"
            megabytes = f"{fluid.megabytes:.0f} + {solid.megabytes:.0f}"
            print(f"  {ranks} ranks each: {iterations} iterations; the largest ranks have {megabytes} MB")
        print_projection(fluid_runs[0], fluid_runs[-1])

    def speed(self) -> None:
        """Times the fluid alone on one rank, on two ranks, and in one process with two threads."""

        def seconds(launcher: list[str], threads: int) -> float:
            run = self.run_participant(self.write_beam(), "fluid", launcher, "--alone", f"--threads={threads}")
            return run.history_mean("fluid_seconds")

        two_rank_times = []
        speedups = []
        ratios_to_threads = []
        for _ in range(self.options.repeats):
            one_rank = seconds(mpirun(1), threads=1)
            two_ranks = seconds(mpirun(2), threads=1)
            two_threads = seconds([], threads=2)
            two_rank_times.append(two_ranks)
            speedups.append(one_rank / two_ranks)
            ratios_to_threads.append(two_ranks / two_threads)
        print("  two ranks:", median_and_range(two_rank_times), "s per window")
        print("  speed-up by two ranks:", median_and_range(speedups))
        print("  time on two ranks over two threads:", median_and_range(ratios_to_threads))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paper_meshes", type=existing_path, help="the folder of the paper's XDMF meshes")
    add_binary_option(parser)
    parser.add_argument("--repeats", type=int, choices=range(1, 10), default=3, help="how often to measure each time")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to measure; by default all")
    options = parser.parse_args()
    print(describe_hardware())
    with tempfile.TemporaryDirectory() as scratch:
        scaling = Scaling(options, Path(scratch))
        for part in options.only:
            print(part, flush=True)
            getattr(scaling, part)()


if __name__ == "__main__":
    main()
