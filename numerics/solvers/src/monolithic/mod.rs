//! An approximate inverse for the whole Jacobian of a vector field and its pressure, on Taylor-Hood elements.
//!
//! It solves on linear elements directly, and then applies an incomplete factorisation to the remaining residual. Both
//! steps come from the assembled Jacobian, so they know its convection, its upwinding and its viscosity. The whole is
//! one fixed linear map, in single precision.
//!
//! On MPI ranks, each rank factorises the rows of its own nodes and of its ghosts, and keeps the solution at its own. That
//! is the restricted additive Schwarz method.

mod block;
mod block_rows;
mod coarse;
mod colouring;
mod incomplete;
mod mixed_nodes;
mod scaled_matrix;

use std::array::from_fn;

use block::{PRESSURE, Unknowns};
use coarse::Coarse;
use colouring::Colouring;
use incomplete::IncompleteLu;
pub use mixed_nodes::MixedNodes;
use scaled_matrix::ScaledMatrix;

use crate::direct::{scrambled, single};
use crate::vector::add_scaled;
use crate::{Halo, Matrix, Singular, parallel, row_times};

const NODES_PER_TASK: usize = 2048;
/// An incomplete factorisation is unstable where convection outweighs the diagonal. The pivots are therefore raised to
/// the first of these multiples of a row's convection with which a trial solve succeeds.
const DOMINANCES: [f64; 4] = [0.35, 0.7, 1.4, 2.8];
/// A trial solve fails if its error is more than this many times its answer.
const LARGEST_TRIAL_ERROR: f64 = 30.0;

pub struct Monolithic<const D: usize> {
    order: Colouring,
    coarse: Coarse,
    smoother: IncompleteLu,
    /// The factor that scales each unknown of each node, and the same for the vector of unknowns.
    node_scales: Vec<[f64; 4]>,
    scales: Vec<f64>,
    weights: Vec<f64>,
    /// The halos of the nodes and of the unknowns.
    node_halo: Halo,
    halo: Halo,
    /// A scaled vector by nodes, and in the colouring's order.
    by_node: Vec<Unknowns>,
    in_order: Vec<Unknowns>,
}

impl<const D: usize> Monolithic<D> {
    /// A row of `jacobian` lists the `D` components of each neighbouring node, and then the pressure of each neighbouring
    /// vertex. `stabilisation` makes the coarse pressure's matrix from the size of each node's pivot. The result takes
    /// over what it can from the `earlier` one of the same problem.
    pub fn new(
        jacobian: &Matrix,
        mixed: &MixedNodes<D>,
        stabilisation: impl Fn(&[f64]) -> Matrix,
        earlier: Option<Self>,
    ) -> Result<Self, Singular> {
        let mut kept = earlier.map(|earlier| (earlier.order, earlier.coarse.into_factors()));
        for dominance in DOMINANCES {
            let matrix = ScaledMatrix::new(jacobian, mixed, dominance);
            let (order, factors) = kept.take().unzip();
            let order = order.unwrap_or_else(|| {
                Colouring::new(mixed.nodes.ends, mixed.vertex_count(), |node| matrix.neighbours(node))
            });
            let as_unknowns = |values: &[[f64; 4]]| -> Vec<f64> {
                let pressures = values[..mixed.vertex_count()].iter().map(|values| values[PRESSURE]);
                let mut all: Vec<f64> =
                    values.iter().flat_map(|values| &values[..D]).copied().chain(pressures).collect();
                mixed.halo.fill_ghosts(&mut all, 0.0);
                all
            };
            let mut this = Self {
                coarse: Coarse::new(&matrix, mixed, &stabilisation(&matrix.pivots), factors)?,
                smoother: IncompleteLu::new(&matrix, &order),
                scales: as_unknowns(&matrix.scales),
                weights: as_unknowns(&matrix.weights),
                by_node: vec![[0.0; 4]; order.nodes.len()],
                in_order: vec![[0.0; 4]; order.nodes.len()],
                node_scales: matrix.scales,
                node_halo: mixed.nodes.halo.clone(),
                halo: mixed.halo.clone(),
                order,
            };
            if this.trial_error(jacobian) <= LARGEST_TRIAL_ERROR {
                return Ok(this);
            }
            kept = Some((this.order, this.coarse.into_factors()));
        }
        Err(Singular)
    }

    /// Roughly how many iterations of a Krylov method take as long as a new preconditioner, with its assembly.
    pub fn cost_in_iterations(&self) -> usize {
        // The coarse solve is about a quarter of an iteration.
        40 + self.coarse.cost_in_solves() / 4
    }

    /// The square roots of the pivots. They give all unknowns one unit.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Replaces the right-hand side `vector` by an approximate solution, which is zero where prescribed.
    pub fn solve(&mut self, vector: &mut [f64]) {
        // Single precision has little range, so it sees a right-hand side of length one.
        let length = self.halo.communicator().weighted_norm(vector, &self.scales);
        if length < 1e-150 {
            return vector.fill(0.0);
        }
        let Self { order, coarse, smoother, node_scales, by_node, in_order, node_halo, .. } = self;
        let (field, pressure) = vector.split_at_mut(D * by_node.len());
        let field = field.as_chunks_mut::<D>().0;
        let reciprocal = 1.0 / length;
        parallel::fill(NODES_PER_TASK, by_node, |node| {
            let entry = |i: usize| if i == PRESSURE { pressure.get(node) } else { field[node].get(i) };
            from_fn(|i| single(entry(i).unwrap_or(&0.0) * node_scales[node][i] * reciprocal))
        });
        node_halo.fill_ghosts(by_node, [0.0; 4]);
        coarse.solve(by_node);
        node_halo.update(by_node);
        parallel::fill(NODES_PER_TASK, in_order, |place| by_node[order.nodes[place] as usize]);
        smoother.solve(in_order);
        let solution = |node: usize| -> [f64; 4] {
            let [smooth, rough] = [coarse.solution_at(node), in_order[order.places[node] as usize]];
            from_fn(|i| f64::from(smooth[i] + rough[i]) * node_scales[node][i] * length)
        };
        parallel::fill(NODES_PER_TASK, field, |node| {
            let values = solution(node);
            from_fn(|i| values[i])
        });
        parallel::fill(NODES_PER_TASK, pressure, |vertex| solution(vertex)[PRESSURE]);
        self.halo.update(vector);
    }

    /// The relative error of a solve whose answer is known.
    fn trial_error(&mut self, jacobian: &Matrix) -> f64 {
        let mut answer: Vec<f64> =
            self.scales.iter().enumerate().map(|(index, scale)| scale * scrambled(index)).collect();
        self.halo.update(&mut answer);
        let mut solved = vec![0.0; answer.len()];
        parallel::fill(NODES_PER_TASK, &mut solved, |index| row_times::<1>(jacobian, index, answer.as_chunks().0)[0]);
        self.solve(&mut solved);
        add_scaled(&mut solved, -1.0, &answer);
        let norm = |vector: &[f64]| self.halo.communicator().weighted_norm(vector, &self.weights);
        norm(&solved) / norm(&answer).max(1e-300)
    }
}
