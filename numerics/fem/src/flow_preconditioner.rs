//! An approximate inverse for the Jacobian `[A Bᵀ; B 0]` of a flow, by block elimination:
//!
//! ```text
//! u* = Â⁻¹ r_u        p = Ŝ⁻¹ (B u* - r_p)        u = u* - Â⁻¹ Bᵀ p
//! ```
//!
//! `Â` is inertia, diffusion and the Robin term, alike for each component. After Cahouet and Chabard,
//! `Ŝ⁻¹ = (B M̂⁻¹ Bᵀ)⁻¹ + 2 μ M_p⁻¹`, with diagonals for the inertia `M̂` and for the pressure's mass matrix `M_p`.
//! The first term serves small steps and the second slow viscous flow. Convection is left to GMRES.

use robin_fsi_solvers::vector::add_scaled;
use robin_fsi_solvers::{LEFT_OUT, LinearSolver, MatrixKind, Singular, TwoLevel, nested_dissection, row};

use crate::divergence::Divergence;
use crate::equations::Discrete;
use crate::{Constraints, Space, Surface, scalar_matrix};

/// The coefficients of the symmetric part of a flow's Jacobian.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FlowCoefficients {
    pub inertia: f64,
    pub viscosity: f64,
}

/// The least eigenvalue of a quadratic element's mass matrix over its diagonal.
const LEAST_MASS_EIGENVALUE: f64 = 0.25;

pub struct FlowPreconditioner<const D: usize> {
    velocity: TwoLevel,
    divergence: Divergence<D>,
    inertial_schur: Option<LinearSolver>,
    viscous_schur: Vec<f64>,
    weights: Vec<f64>,
    spare_field: Vec<[f64; D]>,
    spare_pressure: Vec<f64>,
}

impl<const D: usize> FlowPreconditioner<D> {
    /// `robin` is the coefficient on `interface`.
    pub fn new(
        discrete: &Discrete<D>,
        coefficients: FlowCoefficients,
        interface: &Surface,
        robin: f64,
    ) -> Result<Self, Singular> {
        let (Discrete { space, halo, constraints, loose, gauge, .. }, FlowCoefficients { inertia, viscosity }) =
            (discrete, coefficients);
        let (mut matrix, mut divergence) =
            rayon::join(|| scalar_matrix(space, |_| [inertia, viscosity]), || Divergence::new(space));
        divergence.assemble(space, &space.nodes);
        let (mut masses, mut volumes) = (vec![0.0; space.nodes.len()], vec![0.0; space.vertex_count()]);
        for point in (0..space.cell_count()).flat_map(|cell| space.cell_points(&space.nodes, cell)) {
            point
                .nodes
                .iter()
                .zip(point.shape)
                .for_each(|(&node, shape)| masses[node as usize] += inertia * point.weight * shape * shape);
            (0..=D).for_each(|vertex| volumes[point.nodes[vertex] as usize] += point.weight * point.at[vertex]);
        }
        let mut robins = vec![0.0; space.nodes.len()];
        for (a, b, mass) in interface.mass_entries() {
            let [a, b] = [a, b].map(|own| interface.nodes[own] as usize);
            matrix.get_mut(a, b).into_iter().for_each(|entry| *entry += robin * mass);
            robins[a] += if a == b { robin * mass } else { 0.0 };
        }
        let mut diagonal: Vec<f64> =
            (0..space.nodes.len()).map(|node| matrix.get(node, node).copied().unwrap_or(0.0)).collect();
        space.partition.halo.update(&mut diagonal);
        let inverse_where_free = |value: &dyn Fn(usize) -> f64| -> Vec<[f64; D]> {
            let of_node =
                |(node, fixed): (usize, &[bool; D])| fixed.map(|fixed| if fixed { 0.0 } else { 1.0 / value(node) });
            constraints.fixed().iter().enumerate().map(of_node).collect()
        };

        let mut weights: Vec<f64> = diagonal.iter().flat_map(|entry| [entry.sqrt(); D]).collect();
        weights.extend(divergence.schur_diagonal(&inverse_where_free(&|node| diagonal[node])).map(f64::sqrt));
        halo.fill_ghosts(&mut weights, 0.0);
        let is_idle = |vertex: usize| loose.idle.binary_search(&vertex).is_ok();
        let viscous_schur =
            (0..volumes.len()).map(|v| if is_idle(v) { 0.0 } else { 2.0 * viscosity / volumes[v] }).collect();

        // Diffusion lowers the scaled spectrum where it outweighs inertia. A few very small cells are left to GMRES.
        let owned = (0..diagonal.len()).filter(|&node| space.partition.halo.owns(node));
        let shares = owned.map(|node| (masses[node] + robins[node]) / diagonal[node]);
        let (low_share, is_distributed) =
            (space.communicator().quantile(shares.collect(), 0.02), space.communicator().is_distributed());
        let velocity = || TwoLevel::new(&matrix, &space.levels(constraints), LEAST_MASS_EIGENVALUE * low_share.sqrt());
        let inertial_schur = || {
            // The diagonal alone answers a smooth load this many times too strongly.
            let lumping = if D == 2 { 1.6 } else { 2.6 };
            let mut factors = inverse_where_free(&|node| lumping * (masses[node] + robins[node]));
            space.partition.halo.fill_ghosts(&mut factors, [0.0; D]);
            let schur = divergence.schur(&factors);
            let order = || nested_dissection(schur.rows(), |vertex| row(&schur, vertex).0.iter().copied());
            let mut blocks = if is_distributed { vec![0; schur.rows()] } else { order() };
            (0..blocks.len()).filter(|&vertex| is_idle(vertex)).for_each(|vertex| blocks[vertex] = LEFT_OUT);
            if gauge.is_some() {
                crate::problem::pin_last(&mut blocks, &space.partition.vertex_halo);
            }
            LinearSolver::once(&schur, &blocks, &space.partition.vertex_halo, MatrixKind::Schur)
        };
        let inertial_schur = || (inertia > 0.0).then(inertial_schur);
        // Ranks must talk in one order.
        let (velocity, inertial_schur) =
            if is_distributed { (velocity(), inertial_schur()) } else { rayon::join(velocity, inertial_schur) };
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

    /// Follows the mesh to `positions`. Only `B` needs to: turning a cell leaves `Â` and `Ŝ` as they are.
    pub fn follow(&mut self, space: &Space<D>, positions: &[[f64; D]]) {
        self.divergence.assemble(space, positions);
    }

    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    pub fn solve(
        &mut self,
        space: &Space<D>,
        constraints: &Constraints<D>,
        (field, pressure): (&mut [[f64; D]], &mut [f64]),
    ) {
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
