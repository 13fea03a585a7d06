//! The kept inverse of an assembled matrix: our own factors, or PETSc's solver among ranks.

mod distributed;
mod gathered;

use distributed::Distributed;

use crate::ranks::{Halo, MatrixKind};
use crate::{Factorisation, Matrix, Singular};

/// Roughly how many solves MUMPS takes for a factorisation.
const DISTRIBUTED_COST: usize = 15;

pub enum LinearSolver {
    Own(Box<Factorisation>),
    Distributed(Box<Distributed>),
}

impl LinearSolver {
    /// The arguments are those of a [`Factorisation`]. Among ranks, the blocks are those of the whole mesh. If all that
    /// are not left out are zero, or if the matrix is large, PETSc solves it in an order of its own.
    ///
    /// A rank gives a Jacobian's owned rows. Any other matrix is the sum of the ranks'.
    pub fn new(pattern: &Matrix, block_of: &[u32], halo: &Halo, task: MatrixKind) -> Self {
        match halo.communicator().0 {
            Some(world) => Self::Distributed(Distributed::new(world, pattern, block_of, halo, task).into()),
            None => Self::Own(Factorisation::new(pattern, block_of).into()),
        }
    }

    /// Makes and factorises the solver for a matrix that never changes.
    pub fn once(matrix: &Matrix, block_of: &[u32], halo: &Halo, task: MatrixKind) -> Result<Self, Singular> {
        if !halo.communicator().is_distributed() {
            return Ok(Self::Own(Factorisation::once(matrix, block_of)?.into()));
        }
        let mut solver = Self::new(matrix, block_of, halo, task);
        solver.factorise(matrix).map(|()| solver)
    }

    /// See [`Factorisation::allow_half_precision`]. It changes nothing where PETSc solves.
    pub fn allow_half_precision(&mut self) {
        match self {
            Self::Own(own) => own.allow_half_precision(),
            Self::Distributed(distributed) => distributed.allow_half_precision(),
        }
    }

    pub fn factorise(&mut self, matrix: &Matrix) -> Result<(), Singular> {
        match self {
            Self::Own(own) => own.factorise(matrix),
            Self::Distributed(distributed) => distributed.set_up(matrix),
        }
    }

    /// Replaces the right-hand side, of which the owned entries count, by the solution.
    pub fn solve(&mut self, vector: &mut [f64]) {
        match self {
            Self::Own(own) => own.solve(vector),
            Self::Distributed(distributed) => distributed.solve(vector),
        }
    }

    /// See [`Factorisation::weights`]. A ghost's is zero.
    pub fn weights(&self) -> &[f64] {
        match self {
            Self::Own(own) => own.weights(),
            Self::Distributed(distributed) => &distributed.weights,
        }
    }

    pub fn cost_in_solves(&self) -> usize {
        if let Self::Own(own) = self { own.cost_in_solves() } else { DISTRIBUTED_COST }
    }
}
