//! Extends a vector field from a part of the boundary into the cells, by `div (k ∇d) = 0`, step after step.

use robin_fsi_fem::{Constraints, SolverOptions, Space, Surface, scalar_matrix};
use robin_fsi_solvers::vector::{add_scaled, in_pieces};
use robin_fsi_solvers::{
    Gmres, Halo, History, LEFT_OUT, LinearSolver, Matrix, MatrixKind, Singular, TwoLevel, parallel, row, row_times,
};

/// Where the flow's solves are inexact, the iterative extension leaves this share of its first error. The error only moves
/// nodes within the fluid, and the next call takes it up.
const INEXACT_REDUCTION: f64 = 0.1;

/// The field is given on an interface, and zero in the other directions that are constrained.
pub enum HarmonicExtension<const D: usize> {
    Direct(Box<Direct>),
    Iterative(Box<Iterative<D>>),
}

pub struct Direct {
    /// Components that are constrained alike share a factorisation.
    factorisations: Vec<LinearSolver>,
    /// The index of each component's factorisation.
    of_component: Vec<usize>,
    /// The entries of the matrix in the interface's columns and a free node's row: the row, the interface's own number, the value.
    interface_columns: Vec<(usize, usize, f64)>,
    change: Vec<f64>,
}

pub struct Iterative<const D: usize> {
    matrix: Matrix,
    boundary: Constraints<D>,
    two_level: TwoLevel,
    gmres: Gmres,
    tolerance: f64,
    /// The share of its first error that a solve may leave, whatever the tolerance.
    reduction: f64,
    /// The extensions of earlier steps, which make the first guess.
    history: History,
    correction: Vec<f64>,
    halo: Halo,
    /// The weights of the norms: one for an owned entry, and zero for a ghost.
    ones: Vec<f64>,
}

impl<const D: usize> HarmonicExtension<D> {
    /// `stiffness` is `k` in each cell.
    pub fn new(
        space: &Space<D>,
        interface: &Surface,
        boundary: Constraints<D>,
        stiffness: &[f64],
        options: SolverOptions,
    ) -> Result<Self, Singular> {
        let matrix = scalar_matrix(space, |cell| [0.0, stiffness[cell]]);
        let size = space.unknowns(false);
        let is_direct = options.method.is_direct(space.partition.whole_nodes, if D == 2 { 2_000_000 } else { 20_000 });
        // An oblique constraint ties the components together, which a scalar matrix's factors cannot.
        let communicator = space.communicator();
        if is_direct && space.has_elimination_order() && communicator.all(boundary.oblique().is_empty()) {
            let mut factorisations = Vec::new();
            let mut of_component = Vec::new();
            for i in 0..D {
                if let Some(like) =
                    (0..i).find(|&k| communicator.all(boundary.fixed().iter().all(|fixed| fixed[k] == fixed[i])))
                {
                    of_component.push(of_component[like]);
                    continue;
                }
                let of_node = space.elimination_blocks().iter().zip(boundary.fixed());
                let blocks: Vec<u32> = of_node.map(|(&block, fixed)| if fixed[i] { LEFT_OUT } else { block }).collect();
                of_component.push(factorisations.len());
                factorisations.push(LinearSolver::once(&matrix, &blocks, &space.partition.halo, MatrixKind::Jacobian)?);
            }
            let mut interface_columns = Vec::new();
            for (own, &node) in interface.nodes.iter().enumerate() {
                let (others, values) = row(&matrix, node as usize);
                interface_columns
                    .extend(others.iter().zip(values).map(|(&other, &value)| (other as usize, own, value)));
            }
            interface_columns.retain(|&(row, _, _)| boundary.fixed()[row].contains(&false));
            let change = vec![0.0; space.nodes.len()];
            return Ok(Self::Direct(Direct { factorisations, of_component, interface_columns, change }.into()));
        }
        let halo = space.halo_of_unknowns(false);
        let mut ones = vec![1.0; size];
        halo.fill_ghosts(&mut ones, 0.0);
        Ok(Self::Iterative(Box::new(Iterative {
            two_level: TwoLevel::new(&matrix, &boundary.two_level_nodes(space), 0.0)?,
            matrix,
            boundary,
            gmres: Gmres::new(size, halo.clone()),
            tolerance: options.tolerance.max(1e-13),
            reduction: if options.loosest_tolerance.is_some() { INEXACT_REDUCTION } else { 0.0 },
            history: History::new(vec![0.0; size]),
            correction: vec![0.0; size],
            halo,
            ones,
        })))
    }

    /// Moves `field`, which is an extension, to the one whose values on the interface are `target`.
    /// A new `step` lies that long after the last call; `None` amends the last call.
    pub fn follow(&mut self, interface: &Surface, target: &[[f64; D]], step: Option<f64>, field: &mut [[f64; D]]) {
        let impose = |field: &mut [[f64; D]]| {
            interface.nodes.iter().zip(target).for_each(|(&node, &value)| field[node as usize] = value);
        };
        match self {
            Self::Direct(direct) => {
                direct.add_change(interface, target, field);
                impose(field);
            }
            Self::Iterative(iterative) => {
                if let Some(step) = step {
                    iterative.history.push(
                        field.as_flattened(),
                        step,
                        iterative.ones.len(),
                        iterative.halo.communicator(),
                    );
                    iterative.history.predict(step, field.as_flattened_mut());
                }
                impose(field);
                iterative.improve(field);
            }
        }
    }
}

impl Direct {
    /// Solves for the change, so that the factors' rounding is relative to that.
    fn add_change<const D: usize>(&mut self, interface: &Surface, target: &[[f64; D]], field: &mut [[f64; D]]) {
        for i in 0..D {
            self.change.fill(0.0);
            for &(node, own, value) in &self.interface_columns {
                self.change[node] -= value * (target[own][i] - field[interface.nodes[own] as usize][i]);
            }
            self.factorisations[self.of_component[i]].solve(&mut self.change);
            in_pieces(field, |start, field| {
                field.iter_mut().zip(&self.change[start..]).for_each(|(value, change)| value[i] += change);
            });
        }
    }
}

impl<const D: usize> Iterative<D> {
    /// Any smooth extension serves, so one that falls short of the tolerance is no failure.
    fn improve(&mut self, field: &mut [[f64; D]]) {
        let Self { matrix, boundary, two_level, gmres, correction, halo, ones, .. } = self;
        halo.update(field.as_flattened_mut());
        let mut apply = |x: &[f64], product: &mut [f64]| {
            let product = product.as_chunks_mut::<D>().0;
            parallel::fill(2048, product, |node| row_times(matrix, node, x.as_chunks().0));
            boundary.remove_all(product);
            two_level.solve(product);
            boundary.remove_oblique(product);
        };
        for _ in 0..4 {
            apply(field.as_flattened(), correction);
            let size = halo.communicator().weighted_norm(correction, ones);
            let allowed = self.tolerance * halo.communicator().weighted_norm(field.as_flattened(), ones);
            let allowed = allowed.max(self.reduction * size);
            // The preconditioner is good enough to be a last step by itself.
            let remaining = if size > allowed {
                gmres.solve(&mut apply, ones, correction, allowed.max(1e-4 * size)).remaining
            } else {
                size
            };
            add_scaled(field.as_flattened_mut(), -1.0, correction);
            if remaining <= allowed {
                return;
            }
        }
    }
}
