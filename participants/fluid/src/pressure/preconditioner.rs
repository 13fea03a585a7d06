//! An approximate inverse for the Jacobian `[A Bᵀ; B 0]` of a flow, by block elimination:
//!
//! ```text
//! u* = Â⁻¹ r_u        p = Ŝ⁻¹ (B u* - r_p)        u = u* - Â⁻¹ Bᵀ p
//! ```
//!
//! `Â` is inertia, diffusion and the Robin term, alike for each component. After Cahouet and Chabard,
//! `Ŝ⁻¹ = (B M̂⁻¹ Bᵀ)⁻¹ + 2 μ M_p⁻¹`, with diagonals for the inertia `M̂` and for the pressure's mass matrix `M_p`.
//! The first term serves small steps and the second slow viscous flow. Convection is left to GMRES.

use robin_fsi_fem::{Constraints, Preconditioner, PreconditionerInput, Space, scalar_matrix};
use robin_fsi_solvers::vector::add_scaled;
use robin_fsi_solvers::{LinearSolver, Matrix, MatrixKind, Singular, TwoLevel, nested_dissection, row};

use super::divergence::Divergence;

/// The least eigenvalue of a quadratic element's mass matrix over its diagonal.
const LEAST_MASS_EIGENVALUE: f64 = 0.25;
/// This fraction of the nodes, those of the smallest cells, is left to GMRES when the spectrum of `Â` is estimated.
const IGNORED_NODES: f64 = 0.02;

pub struct FlowPreconditioner<const D: usize> {
    /// The solver for `Â`.
    velocity: TwoLevel,
    divergence: Divergence<D>,
    /// The solver for `B M̂⁻¹ Bᵀ`. A steady flow has none.
    inertial_schur: Option<LinearSolver>,
    /// The diagonal of `2 μ M_p⁻¹`.
    viscous_schur: Vec<f64>,
    weights: Vec<f64>,
    spare_field: Vec<[f64; D]>,
    spare_pressure: Vec<f64>,
}

impl<const D: usize> FlowPreconditioner<D> {
    /// `inertia` is the density over the step.
    pub fn new(input: &PreconditionerInput<D>, inertia: f64, viscosity: f64) -> Result<Self, Singular> {
        let PreconditionerInput { space, halo, constraints, .. } = *input;
        let (mut matrix, mut divergence) =
            rayon::join(|| scalar_matrix(space, |_| [inertia, viscosity]), || Divergence::new(space));
        divergence.assemble(space, &space.nodes);
        let (mut masses, volumes) = diagonal_masses(space, inertia);
        add_robin_term(input, &mut matrix, &mut masses);
        let mut diagonal: Vec<f64> =
            (0..space.nodes.len()).map(|node| matrix.get(node, node).copied().unwrap_or(0.0)).collect();
        space.partition.halo.update(&mut diagonal);

        let mut weights: Vec<f64> = diagonal.iter().flat_map(|entry| [entry.sqrt(); D]).collect();
        weights.extend(divergence.schur_diagonal(&inverse_where_free(constraints, 1.0, &diagonal)).map(f64::sqrt));
        halo.fill_ghosts(&mut weights, 0.0);
        let mut viscous_schur: Vec<f64> = volumes.iter().map(|volume| 2.0 * viscosity / volume).collect();
        for &vertex in input.pressure_rules.iter().flat_map(|rules| rules.idle_vertices()) {
            viscous_schur[vertex] = 0.0;
        }

        // Diffusion lowers the scaled spectrum where it outweighs inertia.
        let owned_nodes = (0..diagonal.len()).filter(|&node| space.partition.halo.owns(node));
        let mass_fractions = owned_nodes.map(|node| masses[node] / diagonal[node]).collect();
        let low_fraction = space.communicator().quantile(mass_fractions, IGNORED_NODES);
        let least_eigenvalue = LEAST_MASS_EIGENVALUE * low_fraction.sqrt();
        let velocity = || TwoLevel::new(&matrix, &constraints.two_level_nodes(space), least_eigenvalue);
        let schur = || (inertia > 0.0).then(|| inertial_schur_solver(input, &divergence, &masses));
        // All ranks must communicate in the same order.
        let (velocity, inertial_schur) =
            if space.communicator().is_distributed() { (velocity(), schur()) } else { rayon::join(velocity, schur) };
        Ok(Self {
            velocity: velocity?,
            inertial_schur: inertial_schur.transpose()?,
            divergence,
            viscous_schur,
            weights,
            spare_field: vec![[0.0; D]; space.nodes.len()],
            spare_pressure: volumes,
        })
    }
}

/// Returns the diagonal of the velocity's mass matrix times `inertia`, and the lumped mass matrix of the pressure.
fn diagonal_masses<const D: usize>(space: &Space<D>, inertia: f64) -> (Vec<f64>, Vec<f64>) {
    let mut masses = vec![0.0; space.nodes.len()];
    let mut volumes = vec![0.0; space.vertex_count()];
    for point in (0..space.cell_count()).flat_map(|cell| space.cell_points(&space.nodes, cell)) {
        for (&node, shape) in point.nodes.iter().zip(point.shape) {
            masses[node as usize] += inertia * point.weight * shape * shape;
        }
        for vertex in 0..=D {
            volumes[point.nodes[vertex] as usize] += point.weight * point.at[vertex];
        }
    }
    (masses, volumes)
}

/// Adds the interface's Robin term to `Â`, and its diagonal to `M̂`.
fn add_robin_term<const D: usize>(input: &PreconditionerInput<D>, matrix: &mut Matrix, masses: &mut [f64]) {
    for (row, column, mass) in input.interface.mass_entries() {
        let [row, column] = [row, column].map(|index| input.interface.nodes[index] as usize);
        if let Some(entry) = matrix.get_mut(row, column) {
            *entry += input.robin * mass;
        }
        if row == column {
            masses[row] += input.robin * mass;
        }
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
) -> Result<LinearSolver, Singular> {
    let space = input.space;
    // The diagonal alone answers a smooth load this many times too strongly.
    let lumping = if D == 2 { 1.6 } else { 2.6 };
    let mut inverse_masses = inverse_where_free(input.constraints, lumping, masses);
    space.partition.halo.fill_ghosts(&mut inverse_masses, [0.0; D]);
    let schur = divergence.schur(&inverse_masses);
    let mut blocks = match space.communicator().is_distributed() {
        // PETSc finds its own order.
        true => vec![0; schur.rows()],
        false => nested_dissection(schur.rows(), |vertex| row(&schur, vertex).0.iter().copied()),
    };
    if let Some(rules) = input.pressure_rules {
        rules.leave_out(space, &mut blocks);
    }
    LinearSolver::once(&schur, &blocks, &space.partition.vertex_halo, MatrixKind::Schur)
}

impl<const D: usize> Preconditioner<D> for FlowPreconditioner<D> {
    /// Only `B` must follow the mesh, because turning a cell leaves `Â` and `Ŝ` as they are.
    fn move_to(&mut self, space: &Space<D>, positions: &[[f64; D]]) {
        self.divergence.assemble(space, positions);
    }

    fn weights(&self) -> &[f64] {
        &self.weights
    }

    fn solve(&mut self, space: &Space<D>, constraints: &Constraints<D>, field: &mut [[f64; D]], pressure: &mut [f64]) {
        self.velocity.solve(field);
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
        self.velocity.solve(&mut self.spare_field);
        add_scaled(field.as_flattened_mut(), -1.0, self.spare_field.as_flattened());
    }
}
