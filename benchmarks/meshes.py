#!/usr/bin/env python3
"""Opens published meshes as they are.

The part `patch` makes a patch test on each mesh, and `runs` runs two FSI cases on their own meshes. Both need
checkouts of https://github.com/SimVascular/svFSI-Tests, https://github.com/KVSlab/VaSP and
https://github.com/precice/tutorials at v202404.0.
"""

import argparse
import json
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from measure import add_binary_option, describe_hardware, execute, existing_path, read_column

LINEAR_FIELD = ["1 + 2 * x - y + 0.5 * z", "-1 + x + 3 * y - z", "0.5 - x + 2 * y + z"]


@dataclass
class PublishedMesh:
    name: str
    dimension: int
    # These are the lines of its `[mesh]` table.
    table: str
    # The boundaries cover the surface. If the cells did not fit together, the test would therefore fail.
    boundaries: list[str]


def quoted(path: Path) -> str:
    return json.dumps(str(path))


def simvascular_table(folder: Path) -> str:
    return f"file = {quoted(folder / 'mesh-complete.mesh.vtu')}\nfaces = {quoted(folder / 'mesh-surfaces')}"


def published_meshes(options: argparse.Namespace) -> Iterator[PublishedMesh]:
    cases = options.svfsi / "07-fsi/ale"
    for file in sorted(cases.glob("**/mesh-complete.mesh.vtu")):
        name = str(file.parent.relative_to(cases))
        faces = [face.stem for face in file.parent.glob("mesh-surfaces/*.vtp")]
        yield PublishedMesh(name, 2 if "2D" in name else 3, simvascular_table(file.parent), faces)
    aneurysm = f"file = {quoted(options.vasp / 'tests/test_data/aneurysm/small_aneurysm.h5')}"
    yield PublishedMesh("VaSP's aneurysm, lumen", 3, f"{aneurysm}\nregion = 1", ["2", "3", "4", "22"])
    yield PublishedMesh("VaSP's aneurysm, wall", 3, f"{aneurysm}\nregion = 2", ["11", "22", "33"])
    flap = f"file = {quoted(options.tutorials / 'perpendicular-flap/solid-calculix/flap.inp')}"
    yield PublishedMesh("the flap's deck", 3, f"{flap}\nselect.sides = 'abs(nz) > 0.9'", ["Nfix1", "Nsurface", "sides"])
    yield PublishedMesh("the flap's deck, in 2D", 2, f"{flap}\nplane = true", ["Nfix1", "Nsurface"])
    wall, lumen = tube_tables(options)
    yield PublishedMesh("the tube's deck", 3, wall, ["Ninlet", "Noutlet", "Sinterface", "Nwall"])
    yield PublishedMesh("the tube's polyMesh", 3, lumen, ["auto0", "auto2", "interface"])


def tube_tables(options: argparse.Namespace) -> tuple[str, str]:
    tube = options.tutorials / "elastic-tube-3d"
    files = tube / "solid-calculix/tube.inp", tube / "fluid-openfoam/constant/polyMesh.orig"
    return f"file = {quoted(files[0])}", f"file = {quoted(files[1])}"


def solve_solid(options: argparse.Namespace, settings: str, folder: Path) -> dict[str, float]:
    (folder / "solid.toml").write_text(settings)
    execute([str(options.binary), "solid", "--out=out", "--overwrite"], folder)
    solid = json.loads((folder / "out/summary.json").read_text())["solid"]
    return {"cells": solid["cells"], **solid["errors"]}


def patch(options: argparse.Namespace, folder: Path) -> None:
    """Prescribes a linear displacement on the boundaries, which must then hold everywhere."""
    print("| mesh | cells | relative error of the gradient |\n|---|---|---|")
    for mesh in published_meshes(options):
        field = json.dumps(LINEAR_FIELD[: mesh.dimension])
        head = "material = 'linear'\ndensity = 1\nyoung = 1\npoisson = 0.3\ntime.steady = true\noutput.vtu = false\n"
        head += f"solver.tolerance = 1e-10\nexact.displacement = {field}\n"

        def settings(displacement: str, mesh: PublishedMesh = mesh, head: str = head) -> str:
            conditions = "".join(f"boundary.'{name}'.displacement = {displacement}\n" for name in mesh.boundaries)
            return f"{head}{conditions}[mesh]\n{mesh.table}"

        # A solid that does not move has the size of the field as its error.
        error, size = (solve_solid(options, settings(given), folder) for given in (field, str([0] * mesh.dimension)))
        print(
            f"| {mesh.name} | {error['cells']} | {error['displacement_h1'] / size['displacement_h1']:.1e} |", flush=True
        )


