#!/usr/bin/env python3
"""Runs robin-fsi with the solvers of preCICE's own tutorials, and compares each pair with the tutorial's own pair.

It needs a robin-fsi with preCICE, and a checkout of https://github.com/precice/tutorials at v202404.0. The solvers must
start by the tutorials' own `run.sh`: OpenFOAM and CalculiX with their adapters, a `python3` with FEniCS, fenicsprecice
and Nutils, deal.II's adapter, and the quickstart's rigid body, built in its folder. A pair that fails is reported, and
the others go on. Only the end time of each XML is changed, for the cases that end early.
"""

import argparse
import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from measure import (
    MPI_ENVIRONMENT,
    add_binary_option,
    describe_hardware,
    execute,
    existing_path,
    read_column,
    relative_difference,
    set_options,
)

OURS = "robin"


@dataclass(frozen=True)
class Pair:
    """The solvers of a run, as the ends of their folders' names."""

    fluid: str
    solid: str


@dataclass
class Variant:
    """A changed copy of a tutorial's OpenFOAM case, which shows why the original differs from robin-fsi."""

    name: str
    file: str
    change: Callable[[str], str]


@dataclass
class Tutorial:
    name: str
    end: float
    # This function reads a displacement over time from the output folder of a run.
    signal: Callable[[Path], list[float]]
    # Each pair with robin-fsi, and the tutorial's own pair that it is compared with.
    comparisons: list[tuple[Pair, Pair]]
    solids: list[str] = field(default_factory=lambda: ["solid"])
    variants: list[Variant] = field(default_factory=list)


def watch_point(name: str, title: str) -> Callable[[Path], list[float]]:
    return lambda out: read_column(out / "watch-points" / f"{name}.csv", title)


def openfoam_wall(out: Path) -> list[float]:
    """Returns the largest displacement along x of OpenFOAM's patch `flap`, at each time that it has written."""
    files = [file for file in out.glob("case/fluid-openfoam/*/pointDisplacement") if file.parent.name != "0"]
    displacements = []
    for file in sorted(files, key=lambda file: float(file.parent.name)):
        patch = file.read_text().split("boundaryField")[1].split("flap")[1].split("}")[0]
        displacements.append(max((float(x) for x in re.findall(r"\((\S+) \S+ \S+\)", patch)), key=abs))
    return displacements


def calculix_tube(out: Path) -> list[float]:
    """Returns the root mean square of the displacement across z of all CalculiX's nodes, in each window.

    The pulse has not reached the tutorial's watch point when this run ends.
    """
    sizes = []
    for block in (out / "case/solid-calculix/tube.frd").read_text().split(" -4  DISP")[1:]:
        rows = [row for row in block.split("\n -3")[0].splitlines() if row.startswith(" -1")]
        sizes.append(math.sqrt(sum(float(row[13:25]) ** 2 + float(row[25:37]) ** 2 for row in rows) / len(rows)))
    return sizes


def refined(factor: int) -> Variant:
    """Multiplies the quickstart's numbers of cells, which are called H1, V1 and so on."""

    def multiply(text: str) -> str:
        return re.sub(
            r"^([HV]\d\s+)(\d+);", lambda found: f"{found[1]}{factor * int(found[2])};", text, flags=re.MULTILINE
        )

    return Variant(f"openfoam-{factor}x", "system/blockMeshDict", multiply)


UNRELAXED = Variant("openfoam-unrelaxed", "system/fvSolution", lambda text: text.replace("relaxationFactors", "unused"))


def with_our_fluid(solid: str, their_fluid: str = "openfoam") -> tuple[Pair, Pair]:
    return Pair(OURS, solid), Pair(their_fluid, solid)


def with_our_solid(solid: str) -> tuple[Pair, Pair]:
    return Pair("openfoam", OURS), Pair("openfoam", solid)


TUTORIALS = [
    Tutorial(
        "perpendicular-flap",
        1.5,
        watch_point("Flap-Tip", "Displacement_x"),
        [with_our_solid("fenics"), with_our_fluid("calculix"), with_our_fluid("fenics"), with_our_fluid("nutils")],
    ),
    Tutorial(
        "multiple-perpendicular-flaps",
        1.0,
        watch_point("Solid-Upstream-Flap-Tip", "Displacement-Upstream_x"),
        [with_our_solid("dealii"), with_our_fluid("dealii")],
        ["solid-upstream", "solid-downstream"],
    ),
    Tutorial(
        "quickstart",
        2.5,
        watch_point("Flap-Tip", "Displacement_y"),
        [with_our_fluid("cpp"), with_our_fluid("cpp", "openfoam-2x"), with_our_fluid("cpp", "openfoam-4x")],
        variants=[refined(2), refined(4)],
    ),
    Tutorial("breaking-dam-2d", 1.0, openfoam_wall, [with_our_solid("calculix")]),
    # The tutorial's OpenFOAM case compiles its inflow, which needs a development build. So both pairs have our fluid.
    Tutorial(
        "turek-hron-fsi3", 0.3, watch_point("Flap-Tip", "Displacement_x"), [(Pair(OURS, OURS), Pair(OURS, "dealii"))]
    ),
    Tutorial(
        "elastic-tube-3d",
        0.001,
        calculix_tube,
        [with_our_fluid("calculix"), with_our_fluid("calculix", UNRELAXED.name)],
        variants=[UNRELAXED],
    ),
]


