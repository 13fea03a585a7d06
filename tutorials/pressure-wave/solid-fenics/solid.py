"""The pressure wave's wall in FEniCS. The four numbered steps are all that the Robin exchange adds to a solver."""

import sys
from pathlib import Path

import dolfin as d
import numpy as np
import precice

DENSITY, MU, LAMBDA, RECOIL = 1.1, 5.75e5, 1.7e6, 4e6
CONFIG = "../precice-config.xml"
# In windows that iterate to a tolerance, a solve must depend on the fluid's data alone.
RELAXATION = 1 if "-convergence-measure" in Path(CONFIG).read_text() else 0.5
MESH = "Solid-Mesh"

d.set_log_level(d.LogLevel.WARNING)
mesh = d.RectangleMesh(d.Point(0, 0.5), d.Point(6, 0.6), 150, 3)
space = d.VectorFunctionSpace(mesh, "P", 2)
velocity, last_velocity, last_displacement, wave = (d.Function(space) for _ in range(4))
step, robin, test = d.Constant(1), d.Constant(1), d.TestFunction(space)
held = [
    d.DirichletBC(space, (0, 0), "near(x[0], 0) || near(x[0], 6)"),
    d.DirichletBC(space.sub(0), 0, "near(x[1], 0.6)"),
]
markers = d.MeshFunction("size_t", mesh, 1, 0)
d.CompiledSubDomain("near(x[1], 0.5)").mark(markers, 1)
interface = d.Measure("ds", domain=mesh, subdomain_data=markers)(1)

# St. Venant-Kirchhoff, by backward Euler, with the velocity for the unknown.
displacement = last_displacement + step * velocity
deformation = d.Identity(2) + d.grad(displacement)
strain = (deformation.T * deformation - d.Identity(2)) / 2
stress = deformation * (2 * MU * strain + LAMBDA * d.tr(strain) * d.Identity(2))
inertia = DENSITY * (velocity - last_velocity) / step
residual = (d.dot(inertia + RECOIL * displacement, test) + d.inner(stress, d.grad(test))) * d.dx
# 1. The traction on the interface is `wave - robin * velocity`.
residual += d.dot(robin * velocity - wave, test) * interface
problem = d.NonlinearVariationalProblem(residual, velocity, held, d.derivative(residual, velocity))
solver = d.NonlinearVariationalSolver(problem)

# The two unknowns of each interface node, from left to right.
points = space.tabulate_dof_coordinates()
unknowns = np.column_stack([space.sub(axis).dofmap().dofs() for axis in range(2)])
unknowns = unknowns[np.isclose(points[unknowns[:, 0], 1], 0.5)]
unknowns = unknowns[np.argsort(points[unknowns[:, 0], 0])]

participant = precice.Participant("Solid", CONFIG, 0, 1)
vertices = participant.set_mesh_vertices(MESH, points[unknowns[:, 0]])
participant.set_mesh_edges(MESH, np.column_stack([vertices[:-1], vertices[1:]]))
own_velocity, own_traction = np.zeros(unknowns.shape), np.zeros(unknowns.shape)
if participant.requires_initial_data():
    for name in ["Velocity-Solid", "Traction-Solid", "Displacement"]:
        participant.write_data(MESH, name, vertices, np.zeros(unknowns.shape))
participant.initialize()

time = 0.0
with open("midpoint.csv", "w") as probe:
    print("time,displacement_x,displacement_y", file=probe)
    while participant.is_coupling_ongoing():
        # The state changes only when a window is complete, so there is nothing to save.
        participant.requires_writing_checkpoint()
        size = participant.get_max_time_step_size()

        # 2. Read at the end of the window, and average the fluid's wave with the solid's own last one.
        fluid_velocity, fluid_traction, coefficients = (
            participant.read_data(MESH, name, vertices, size)
            for name in ["Velocity-Fluid", "Traction-Fluid", "Robin-Parameter"]
        )
        if np.isnan(fluid_velocity).any():
            sys.exit("the fluid has failed")
        coefficient = coefficients[0]
        incoming = RELAXATION * (coefficient * fluid_velocity - fluid_traction)
        incoming += (1 - RELAXATION) * (coefficient * own_velocity + own_traction)

        step.assign(size)
        robin.assign(coefficient)
        wave.vector()[unknowns.ravel()] = incoming.ravel()
        solver.solve()
        new_displacement = last_displacement.vector().get_local() + size * velocity.vector().get_local()

        # 3. The traction comes from the condition itself, not from stresses. A repeat of the window keeps it.
        own_velocity = velocity.vector().get_local()[unknowns]
        own_traction = incoming - coefficient * own_velocity

        # 4. Send both, and the displacement for the fluid's mesh.
        participant.write_data(MESH, "Velocity-Solid", vertices, own_velocity)
        participant.write_data(MESH, "Traction-Solid", vertices, own_traction)
        participant.write_data(MESH, "Displacement", vertices, new_displacement[unknowns])
        participant.advance(size)
        if not participant.requires_reading_checkpoint():
            time += size
            last_velocity.assign(velocity)
            last_displacement.vector()[:] = new_displacement
            print(f"{time:.10g}", *last_displacement(3, 0.5), sep=",", file=probe, flush=True)
participant.finalize()
