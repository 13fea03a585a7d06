//! A sparse linear solver across ranks, by PETSc.
#![allow(unsafe_code, reason = "PETSc is a C library, and no maintained crate binds it")]

use std::ptr::null_mut;
use std::sync::atomic::Ordering;
use std::time::Instant;

use mpi::topology::SimpleCommunicator;
use mpi::traits::AsRaw;
use robin_fsi_solvers::Singular;
use robin_fsi_solvers::ranks::{GlobalSolver, MatrixKind, Ranks};

use crate::Mpi;
use crate::petsc::ffi::{self, Handle};
use crate::petsc::library::{PETSC_LOCK, Result, c_text, check, lock, set_default};

/// A flow's pivots take more room than MUMPS foresees.
const MUMPS: &[(&str, &str)] =
    &[("pc_type", "lu"), ("pc_factor_mat_solver_type", "mumps"), ("mat_mumps_icntl_14", "200")];
/// Coarsening and interpolation that keep the levels sparse in 3D, and a symmetric cycle of one sweep each way.
const BOOMERAMG: &[(&str, &str)] = &[
    ("pc_type", "hypre"),
    ("pc_hypre_boomeramg_coarsen_type", "HMIS"),
    ("pc_hypre_boomeramg_interp_type", "ext+i"),
    ("pc_hypre_boomeramg_P_max", "4"),
    ("pc_hypre_boomeramg_no_CF", "true"),
    ("pc_hypre_boomeramg_relax_type_down", "l1-Gauss-Seidel"),
    ("pc_hypre_boomeramg_relax_type_up", "backward-l1-Gauss-Seidel"),
];

/// A second cycle on the Schur complement costs less than the iterations that it saves.
const TWO_CYCLES: &[(&str, &str)] = &[("pc_hypre_boomeramg_max_iter", "2")];

fn defaults(task: MatrixKind) -> Vec<(&'static str, &'static str)> {
    let own = if task == MatrixKind::Schur { TWO_CYCLES } else { &[] };
    [&[("ksp_type", "preonly")][..], if task.is_exact() { MUMPS } else { BOOMERAMG }, own].concat()
}

fn prefix(task: MatrixKind) -> &'static str {
    match task {
        MatrixKind::Jacobian => "jacobian_",
        MatrixKind::Schur => "schur_",
        MatrixKind::Coarse => "coarse_",
        MatrixKind::Elastic => "elastic_",
        MatrixKind::CoarseFlow => "flow_",
    }
}

/// A matrix and its solver.
pub struct Solver {
    world: &'static Mpi,
    matrix: Handle,
    solver: Handle,
    right: Handle,
    solution: Handle,
    entries: usize,
    owned: usize,
}

// SAFETY: PETSc's objects are tied to no thread, and every use of them holds the lock.
unsafe impl Send for Solver {}
// SAFETY: a shared reference gives no access.
unsafe impl Sync for Solver {}

impl Solver {
    pub fn new(
        world: &'static Mpi,
        task: MatrixKind,
        owned: usize,
        mut rows: Vec<i32>,
        mut columns: Vec<i32>,
    ) -> Result<Self> {
        assert_eq!(rows.len(), columns.len());
        let _guard = lock(&PETSC_LOCK);
        let all = SimpleCommunicator::world().as_raw();
        for (name, value) in defaults(task) {
            set_default(&format!("-{}{name}", prefix(task)), value)?;
        }
        let [mut matrix, mut solver, mut right, mut solution] = [null_mut(); 4];
        let entries = rows.len();
        // SAFETY: each handle is made before it is used. Both lists have `entries` numbers, which PETSc may reorder.
        unsafe {
            check(ffi::MatCreate(all, &mut matrix))?;
            check(ffi::MatSetSizes(matrix, owned as i32, owned as i32, ffi::DETERMINE, ffi::DETERMINE))?;
            check(ffi::MatSetType(matrix, c"aij".as_ptr()))?;
            check(ffi::MatSetPreallocationCOO(matrix, entries as isize, rows.as_mut_ptr(), columns.as_mut_ptr()))?;
            check(ffi::MatCreateVecs(matrix, &mut solution, &mut right))?;
            check(ffi::KSPCreate(all, &mut solver))?;
            check(ffi::KSPSetOptionsPrefix(solver, c_text(prefix(task))?.as_ptr()))?;
            check(ffi::KSPSetOperators(solver, matrix, matrix))?;
            check(ffi::KSPSetFromOptions(solver))?;
        }
        Ok(Self { world, matrix, solver, right, solution, entries, owned })
    }

