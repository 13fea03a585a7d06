//! The parts of a problem that stay from step to step, and the inverse of its Jacobian.

use std::sync::Arc;

use robin_fsi_solvers::{
    Halo, LEFT_OUT, LinearSolver, Matrix, MatrixKind, MixedNodes, Monolithic, Singular, TwoLevel, row,
};

use crate::assembly::Jacobian;
use crate::method::monolithic_fits;
use crate::pressure::pressure_stabilisation;
use crate::{CellLoop, Constraints, Preconditioner, PressureRules, Space};

pub struct Discretisation<const D: usize> {
    pub space: Arc<Space<D>>,
    /// The halo for a vector of unknowns.
    pub halo: Halo,
    pub cells: CellLoop<D>,
    pub constraints: Constraints<D>,
    /// This is `None` if the problem has no pressure.
    pub pressure_rules: Option<Box<dyn PressureRules<D>>>,
    /// The inverse is made at the first solve, so that checking a case is quick.
    pub inverse: Option<Inverse<D>>,
    /// Whether the iterative path takes the monolithic preconditioner. This is `None` until the question comes up.
    pub is_monolithic: Option<bool>,
    /// Whether solves need only a few digits, so that rough factors serve.
    pub is_inexact: bool,
    /// Whether a cell was inverted when the residual was last evaluated.
    pub has_inverted_cell: bool,
}

/// An exact or approximate inverse of an earlier Jacobian. It serves until the iteration slows down.
pub enum Inverse<const D: usize> {
    /// The Jacobian is kept only for its memory, and only if that is small.
    Direct(Option<Jacobian<D>>, LinearSolver),
    OfPhysics(Box<dyn Preconditioner<D>>),
    Monolithic(Box<Monolithic<D>>),
    TwoLevel {
        solver: TwoLevel,
        weights: Vec<f64>,
    },
}

impl<const D: usize> Discretisation<D> {
    pub fn has_pressure(&self) -> bool {
        self.pressure_rules.is_some()
    }

    /// Applies the kept inverse to a residual.
    pub fn invert(&mut self, vector: &mut [f64]) {
        let Self { space, constraints, pressure_rules, inverse, .. } = self;
        let (field, pressure) = space.split_mut(vector);
        constraints.remove_all(field);
        if let Some(rules) = pressure_rules {
            rules.make_solvable(space, pressure);
        }
        match inverse {
            Some(Inverse::Direct(_, factorisation)) => factorisation.solve(vector),
            Some(Inverse::OfPhysics(preconditioner)) => preconditioner.solve(space, constraints, field, pressure),
            Some(Inverse::Monolithic(preconditioner)) => preconditioner.solve(vector),
            Some(Inverse::TwoLevel { solver, .. }) => solver.solve(field),
            None => {}
        }
        constraints.remove_oblique(space.split_mut(vector).0);
    }

    /// Decides once whether to change to the monolithic preconditioner, and returns true if the change is due now.
    pub fn turn_monolithic(&mut self) -> bool {
        if self.is_monolithic.is_some() {
            return false;
        }
        *self.is_monolithic.insert(monolithic_fits(&self.space))
    }

    /// The monolithic preconditioner for this `jacobian`. It takes over what it can from the `earlier` one.
    pub fn monolithic(&self, jacobian: &Matrix, earlier: Option<Monolithic<D>>) -> Result<Monolithic<D>, Singular> {
        let Self { space, constraints, pressure_rules, .. } = self;
        let rules = pressure_rules.as_deref().ok_or(Singular)?;
        let nodes = constraints.two_level_nodes(space);
        let mut pressure_order = nodes.vertex_order.to_vec();
        rules.leave_out(space, &mut pressure_order);
        let mixed = MixedNodes {
            nodes,
            halo: &self.halo,
            idle_vertices: rules.idle_vertices(),
            pressure_order: &pressure_order,
            may_be_rough: self.is_inexact,
        };
        Monolithic::new(jacobian, &mixed, |pivots| pressure_stabilisation(space, constraints, pivots), earlier)
    }

    /// Finds the Jacobian's pattern and the order of elimination. The pressures at `late_vertices` are eliminated after
    /// all vector unknowns around them.
    pub fn analyse(&self, late_vertices: &[usize]) -> (Jacobian<D>, LinearSolver) {
        let space = &*self.space;
        let has_pressure = self.has_pressure();
        let (jacobian, node_blocks) = rayon::join(|| Jacobian::new(space, has_pressure), || space.elimination_blocks());
        let block_of = |unknown: usize| node_blocks[space.node_of_unknown(unknown)];
        let mut blocks: Vec<u32> = (0..jacobian.matrix.rows())
            .map(|unknown| if self.constraints.is_fixed(unknown) { LEFT_OUT } else { block_of(unknown) })
            .collect();
        if let Some(rules) = &self.pressure_rules {
            let first_pressure = space.unknowns(false);
            for vertex in rules.late_vertices().iter().chain(late_vertices) {
                let (neighbours, _) = row(&jacobian.matrix, first_pressure + vertex);
                let last_block = neighbours.iter().map(|&unknown| block_of(unknown as usize)).max();
                blocks[first_pressure + vertex] = last_block.unwrap_or(LEFT_OUT);
            }
            rules.leave_out(space, &mut blocks[first_pressure..]);
        }
        let mut factorisation = LinearSolver::new(&jacobian.matrix, &blocks, &self.halo, MatrixKind::Jacobian);
        if self.is_inexact {
            factorisation.allow_half_precision();
        }
        (jacobian, factorisation)
    }
}