def run_pulse(options: argparse.Namespace, folder: Path, fluid: str, solid: str, windows: list[str]) -> str:
    """Runs the settings of a tube under the Robin exchange, and describes the bulge at the solid's probe."""
    if not (folder / "case").exists():
        execute([str(options.binary), "new", "elastic-tube-3d", "case"], folder)
    for side, settings in [("fluid", fluid), ("solid", solid)]:
        (folder / f"case/{side}-robin/precice-adapter-config.json").unlink(missing_ok=True)
        (folder / f"case/{side}-robin/{side}.toml").write_text(
            f"time.integrator = 'bdf2'\noutput.vtu = false\n{settings}"
        )
    changes = [f"--set={change}" for change in ["coupling.tolerance=1e-3", *windows]]
    execute([str(options.binary), "run", "case", "--out=out", "--overwrite", *changes], folder)
    summary = json.loads((folder / "out/summary.json").read_text())
    peak = max(read_column(folder / "out/probes/wall.csv", "displacement_y"))
    solves = summary["solves"]["fluid"] / summary["windows"]
    return f"{summary['windows']} | {solves:.1f} | {peak:.4g} | {summary['wall_seconds']:.0f} s"


def runs(options: argparse.Namespace, folder: Path) -> None:
    print("| case | windows | solves per window | largest bulge | time |\n|---|---|---|---|---|")
    # The fluid enters at 100 cm/s under a pressure, which is unstable without `backflow`. svFSI stabilises it too.
    pipe = options.svfsi / "07-fsi/ale/03-pipe_3D/mesh"
    fluid = f"""density = 1\nviscosity = 0.04\ncoupling.interface = 'lumen_wall'
        boundary = {{ lumen_inlet = {{ pressure = 5e4, backflow = 1 }}, lumen_outlet.pressure = 0 }}
        [mesh]\n{simvascular_table(pipe / "lumen")}"""
    solid = f"""material = 'neo-hookean'\ndensity = 1\nyoung = 1e7\npoisson = 0.3\ncoupling.interface = 'wall_inner'
        boundary = {{ wall_inlet.displacement_z = 0, wall_outlet.displacement_z = 0 }}\nprobes.wall.at = [0, 1.01, 0.5]
        [mesh]\n{simvascular_table(pipe / "wall")}"""
    windows = ["time.window=1e-4", f"time.end={options.windows * 1e-4}"]
    print(f"| svFSI's pipe | {run_pulse(options, folder, fluid, solid, windows)} |", flush=True)

    wall, lumen = tube_tables(options)
    tube_fluid = "density = 1000\nviscosity = 0.003\ncoupling.interface = 'interface'\n"
    tube_solid = "material = 'st-venant-kirchhoff'\ndensity = 1200\nyoung = 3e5\npoisson = 0.3\n"
    tube_solid += "probes.wall.at = [0, 0.00505, 0.005]\n"
    fluid = f"{tube_fluid}boundary = {{ auto0.pressure = 1333.2, auto2.pressure = 0 }}\n[mesh]\n{lumen}"
    solid = f"{tube_solid}coupling.interface = 'Sinterface'\n"
    solid += f"boundary = {{ Ninlet.clamped = true, Noutlet.clamped = true }}\n[mesh]\n{wall}"
    print(f"| preCICE's tube | {run_pulse(options, folder, fluid, solid, windows)} |", flush=True)
    own = "[mesh]\nfile = '../geometry.toml'\nrefinement = 1.5"
    fluid = f"{tube_fluid}boundary = {{ inlet.pressure = 1333.2, outlet.pressure = 0 }}\n{own}"
    solid = f"{tube_solid}coupling.interface = 'interface'\nboundary.ends.clamped = true\n{own}"
    print(f"| the same tube from the built-in mesher | {run_pulse(options, folder, fluid, solid, windows)} |")


def main() -> None:
    parts = {part.__name__: part for part in (patch, runs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    for name, repository in [("svfsi", "svFSI-Tests"), ("vasp", "VaSP"), ("tutorials", "preCICE's tutorials")]:
        parser.add_argument(f"--{name}", type=existing_path, required=True, help=f"the checkout of {repository}")
    parser.add_argument("--windows", type=int, default=20, help="the number of windows of 1e-4 in each run")
    add_binary_option(parser)
    options = parser.parse_args()
    print(f"On {describe_hardware()}\n")
    with tempfile.TemporaryDirectory() as folder:
        parts[options.part](options, Path(folder))


if __name__ == "__main__":
    main()
