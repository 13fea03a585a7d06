//! Sparse and nonlinear solvers. Internal to robin-fsi: the API may change in any release.

mod direct;
mod dirichlet;
mod gmres;
mod graph;
mod history;
mod linear;
mod monolithic;
mod newton;
mod newton_krylov;
mod progress;
pub mod ranks;
mod system;
mod two_level;

pub use direct::{FactorSize, Factorisation, LARGEST_KEPT_BYTES, LEFT_OUT, Singular};
pub use dirichlet::DirichletSolver;
pub use gmres::Gmres;
pub use graph::{nested_dissection, partition};
pub use history::History;
pub use linear::LinearSolver;
pub use monolithic::{MixedNodes, Monolithic};
pub use newton::Newton;
pub use newton_krylov::NewtonKrylov;
pub use progress::{Progress, Report};
pub use ranks::{Communicator, Halo, MatrixKind};
pub use robin_fsi_algebra::{Anderson, AndersonOptions, parallel, simd, vector, vectorised};
pub use system::{Counts, Limits, MatrixFree, Stop, System};
pub use two_level::{Nodes, TwoLevel};

/// A sparse matrix in compressed rows.
pub type Matrix = sprs::CsMatI<f64, u32, usize>;

/// The columns and values of row `index`.
#[inline(always)]
pub fn row(matrix: &Matrix, index: usize) -> (&[u32], &[f64]) {
    let span = matrix.indptr().outer_inds_sz(index);
    (&matrix.indices()[span.clone()], &matrix.data()[span])
}

/// Row `index` of `matrix` times a field with `N` components a node. The product of sprs is slower, as
/// `benches/sparse.rs` shows, and takes only one component.
#[inline(always)]
pub fn row_times<const N: usize>(matrix: &Matrix, index: usize, field: &[[f64; N]]) -> [f64; N] {
    let (columns, values) = row(matrix, index);
    let mut sum = [0.0; N];
    for (&column, &value) in columns.iter().zip(values) {
        for k in 0..N {
            sum[k] += value * field[column as usize][k];
        }
    }
    sum
}
