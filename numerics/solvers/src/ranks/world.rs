//! What MPI and PETSc provide. All ranks make the same calls, in the same order.

use robin_fsi_algebra::Ranks;

use crate::Singular;

/// What goes to one neighbour, and room for just what comes from it.
#[derive(Debug)]
pub struct HaloMessage {
    pub rank: usize,
    pub outgoing: Vec<f64>,
    pub incoming: Vec<f64>,
}

/// What a matrix is, which decides how it is solved across ranks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MatrixKind {
    /// The Jacobian of a whole problem.
    Jacobian,
    /// A flow's Schur complement, which is like a Laplacian.
    Schur,
    /// The coarse level of a scalar matrix, and that of an elastic one.
    Coarse,
    Elastic,
    /// The coarse level of a flow's monolithic preconditioner.
    CoarseFlow,
}

impl MatrixKind {
    /// Whether it is factorised. The others get multigrid.
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Jacobian | Self::Elastic | Self::CoarseFlow)
    }
}

/// One rank's communication so far.
#[derive(Debug, Clone, Copy, Default)]
pub struct Traffic {
    pub reductions: u64,
    /// The exchanges of ghost values. `messages` and `numbers` count what this rank has sent in them.
    pub exchanges: u64,
    pub messages: u64,
    pub numbers: u64,
    pub global_solves: u64,
    pub global_seconds: f64,
}

/// The [`Ranks`] of a participant under MPI, with what its solvers need beyond reductions.
pub trait World: Ranks + Sync {
    /// The number of ranks, under MPI's name for it.
    fn size(&self) -> usize {
        self.count()
    }

    fn exchange(&self, messages: &mut [HaloMessage]);

    /// The values of one rank after another on rank 0, and none on the others.
    fn gather(&self, values: &[f64]) -> Vec<f64>;

    /// The text of rank 0.
    fn broadcast(&self, text: String) -> String;

    /// The fault of the lowest rank that has one. A rank that waits in vain with its own ends them all.
    fn first_error(&self, own: Option<String>) -> Option<String>;

    /// Makes the solver for a matrix whose entries are the sums of those that the ranks give for these `rows` and `columns`. Unknowns are
    /// numbered rank after rank, and this one has `owned` of them.
    fn solver(
        &'static self,
        task: MatrixKind,
        owned: usize,
        rows: Vec<i32>,
        columns: Vec<i32>,
    ) -> Box<dyn GlobalSolver>;

    fn traffic(&self) -> Traffic;
}

pub trait GlobalSolver: Send + Sync {
    /// Lets the solves be rough, if this solver gains from that. A `set_up` must follow.
    fn allow_half_precision(&mut self) {}

    /// Takes new values for this rank's entries.
    fn set_up(&mut self, values: &[f64]) -> Result<(), Singular>;

    /// Replaces this rank's part of the right-hand side by that of the solution.
    fn solve(&mut self, vector: &mut [f64]);
}
