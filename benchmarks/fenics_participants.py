"""The fluid and the solid of fenics_robin.py. Their elements and equations are those of docs/theory/participants.md."""

import math
from dataclasses import dataclass
from typing import Any

import dolfin
import numpy as np
from dolfin import det, dot, dx, grad, inner, inv, sym, tr
from fenics_cases import THIS_RANK, Case

IDENTITY = dolfin.Identity(2)
# These numbers mark the facets over which the forms integrate.
INTERFACE = 1
INLET = 2
# The weight ω with which a participant averages its peer's Robin data into its own.
RELAXATION = 0.5
MAX_NEWTON_ITERATIONS = 50
# Newton's method accepts a residual below this norm, however small the first residual was.
ABSOLUTE_TOLERANCE = 1e-8


@dataclass
class Scheme:
    """The numerical parameters that both participants share."""

    time_step: float
    robin_parameter: float
    # Newton's method stops when the residual has fallen to this fraction of its first value in the time step.
    newton_tolerance: float


class NewtonSolver:
    """Newton's method with MUMPS. It keeps its factorised Jacobian from step to step, as robin-fsi does."""

    def __init__(self, residual: Any, unknown: Any, conditions: list[Any], tolerance: float) -> None:
        self.residual_form = dolfin.Form(residual)
        self.jacobian_form = dolfin.Form(dolfin.derivative(residual, unknown))
        self.solution = unknown.vector()
        self.conditions = conditions
        self.tolerance = tolerance
        self.jacobian: Any = None
        self.lu_solver = dolfin.LUSolver(THIS_RANK, "mumps")
        self.iterations = 0
        self.factorisations = 0

    def solve(self) -> None:
        for condition in self.conditions:
            condition.apply(self.solution)
        update = self.solution.copy()
        residual = self.assemble_residual()
        target = max(ABSOLUTE_TOLERANCE, self.tolerance * residual.norm("l2"))
        previous_norm = math.inf
        for _ in range(MAX_NEWTON_ITERATIONS):
            norm = residual.norm("l2")
            if norm <= target:
                return
            # The Jacobian is renewed only when an iteration has gained less than one digit.
            if self.jacobian is None or norm > 0.1 * previous_norm:
                self.renew_jacobian()
            self.lu_solver.solve(update, residual)
            self.solution.axpy(-1, update)
            self.iterations += 1
            previous_norm = norm
            residual = self.assemble_residual()
        raise RuntimeError(f"Newton's method stalled at a residual of {previous_norm:.2e}; try a shorter --window")

    def assemble_residual(self) -> Any:
        residual = dolfin.assemble(self.residual_form)
        for condition in self.conditions:
            condition.apply(residual, self.solution)
        return residual

    def renew_jacobian(self) -> None:
        self.jacobian = dolfin.assemble(self.jacobian_form, keep_diagonal=True, tensor=self.jacobian)
        for condition in self.conditions:
            condition.apply(self.jacobian)
        self.lu_solver.set_operator(self.jacobian)
        self.factorisations += 1


class RobinInterface:
    """One participant's end of the Robin exchange, which imposes L v + t = g on the interface.

    The data that are exchanged are arrays with a row for each interface node.
    """

    def __init__(self, space: Any, case: Case, scheme: Scheme) -> None:
        self.robin_parameter = scheme.robin_parameter
        markers = dolfin.MeshFunction("size_t", space.mesh(), 1, 0)
        dolfin.CompiledSubDomain(case.interface).mark(markers, INTERFACE)
        dolfin.CompiledSubDomain("near(x[0], 0)").mark(markers, INLET)
        self.ds = dolfin.ds(domain=space.mesh(), subdomain_data=markers)
        # A Dirichlet condition is the simplest way to list the unknowns on the interface. It is never applied.
        on_interface = dolfin.DirichletBC(space, (0, 0), markers, INTERFACE).get_boundary_values()
        self.dofs = np.array(sorted(on_interface)).reshape(-1, 2)
        self.points = space.tabulate_dof_coordinates()[self.dofs[:, 0]]
        self.incoming = np.zeros(self.dofs.shape)
        self.incoming_function = dolfin.Function(space)

    def weak_form(self, velocity: Any, test: Any) -> Any:
        """Returns the interface's term of the residual, which is the integral of (L v - g)·test."""
        return dot(dolfin.Constant(self.robin_parameter) * velocity - self.incoming_function, test) * self.ds(INTERFACE)

    def receive(self, peer_outgoing: Any) -> None:
        """Updates g to (1 - ω) g + ω h, where h is what the peer has sent."""
        self.incoming += RELAXATION * (peer_outgoing - self.incoming)
        self.incoming_function.vector()[self.dofs.ravel()] = self.incoming.ravel()

    def outgoing(self, velocity: Any) -> Any:
        """Returns h = L v - t = 2 L v - g."""
        return 2 * self.robin_parameter * self.values(velocity) - self.incoming

    def values(self, function: Any) -> Any:
        return function.vector()[:][self.dofs]


