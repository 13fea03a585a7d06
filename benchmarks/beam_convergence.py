#!/usr/bin/env python3
"""Runs the 3D beam on several meshes, converged and at second order, and prints the oscillation of its tip.

docs/reference/verification.md sets these rows beside the published ones.
"""

import argparse
from pathlib import Path

from measure import (
    BENCHMARKS,
    REPOSITORY,
    Run,
    add_binary_option,
    add_reused_output_option,
    execute,
    gmsh_mesh,
    set_options,
)
from oscillation import last_oscillation

SCHEME = ["time.integrator=generalised-alpha", "coupling.tolerance=1e-3", "output.vtu=false"]
# From rest, the flapping takes several seconds to grow. This force shakes the beam in about its second bending mode for
# four periods, which brings it close to its limit cycle at once. It ends at t = 1.5.
SHAPE = "(x - 0.55) / 0.35 * sin(4.7 * (x - 0.55) / 0.35)"
SHAKE = f"if(t > 0.75 && t < 1.5, 1.5e4 * {SHAPE} * sin(2 * pi * (t - 0.75) / 0.1875), 0)"
# The oscillation is taken from this much time before the end.
DURATION = 0.5


def run_beam(options: argparse.Namespace, scale: float) -> Run:
    """Runs the beam on one mesh, unless the output folder has its results."""
    out: Path = options.out / f"beam-{scale}"
    if (out / "summary.json").exists():
        return Run(out, 0)
    mesh = gmsh_mesh(BENCHMARKS / "beam-3d.geo", scale, options.out)
    overrides = [*SCHEME, f"mesh.file={mesh}", f"time.window={options.window}", f"time.end={options.end}"]
    overrides.append(f'solid.body_force=[0, "{SHAKE}", 0]')
    arguments = ["run", str(REPOSITORY / "tutorials/beam-3d"), f"--out={out}", "--overwrite", *set_options(overrides)]
    return Run(out, execute([str(options.binary), *arguments], options.out).megabytes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_binary_option(parser)
    parser.add_argument(
        "--scales", type=float, nargs="+", default=[0.9, 0.72, 0.6, 0.48], help="factors on Gmsh's cell sizes"
    )
    parser.add_argument("--window", type=float, default=5e-3)
    parser.add_argument("--end", type=float, default=3.5)
    add_reused_output_option(parser, "beam")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)

    print("| unknowns | x | y | z | frequency |\n|---|---|---|---|---|")
    for scale in options.scales:
        run = run_beam(options, scale)
        tips = [last_oscillation(run.folder / "probes/tip.csv", f"displacement_{axis}", DURATION) for axis in "xyz"]
        unknowns = run.summary["fluid"]["unknowns"] + run.summary["solid"]["unknowns"]
        motions = " | ".join(f"{1000 * tip.mean:.3f} ± {1000 * tip.amplitude:.3f}" for tip in tips)
        print(f"| {unknowns:,} | {motions} | {tips[1].frequency:.3f} |", flush=True)


if __name__ == "__main__":
    main()
