"""The meshes and windows on which the 3D beam is timed."""

from pathlib import Path

COARSE_BEAM = Path(__file__).resolve().parent / "beam-3d-coarse.msh"
BEAM = ["time.window=1e-3", "time.end=0.1", "output.vtu=false"]
COARSE = [*BEAM, f"mesh.file={COARSE_BEAM}"]


def paper_mesh(side: str, folder: Path) -> list[str]:
    """The changes that give one side its mesh from the paper."""
    stem = folder / {"fluid": "fluid", "solid": "beam"}[side]
    names = {"fluid": "inlet=1, outlet=2, wall=3, cylinder=4", "solid": "clamp=1"}[side]
    keys = {"names": f"{{{names}, interface=5}}", "file": f"{stem}.xdmf", "markers": f"{stem}_boundary.xdmf"}
    return [f"{side}.mesh.{key}={value}" for key, value in keys.items()]
