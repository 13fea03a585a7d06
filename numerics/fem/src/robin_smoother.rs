//! Satisfies the Robin condition after an iterative solve.
//!
//! A coupling takes the traction from that condition, as `t = g - L v`. Where `L` is large, this magnifies the error that
//! GMRES leaves in `v` many times, and the coupling's iteration then hardly converges. So the velocity on the interface gets
//! one more correction `δ`, which removes the residual `r` of its own rows:
//!
//! ```text
//! (L M + K) δ = r
//! ```
//!
//! `M` is the interface's mass matrix, and the diagonal `K` stands for the rest of the Jacobian.

use crate::discretisation::Discretisation;
use crate::{CellLoop, Surface};

/// The eigenvalues of a quadratic facet's mass matrix over its diagonal lie in this interval.
const SPECTRUM: [f64; 2] = [0.35, 2.2];
/// These sweeps of Chebyshev's iteration leave about a hundredth of the residual.
const SWEEPS: usize = 6;
/// `K` is this multiple of the true diagonal, so that `δ` does not overshoot where `L` is small.
const DIAGONAL_FACTOR: f64 = 2.0;

pub struct RobinSmoother<const D: usize> {
    /// The cells that touch the interface.
    pub cells: CellLoop<D>,
    /// The caller puts the residual here. It has room for all unknowns, but only those on the interface count.
    pub residual: Vec<f64>,
    /// The last sweep's part of `δ`. It is zero away from the interface.
    step: Vec<[f64; D]>,
    /// The diagonal of `M` at each node of the interface.
    masses: Vec<f64>,
}

impl<const D: usize> RobinSmoother<D> {
    pub fn new(discretisation: &Discretisation<D>, interface: &Surface) -> Self {
        let mut masses = vec![0.0; interface.nodes.len()];
        for (row, _, mass) in interface.mass_entries().filter(|(row, column, _)| row == column) {
            masses[row] += mass;
        }
        let space = &discretisation.space;
        Self {
            cells: CellLoop::around(space, &interface.nodes),
            residual: vec![0.0; space.unknowns(discretisation.has_pressure())],
            step: vec![[0.0; D]; space.nodes.len()],
            masses,
        }
    }

    /// Takes `δ` off the unknowns `x`. The squares of the `weights` are the Jacobian's diagonal, or zero for a ghost.
    pub fn correct(
        &mut self,
        discretisation: &Discretisation<D>,
        interface: &Surface,
        robin: f64,
        weights: &[f64],
        x: &mut [f64],
    ) {
        let Discretisation { space, constraints, .. } = discretisation;
        let (residual, _) = space.split_mut(&mut self.residual);
        let (velocity, _) = space.split_mut(x);
        let nodes = || interface.nodes.iter().map(|&node| node as usize).zip(&self.masses);
        let rest_of_diagonal =
            |node: usize, mass: f64| DIAGONAL_FACTOR * (weights[D * node].powi(2) - robin * mass).max(0.0);
        let centre = (SPECTRUM[1] + SPECTRUM[0]) / 2.0;
        let half_width = (SPECTRUM[1] - SPECTRUM[0]) / 2.0;
        let mut rho = half_width / centre;
        let [mut kept, mut gain] = [0.0, 1.0 / centre];
        for _ in 0..SWEEPS {
            constraints.remove_all(residual);
            for (node, &mass) in nodes() {
                let diagonal = robin * mass + rest_of_diagonal(node, mass);
                self.step[node] =
                    std::array::from_fn(|i| kept * self.step[node][i] + gain * residual[node][i] / diagonal);
            }
            space.partition.halo.update(&mut self.step);
            interface.add_mass_product(residual, -robin, &self.step);
            for (node, &mass) in nodes() {
                for i in 0..D {
                    residual[node][i] -= rest_of_diagonal(node, mass) * self.step[node][i];
                    velocity[node][i] -= self.step[node][i];
                }
            }
            let next = 1.0 / (2.0 * centre / half_width - rho);
            [kept, gain] = [rho * next, 2.0 * next / half_width];
            rho = next;
        }
    }
}
