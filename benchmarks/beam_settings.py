"""The overrides with which compare.py and scaling.py time the tutorial beam-3d."""

from pathlib import Path

from measure import BENCHMARKS

COARSE_MESH = BENCHMARKS / "beam-3d-coarse.msh"
# These overrides run 100 windows from rest, without frames.
BEAM_TIMES = ["time.window=1e-3", "time.end=0.1", "output.vtu=false"]
COARSE_BEAM = [*BEAM_TIMES, f"mesh.file={COARSE_MESH}"]


def paper_mesh_overrides(participant: str, folder: Path) -> list[str]:
    """Returns the overrides that give one participant its mesh from the folder of the paper's XDMF files."""
    if participant == "fluid":
        stem = folder / "fluid"
        names = "{inlet=1, outlet=2, wall=3, cylinder=4, interface=5}"
    else:
        stem = folder / "beam"
        names = "{clamp=1, interface=5}"
    return [
        f"{participant}.mesh.names={names}",
        f"{participant}.mesh.file={stem}.xdmf",
        f"{participant}.mesh.markers={stem}_boundary.xdmf",
    ]
