"""The pressure wave and Turek and Hron's FSI3 for fenics_robin.py, with the data of the tutorials of the same names.

Regions of the boundary are C++ conditions on the point `x`, as FEniCS takes them. Each mesh lives on one MPI rank.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dolfin
import numpy as np

THIS_RANK = dolfin.MPI.comm_self


@dataclass
class Case:
    """The meshes, materials and boundary conditions of a coupled problem. The meshes match on the interface."""

    fluid_mesh: Any
    solid_mesh: Any
    interface: str
    fluid_density: float
    viscosity: float
    solid_density: float
    lame_mu: float
    lame_lambda: float
    # The coefficient c of the solid's restoring force -c η per volume.
    recoil: float
    # The point of the solid whose displacement is printed.
    probe: tuple[float, float]
    # The inlet's pressure as a function of time, or None if the inlet has a prescribed velocity.
    inlet_pressure: Callable[[float], float] | None
    # This returns the Dirichlet conditions for the fluid's velocity space and a FEniCS constant that holds the time.
    fluid_conditions: Callable[[Any, Any], list[Any]]
    # This returns the Dirichlet conditions for the solid's velocity space.
    solid_conditions: Callable[[Any], list[Any]]


def pressure_wave(cell_size: float) -> Case:
    """Returns the pressure wave, in CGS units, on squares of the given size that are each cut into two triangles."""

    def strip(bottom: float, top: float) -> Any:
        columns = round(6 / cell_size)
        rows = round((top - bottom) / cell_size)
        return dolfin.RectangleMesh(THIS_RANK, dolfin.Point(0, bottom), dolfin.Point(6, top), columns, rows)

    def pulse(time: float) -> float:
        return 13330 * math.sin(math.pi * min(time / 3e-3, 1)) ** 2

    def fluid_conditions(space: Any, _time: Any) -> list[Any]:
        return [dolfin.DirichletBC(space.sub(1), 0, "near(x[1], 0)")]

    def solid_conditions(space: Any) -> list[Any]:
        clamped_ends = dolfin.DirichletBC(space, (0, 0), "near(x[0], 0) || near(x[0], 6)")
        outside = dolfin.DirichletBC(space.sub(0), 0, "near(x[1], 0.6)")
        return [clamped_ends, outside]

    return Case(
        fluid_mesh=strip(0, 0.5),
        solid_mesh=strip(0.5, 0.6),
        interface="near(x[1], 0.5)",
        fluid_density=1,
        viscosity=0.035,
        solid_density=1.1,
        lame_mu=5.75e5,
        lame_lambda=1.7e6,
        recoil=4e6,
        probe=(3, 0.5),
        inlet_pressure=pulse,
        fluid_conditions=fluid_conditions,
        solid_conditions=solid_conditions,
    )


def turek_hron_fsi3(cell_size: float) -> Case:
    """Returns FSI3, in SI units, with cells of the given size at the cylinder and the beam."""
    on_cylinder = "hypot(x[0] - 0.2, x[1] - 0.2) < 0.05001"
    within_beam = "x[0] > 0.2 && x[0] < 0.601 && fabs(x[1] - 0.2) < 0.01001"
    on_tip_or_flank = "(x[0] > 0.599 || fabs(x[1] - 0.2) > 0.00999)"

    def fluid_conditions(space: Any, time: Any) -> list[Any]:
        walls = f"on_boundary && (near(x[1], 0) || near(x[1], 0.41) || {on_cylinder})"
        ramp = "pow(sin(pi * fmin(t, 2) / 4), 2)"
        parabola = "12 * x[1] * (0.41 - x[1]) / 0.1681"
        inflow = dolfin.Expression((f"{ramp} * {parabola}", "0"), t=time, degree=2, mpi_comm=THIS_RANK)
        return [dolfin.DirichletBC(space, (0, 0), walls), dolfin.DirichletBC(space, inflow, "near(x[0], 0)")]

    def solid_conditions(space: Any) -> list[Any]:
        return [dolfin.DirichletBC(space, (0, 0), on_cylinder)]

    fluid_mesh, solid_mesh = turek_hron_meshes(cell_size)
    return Case(
        fluid_mesh=fluid_mesh,
        solid_mesh=solid_mesh,
        interface=f"on_boundary && {within_beam} && {on_tip_or_flank}",
        fluid_density=1000,
        viscosity=1,
        solid_density=1000,
        lame_mu=2e6,
        lame_lambda=8e6,
        recoil=0,
        probe=(0.6, 0.2),
        inlet_pressure=None,
        fluid_conditions=fluid_conditions,
        solid_conditions=solid_conditions,
    )


def turek_hron_meshes(cell_size: float) -> tuple[Any, Any]:
    """Meshes the channel and the beam with Gmsh. The cells are 4 times larger at the inlet, and 7 at the outlet."""
    # Gmsh is imported here so that the pressure wave runs without it.
    import gmsh

    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    geometry = gmsh.model.geo

    def point(x: float, y: float, coarsening: float = 1) -> Any:
        return geometry.addPoint(x, y, 0, coarsening * cell_size)

    corners = [point(0, 0, 4), point(2.5, 0, 7), point(2.5, 0.41, 7), point(0, 0.41, 4)]
    root_x = 0.2 + math.sqrt(0.05**2 - 0.01**2)
    lower_root = point(root_x, 0.19)
    lower_tip = point(0.6, 0.19)
    upper_tip = point(0.6, 0.21)
    upper_root = point(root_x, 0.21)
    centre = point(0.2, 0.2)
    nose = point(0.15, 0.2)

    channel = geometry.addCurveLoop([geometry.addLine(corners[i], corners[(i + 1) % 4]) for i in range(4)])
    interface = [
        geometry.addLine(lower_root, lower_tip),
        geometry.addLine(lower_tip, upper_tip),
        geometry.addLine(upper_tip, upper_root),
    ]
    cylinder = [geometry.addCircleArc(upper_root, centre, nose), geometry.addCircleArc(nose, centre, lower_root)]
    fluid = geometry.addPlaneSurface([channel, geometry.addCurveLoop(interface + cylinder)])
    clamp = geometry.addCircleArc(upper_root, centre, lower_root)
    solid = geometry.addPlaneSurface([geometry.addCurveLoop([*interface, clamp])])
    geometry.synchronize()
    gmsh.model.mesh.generate(2)
    return to_fenics_mesh(gmsh.model.mesh, fluid), to_fenics_mesh(gmsh.model.mesh, solid)


def to_fenics_mesh(gmsh_mesh: Any, surface: int) -> Any:
    """Copies the triangles of one Gmsh surface into a FEniCS mesh."""
    tags, coordinates, _ = gmsh_mesh.getNodes()
    positions = dict(zip(tags, np.reshape(coordinates, (-1, 3))[:, :2], strict=True))
    _, _, node_tags = gmsh_mesh.getElements(2, surface)
    vertex_tags, cell_vertices = np.unique(node_tags[0], return_inverse=True)

    mesh = dolfin.Mesh(THIS_RANK)
    editor = dolfin.MeshEditor()
    editor.open(mesh, "triangle", 2, 2)
    editor.init_vertices(len(vertex_tags))
    editor.init_cells(len(cell_vertices) // 3)
    for index, tag in enumerate(vertex_tags):
        editor.add_vertex(index, positions[tag])
    for index, vertices in enumerate(cell_vertices.reshape(-1, 3)):
        editor.add_cell(index, vertices)
    editor.close()
    return mesh


CASES = {"wave": pressure_wave, "fsi3": turek_hron_fsi3}
