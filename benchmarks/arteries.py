#!/usr/bin/env python3
"""Runs one beat of a published artery with a prestressed wall, and keeps its case and its report.

The part `aneurysm` needs a checkout of https://github.com/KVSlab/VaSP, and takes its lumen, wall, constants and
waveforms. The part `pipe` needs one of https://github.com/SimVascular/svFSI-Tests, and grows a wall on the lumen of its
pipe with a Windkessel.
"""

import argparse
import cmath
import json
import math
from pathlib import Path

from measure import add_binary_option, describe_hardware, execute, existing_path, set_options
from meshes import quoted, simvascular_table

ANEURYSM_PERIOD = 0.951


def write_fourier_waveform(source: Path, mean: float, file: Path) -> float:
    """Turns VaSP's Fourier coefficients into a table of one period, and returns its first value."""
    rows = [line.split() for line in source.read_text().splitlines() if not line.startswith("#")]
    coefficients = [complex(float(cosine), -float(sine)) for cosine, sine in rows]
    phases = [index / 200 for index in range(201)]
    values = [
        mean * sum(factor * cmath.exp(2j * math.pi * k * phase) for k, factor in enumerate(coefficients)).real
        for phase in phases
    ]
    file.write_text(
        "".join(f"{ANEURYSM_PERIOD * phase},{value}\n" for phase, value in zip(phases, values, strict=True))
    )
    return values[0]


def aneurysm(checkout: Path, fluid_folder: Path) -> tuple[str, str, float]:
    """Returns the fluid's and the solid's settings, and the period. The outlets carry VaSP's pressure."""
    waveforms = checkout / "src/vasp/simulations"
    write_fourier_waveform(waveforms / "FC_MCA_10", 1.25e-6, fluid_folder / "inflow.csv")
    pressure = write_fourier_waveform(waveforms / "FC_Pressure", 11200, fluid_folder / "pressure.csv")
    common = f"mesh.file = {quoted(checkout / 'tests/test_data/aneurysm/small_aneurysm.h5')}\ncoupling.interface = 22\n"
    fluid = f"""{common}mesh.region = 1\ndensity = 1000\nviscosity = 3.5e-3
        waveforms.inflow = {{ file = 'inflow.csv', periodic = true }}
        waveforms.outside = {{ file = 'pressure.csv', periodic = true }}
        boundary.2 = {{ flow_rate = 'inflow * if(t < 0.25, sin(2 * pi * t)^2, 1)', profile = 'womersley' }}
        boundary.3 = {{ pressure = 'outside', backflow = 1 }}\nboundary.4 = {{ pressure = 'outside', backflow = 1 }}"""
    solid = f"""{common}mesh.region = 2\ndensity = 1000\nyoung = 1e6\npoisson = 0.45\nprestress.pressure = {pressure}
        boundary.11.clamped = true\nboundary.33 = {{ stiffness = 1e5, damping = 10 }}"""
    return fluid, solid, ANEURYSM_PERIOD


def pipe(checkout: Path, _: Path) -> tuple[str, str, float]:
    """Returns the same for the pipe, in cm, g and s. Its wall is like that of an aorta."""
    case = checkout / "04-fluid/01-pipe3D_RCR"
    mesh = f"[mesh]\n{simvascular_table(case / 'mesh-complete')}"
    fluid = f"""density = 1.06\nviscosity = 0.04\ncoupling.interface = 'lumen_wall'
        waveforms.inflow = {{ file = {quoted(case / "lumen_inlet.flow")}, scale = -1, periodic = true }}
        boundary.lumen_inlet = {{ flow_rate = 'inflow', profile = 'womersley' }}
        boundary.lumen_outlet.windkessel = {{ proximal = 121, compliance = 1.5e-4, distal = 1212 }}
        boundary.lumen_outlet.backflow = 1
        {mesh}"""
    solid = f"""material = {{ model = 'holzapfel-gasser-ogden', k1 = 1e6, k2 = 2, kappa = 0.1, angle = 40 }}
        density = 1.1\nmu = 2e6\npoisson = 0.5\ncoupling.interface = 'lumen_wall'\nprestress.pressure = 6e4
        boundary.ends.clamped = true\nboundary.outside = {{ stiffness = 1e4, damping = 5e2 }}
        {mesh}\nwall.thickness = 0.2"""
    return fluid, solid, 1.0


def main() -> None:
    parts = {part.__name__: part for part in (aneurysm, pipe)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("checkout", type=existing_path, help="the checkout that the part needs")
    parser.add_argument("case", type=Path, help="a new folder for the case and its results")
    parser.add_argument("--windows", type=int, default=200, help="the number of windows in the beat")
    add_binary_option(parser)
    options = parser.parse_args()

    execute([str(options.binary), "new", "branching-artery", str(options.case)], Path.cwd())
    fluid, solid, period = parts[options.part](options.checkout, options.case / "fluid-robin")
    fluid = f"stabilisation = 'supg'\nbeats.period = {period}\n{fluid}"
    for side, settings in [("fluid", fluid), ("solid", solid)]:
        (options.case / f"{side}-robin/{side}.toml").write_text(f"time.integrator = 'bdf2'\n{settings}")
    times = set_options([f"time.window={period / options.windows}", f"time.end={period}"])
    process = execute([str(options.binary), "run", ".", *times], options.case)
    summary = json.loads((options.case / "results/summary.json").read_text())
    print(f"On {describe_hardware()}\n\n{process.output}")
    print(f"{summary['solves']['fluid'] / summary['windows']:.2f} solves per window, {process.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