class Fluid:
    """Navier-Stokes flow on a moving mesh, with Taylor-Hood elements and backward Euler."""

    def __init__(self, case: Case, scheme: Scheme) -> None:
        mesh = case.fluid_mesh
        vector_space = dolfin.VectorFunctionSpace(mesh, "P", 2)
        mixed_space = dolfin.FunctionSpace(mesh, vector_space.ufl_element() * dolfin.FiniteElement("P", "triangle", 1))
        self.case = case
        self.interface = RobinInterface(vector_space, case, scheme)
        self.flow = dolfin.Function(mixed_space)
        self.previous_flow = dolfin.Function(mixed_space)
        self.mesh_displacement = dolfin.Function(vector_space)
        self.previous_mesh_displacement = dolfin.Function(vector_space)
        self.velocity = dolfin.Function(vector_space)
        self.velocity_assigner = dolfin.FunctionAssigner(vector_space, mixed_space.sub(0))
        self.time = dolfin.Constant(0)
        self.inlet_pressure = dolfin.Constant(0)

        conditions = case.fluid_conditions(mixed_space.sub(0), self.time)
        self.newton = NewtonSolver(self.residual(scheme), self.flow, conditions, scheme.newton_tolerance)
        self.extension_solver = mesh_extension_solver(vector_space)
        self.boundary_displacement = self.mesh_displacement.vector().copy()

    def residual(self, scheme: Scheme) -> Any:
        """Returns the weak form of ρ (∂u/∂t + ∇u (u - w)) = div σ and div u = 0, on the undeformed mesh."""
        velocity, pressure = dolfin.split(self.flow)
        previous_velocity, _ = dolfin.split(self.previous_flow)
        test_velocity, test_pressure = dolfin.TestFunctions(self.flow.function_space())
        time_step = dolfin.Constant(scheme.time_step)

        deformation = IDENTITY + grad(self.mesh_displacement)
        gradient = grad(velocity) * inv(deformation)
        test_gradient = grad(test_velocity) * inv(deformation)
        mesh_velocity = (self.mesh_displacement - self.previous_mesh_displacement) / time_step
        acceleration = (velocity - previous_velocity) / time_step + gradient * (velocity - mesh_velocity)
        stress = 2 * self.case.viscosity * sym(gradient) - pressure * IDENTITY
        momentum = self.case.fluid_density * dot(acceleration, test_velocity) + inner(stress, test_gradient)

        form = det(deformation) * (momentum - test_pressure * tr(gradient)) * dx
        form += self.interface.weak_form(velocity, test_velocity)
        if self.case.inlet_pressure is not None:
            form -= self.inlet_pressure * test_velocity[0] * self.interface.ds(INLET)
        return form

    def step(self, time: float, solid_outgoing: Any, solid_displacement: Any) -> Any:
        """Advances to `time` with the solid's data of the previous step, and returns the data for the solid."""
        self.interface.receive(solid_outgoing)
        self.boundary_displacement[self.interface.dofs.ravel()] = solid_displacement.ravel()
        self.extension_solver.solve(self.mesh_displacement.vector(), self.boundary_displacement)
        self.time.assign(time)
        if self.case.inlet_pressure is not None:
            self.inlet_pressure.assign(self.case.inlet_pressure(time))
        self.newton.solve()
        self.previous_flow.vector()[:] = self.flow.vector()
        self.previous_mesh_displacement.vector()[:] = self.mesh_displacement.vector()
        self.velocity_assigner.assign(self.velocity, self.flow.sub(0))
        return self.interface.outgoing(self.velocity)


def mesh_extension_solver(space: Any) -> Any:
    """Returns a solver for the mesh's motion div (k ∇d) = 0, with k = 1 + (V_max - V_min) / V for a cell of area V."""
    areas = [cell.volume() for cell in dolfin.cells(space.mesh())]
    stiffness = 1 + dolfin.Constant(max(areas) - min(areas)) / dolfin.CellVolume(space.mesh())
    trial = dolfin.TrialFunction(space)
    test = dolfin.TestFunction(space)
    matrix = dolfin.assemble(stiffness * inner(grad(trial), grad(test)) * dx)
    dolfin.DirichletBC(space, (0, 0), "on_boundary").apply(matrix)
    return dolfin.LUSolver(THIS_RANK, matrix, "mumps")


class Solid:
    """A St. Venant-Kirchhoff solid with quadratic elements and backward Euler. Its unknown is the velocity."""

    def __init__(self, case: Case, scheme: Scheme) -> None:
        space = dolfin.VectorFunctionSpace(case.solid_mesh, "P", 2)
        self.interface = RobinInterface(space, case, scheme)
        self.time_step = scheme.time_step
        self.velocity = dolfin.Function(space)
        self.previous_velocity = dolfin.Function(space)
        # During a solve, this function holds the displacement at the start of the step.
        self.displacement = dolfin.Function(space)
        conditions = case.solid_conditions(space)
        self.newton = NewtonSolver(self.residual(case), self.velocity, conditions, scheme.newton_tolerance)

    def residual(self, case: Case) -> Any:
        """Returns the weak form of ρ ∂ξ/∂t + c η = div (F S), where S = 2 μ E + λ tr(E) I."""
        test = dolfin.TestFunction(self.velocity.function_space())
        time_step = dolfin.Constant(self.time_step)
        displacement = self.displacement + time_step * self.velocity
        gradient = grad(displacement)
        strain = (gradient + gradient.T + gradient.T * gradient) / 2
        stress = (IDENTITY + gradient) * (2 * case.lame_mu * strain + case.lame_lambda * tr(strain) * IDENTITY)
        inertia = case.solid_density * (self.velocity - self.previous_velocity) / time_step
        form = (dot(inertia + case.recoil * displacement, test) + inner(stress, grad(test))) * dx
        return form + self.interface.weak_form(self.velocity, test)

    def step(self, fluid_outgoing: Any) -> tuple[Any, Any]:
        """Advances by one step, and returns the Robin data and the interface's displacement for the fluid."""
        self.interface.receive(fluid_outgoing)
        self.newton.solve()
        self.displacement.vector().axpy(self.time_step, self.velocity.vector())
        self.previous_velocity.vector()[:] = self.velocity.vector()
        return self.interface.outgoing(self.velocity), self.interface.values(self.displacement)
