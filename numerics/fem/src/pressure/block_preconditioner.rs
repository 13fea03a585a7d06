//! An approximate inverse for a Jacobian `[A Bᵀ; B -C]`, by block elimination:
//!
//! ```text
//! u* = Â⁻¹ r_u        p = Ŝ⁻¹ (B u* - r_p)        u = u* - Â⁻¹ Bᵀ p
//! ```
//!
//! The participant supplies `Â`. After Cahouet and Chabard, `Ŝ⁻¹ = (B M̂⁻¹ Bᵀ + C)⁻¹ + 2 μ M_p⁻¹`, with diagonals for the
//! inertia `M̂`, for `C` and for the pressure's mass matrix `M_p`. The first term serves small steps, and the second long ones.

use robin_fsi_solvers::vector::add_scaled;
use robin_fsi_solvers::{LinearSolver, MatrixKind, Singular, TwoLevel, nested_dissection, row};

use super::divergence::Divergence;
use crate::constraints::Constraints;
use crate::preconditioner::PreconditionerInput;
use crate::space::Space;

/// The problem `inertia u - div (viscosity (∇u + ∇uᵀ)) + ∇p = f`, `div u + compliance p = 0` that one part of the mesh
/// resembles.
#[derive(Clone, Copy)]
pub struct StokesCoefficients {
    pub inertia: f64,
    pub viscosity: f64,
    /// This is `None` for a part that has no pressure.
    pub compliance: Option<f64>,
}

pub struct BlockPreconditioner<const D: usize> {
    divergence: Divergence<D>,
    /// The diagonal of `M̂` at each node, with the interface's Robin term.
    pub masses: Vec<f64>,
    /// The solver for `B M̂⁻¹ Bᵀ + C`. A steady problem has none.
    inertial_schur: Option<LinearSolver>,
    /// The diagonal of `2 μ M_p⁻¹`.
    viscous_schur: Vec<f64>,
    spare_field: Vec<[f64; D]>,
    spare_pressure: Vec<f64>,
}

impl<const D: usize> BlockPreconditioner<D> {
    /// `parts` has the coefficients of each part of the mesh.
    pub fn new(input: &PreconditionerInput<D>, parts: &[StokesCoefficients]) -> Result<Self, Singular> {
        let space = input.space;
        let mut divergence = Divergence::new(space, parts.iter().map(|part| part.compliance.is_some()).collect());
        divergence.assemble(space, &space.nodes);
        let Diagonals { masses, fluidities, compliances } = Diagonals::integrate(input, parts);
        let mut viscous_schur: Vec<f64> = fluidities.iter().map(|fluidity| 2.0 / fluidity).collect();
        for &vertex in input.pressure_rules.iter().flat_map(|rules| rules.idle_vertices()) {
            viscous_schur[vertex] = 0.0;
        }
        let has_inertia = parts.iter().all(|part| part.inertia > 0.0);
        let inertial_schur = has_inertia.then(|| inertial_schur_solver(input, &divergence, &masses, &compliances));
        Ok(Self {
            inertial_schur: inertial_schur.transpose()?,
            divergence,
            masses,
            viscous_schur,
            spare_field: vec![[0.0; D]; space.nodes.len()],
            spare_pressure: compliances,
        })
    }

    /// The weight of each unknown in the norms of the solver, from the `diagonal` of `Â` at each node.
    pub fn weights(&self, input: &PreconditionerInput<D>, diagonal: &[f64]) -> Vec<f64> {
        let mut weights: Vec<f64> = diagonal.iter().flat_map(|entry| [entry.sqrt(); D]).collect();
        let factors = inverse_where_free(input.constraints, 1.0, diagonal);
        weights.extend(self.divergence.schur_diagonal(&factors).map(f64::sqrt));
        input.halo.fill_ghosts(&mut weights, 0.0);
        weights
    }

    /// Only `B` must follow the nodes to these `positions`, because turning a cell leaves `Ŝ` as it is.
    pub fn move_to(&mut self, space: &Space<D>, positions: &[[f64; D]]) {
        self.divergence.assemble(space, positions);
    }