@dataclass
class Outcome:
    """The displacement over time, and the work that it took."""

    signal: list[float]
    iterations_per_window: float

    @property
    def peak(self) -> float:
        return max(abs(value) for value in self.signal)


def prepare_case(options: argparse.Namespace, tutorial: Tutorial) -> Path:
    """Copies a tutorial into the work folder, unless it is there, and adds robin-fsi's participants."""
    case: Path = options.work / tutorial.name
    if not case.exists():
        shutil.copytree(options.tutorials / "tools", options.work / "tools", dirs_exist_ok=True)
        shutil.copytree(options.tutorials / tutorial.name, case, symlinks=True)
        execute([str(options.binary), "new", tutorial.name, "--into", "."], case)
        # This solver's own script would install packages from the internet in every run.
        for script in case.glob("solid-nutils/run.sh"):
            script.write_text("#!/bin/sh\nexec python3 solid.py richoutput=no\n")
    for variant in tutorial.variants:
        folder = case / f"fluid-{variant.name}"
        if not folder.exists():
            shutil.copytree(case / "fluid-openfoam", folder)
            (folder / variant.file).write_text(variant.change((folder / variant.file).read_text()))
    return case


def has_completed(out: Path) -> bool:
    summary = out / "summary.json"
    return summary.exists() and bool(json.loads(summary.read_text())["status"] == "completed")


def run_pair(options: argparse.Namespace, tutorial: Tutorial, pair: Pair) -> Outcome | None:
    """Runs a pair, unless the work folder has its results. Returns None if it fails."""
    case = prepare_case(options, tutorial)
    out = case / f"results-{pair.fluid}-{pair.solid}"
    log = out.with_suffix(".log")
    if not has_completed(out):
        solids = [f"--solid={solid}-{pair.solid}" for solid in tutorial.solids]
        command = [
            str(options.binary),
            "run",
            ".",
            f"--fluid=fluid-{pair.fluid}",
            *solids,
            f"--out={out}",
            "--overwrite",
        ]
        with log.open("w") as output:
            arguments = [*command, *set_options([f"time.end={tutorial.end}"])]
            environment = MPI_ENVIRONMENT | dict(os.environ)
            subprocess.run(arguments, cwd=case, stdout=output, stderr=output, env=environment, check=False)
    if not has_completed(out):
        print(f"{tutorial.name} with {pair.fluid} and {pair.solid} failed: see {log}", file=sys.stderr)
        return None
    counts = read_column(out / "iterations.csv", "iterations") if (out / "iterations.csv").exists() else [1.0]
    return Outcome(tutorial.signal(out), sum(counts) / len(counts))


def table_row(tutorial: Tutorial, pairs: tuple[Pair, Pair], ours: Outcome | None, theirs: Outcome | None) -> str:
    cells = [f"{tutorial.name}, to {tutorial.end:g}", *(f"{pair.fluid} + {pair.solid}" for pair in pairs)]
    cells.append(" / ".join(f"{outcome.peak:.4g}" if outcome else "failed" for outcome in (ours, theirs)))
    if ours and theirs:
        cells.append(f"{100 * (ours.peak / theirs.peak - 1):+.1f} %")
        cells.append(f"{100 * relative_difference(ours.signal, theirs.signal):.1f} %")
        cells.append(f"{ours.iterations_per_window:.1f} / {theirs.iterations_per_window:.1f}")
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = [tutorial.name for tutorial in TUTORIALS]
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"the tutorials to run; by default all: {', '.join(names)}"
    )
    parser.add_argument(
        "--tutorials",
        type=existing_path,
        default=os.environ.get("PRECICE_TUTORIALS"),
        required="PRECICE_TUTORIALS" not in os.environ,
        help="the checkout of preCICE's tutorials; by default the variable PRECICE_TUTORIALS",
    )
    parser.add_argument("--work", type=Path, help="a folder that keeps the runs; those that it has are not repeated")
    add_binary_option(parser)
    options = parser.parse_args()
    for name in set(options.names) - set(names):
        parser.error(f"there is no tutorial {name}")
    # The folder stays, because it holds the logs of any pair that fails.
    options.work = (options.work or Path(tempfile.mkdtemp(prefix="robin-fsi-official-"))).resolve()

    print(f"On {describe_hardware()}, with the runs in {options.work}\n")
    print("| tutorial and end time | pair | compared with | peaks | peak | history | iterations per window |")
    print("|---|---|---|---|---|---|---|")
    has_failed = False
    for tutorial in TUTORIALS:
        if options.names and tutorial.name not in options.names:
            continue
        for pairs in tutorial.comparisons:
            theirs, ours = (run_pair(options, tutorial, pair) for pair in reversed(pairs))
            has_failed |= ours is None or theirs is None
            print(table_row(tutorial, pairs, ours, theirs), flush=True)
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