    /// Returns whether this rank has met no zero pivot.
    fn try_set_up(&mut self, values: &[f64]) -> Result<bool> {
        assert_eq!(values.len(), self.entries);
        let _guard = lock(&PETSC_LOCK);
        let mut preconditioner = null_mut();
        let mut reason = 0;
        // SAFETY: the handles are live, and there is a value for each entry.
        unsafe {
            check(ffi::MatSetValuesCOO(self.matrix, values.as_ptr(), ffi::INSERT_VALUES))?;
            check(ffi::KSPGetPC(self.solver, &mut preconditioner))?;
            // Without this call, PETSc would put off the factorisation until the next solve.
            check(ffi::KSPSetOperators(self.solver, self.matrix, self.matrix))?;
            check(ffi::KSPSetUp(self.solver))?;
            check(ffi::PCGetFailedReason(preconditioner, &mut reason))?;
        }
        if reason == ffi::PC_FACTOR_OUTMEMORY { Err("the factors found no room".to_owned()) } else { Ok(reason == 0) }
    }

    /// Discards a failed factorisation. PETSc would keep its reason, and MUMPS would refuse to factorise again. All ranks
    /// must call this.
    fn reset(&mut self) -> Result<()> {
        let _guard = lock(&PETSC_LOCK);
        let mut preconditioner = null_mut();
        // SAFETY: the handles are live.
        unsafe {
            check(ffi::KSPReset(self.solver))?;
            check(ffi::KSPGetPC(self.solver, &mut preconditioner))?;
            check(ffi::PCSetFailedReason(preconditioner, 0))
        }
    }

    /// Lends `work` this rank's entries of `vector`, which is one of this solver's.
    fn with_entries(&self, vector: Handle, work: impl FnOnce(&mut [f64])) -> Result<()> {
        let mut start = null_mut();
        // SAFETY: the vector has `owned` entries here, which are ours until they are restored.
        unsafe {
            check(ffi::VecGetArray(vector, &mut start))?;
            work(if self.owned > 0 { std::slice::from_raw_parts_mut(start, self.owned) } else { &mut [] });
            check(ffi::VecRestoreArray(vector, &mut start))
        }
    }

    fn try_solve(&mut self, vector: &mut [f64]) -> Result<()> {
        let _guard = lock(&PETSC_LOCK);
        self.with_entries(self.right, |right| right.copy_from_slice(vector))?;
        // SAFETY: the handles are live.
        check(unsafe { ffi::KSPSolve(self.solver, self.right, self.solution) })?;
        self.with_entries(self.solution, |solution| vector.copy_from_slice(solution))
    }
}

impl GlobalSolver for Solver {
    fn set_up(&mut self, values: &[f64]) -> std::result::Result<(), Singular> {
        let mut is_singular = [f64::from(!self.try_set_up(values).unwrap_or_else(|fault| self.world.give_up(&fault)))];
        self.world.largest(&mut is_singular);
        if is_singular == [0.0] {
            return Ok(());
        }
        self.reset().unwrap_or_else(|fault| self.world.give_up(&fault));
        Err(Singular)
    }

    fn solve(&mut self, vector: &mut [f64]) {
        let started = Instant::now();
        self.try_solve(vector).unwrap_or_else(|fault| self.world.give_up(&fault));
        self.world.record(|traffic| {
            traffic.global_solves += 1;
            traffic.global_seconds += started.elapsed().as_secs_f64();
        });
    }
}

impl Drop for Solver {
    fn drop(&mut self) {
        // This takes all ranks, and after a fault the others may not come.
        if std::thread::panicking() || self.world.has_failed.load(Ordering::SeqCst) {
            return;
        }
        let _guard = lock(&PETSC_LOCK);
        // SAFETY: the handles are live, and not used again.
        unsafe {
            ffi::KSPDestroy(&mut self.solver);
            ffi::VecDestroy(&mut self.right);
            ffi::VecDestroy(&mut self.solution);
            ffi::MatDestroy(&mut self.matrix);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_singular_matrix_does_not_spoil_the_next() {
        let world = Mpi::start().unwrap();
        let mut solver = Solver::new(world, MatrixKind::Jacobian, 2, vec![0, 0, 1, 1], vec![0, 1, 0, 1]).unwrap();
        for _ in 0..2 {
            assert!(solver.set_up(&[1.0, 1.0, 0.0, 0.0]).is_err());
            assert!(solver.set_up(&[2.0, 1.0, 1.0, 3.0]).is_ok());
            let mut vector = [4.0, 7.0];
            solver.solve(&mut vector);
            assert!((vector[0] - 1.0).abs() + (vector[1] - 2.0).abs() < 1e-12, "{vector:?}");
        }
        drop(solver);
        world.finalise();
    }
}