    /// Replaces a residual with the approximate solution for it. `inner` is the solver for `Â`.
    pub fn solve(
        &mut self,
        inner: &mut TwoLevel,
        space: &Space<D>,
        constraints: &Constraints<D>,
        (field, pressure): (&mut [[f64; D]], &mut [f64]),
    ) {
        inner.solve(field);
        constraints.remove_oblique(field);
        self.divergence.subtract_from_divergence(field, pressure);
        self.spare_pressure.copy_from_slice(pressure);
        pressure.iter_mut().zip(&self.viscous_schur).for_each(|(value, factor)| *value *= factor);
        if let Some(schur) = &mut self.inertial_schur {
            schur.solve(&mut self.spare_pressure);
            add_scaled(pressure, 1.0, &self.spare_pressure);
        }
        space.partition.vertex_halo.update(pressure);
        self.divergence.gradient(pressure, &mut self.spare_field);
        constraints.remove_all(&mut self.spare_field);
        inner.solve(&mut self.spare_field);
        add_scaled(field.as_flattened_mut(), -1.0, self.spare_field.as_flattened());
    }
}

struct Diagonals {
    masses: Vec<f64>,
    /// The pressure's lumped mass matrix, divided by the viscosity and multiplied by the compliance.
    fluidities: Vec<f64>,
    compliances: Vec<f64>,
}

impl Diagonals {
    fn integrate<const D: usize>(input: &PreconditionerInput<D>, parts: &[StokesCoefficients]) -> Self {
        let space = input.space;
        let mut masses = vec![0.0; space.nodes.len()];
        let mut fluidities = vec![0.0; space.vertex_count()];
        let mut compliances = vec![0.0; space.vertex_count()];
        for point in (0..space.cell_count()).flat_map(|cell| space.cell_points(&space.nodes, cell)) {
            let part = parts[space.mesh.part(point.cell)];
            for (&node, shape) in point.nodes.iter().zip(point.shape) {
                masses[node as usize] += part.inertia * point.weight * shape * shape;
            }
            for (&vertex, fraction) in point.nodes[..=D].iter().zip(point.at) {
                fluidities[vertex as usize] += point.weight * fraction / part.viscosity;
                compliances[vertex as usize] += point.weight * fraction * part.compliance.unwrap_or(0.0);
            }
        }
        for (row, _, mass) in input.interface.mass_entries().filter(|(row, column, _)| row == column) {
            masses[input.interface.nodes[row] as usize] += input.robin * mass;
        }
        space.partition.vertex_halo.fill_ghosts(&mut compliances, 0.0);
        Self { masses, fluidities, compliances }
    }
}

/// The inverse of `factor` times a nodal `diagonal` for each free component, and zero for each prescribed one.
fn inverse_where_free<const D: usize>(constraints: &Constraints<D>, factor: f64, diagonal: &[f64]) -> Vec<[f64; D]> {
    let nodes = constraints.fixed().iter().zip(diagonal);
    nodes.map(|(fixed, entry)| fixed.map(|is_fixed| if is_fixed { 0.0 } else { 1.0 / (factor * entry) })).collect()
}

fn inertial_schur_solver<const D: usize>(
    input: &PreconditionerInput<D>,
    divergence: &Divergence<D>,
    masses: &[f64],
    compliances: &[f64],
) -> Result<LinearSolver, Singular> {
    let space = input.space;
    // The diagonal alone answers a smooth load this many times too strongly.
    let lumping = if D == 2 { 1.6 } else { 2.6 };
    let mut inverse_masses = inverse_where_free(input.constraints, lumping, masses);
    space.partition.halo.fill_ghosts(&mut inverse_masses, [0.0; D]);
    let mut schur = divergence.schur(&inverse_masses);
    for (vertex, compliance) in compliances.iter().enumerate() {
        schur.get_mut(vertex, vertex).into_iter().for_each(|entry| *entry += compliance);
    }
    let mut blocks = match space.communicator().is_distributed() {
        // PETSc finds its own order.
        true => vec![0; schur.rows()],
        false => nested_dissection(schur.rows(), |vertex| row(&schur, vertex).0.iter().copied(), 1),
    };
    if let Some(rules) = input.pressure_rules {
        rules.leave_out(space, &mut blocks);
    }
    LinearSolver::once(&schur, &blocks, &space.partition.vertex_halo, MatrixKind::Schur)
}
