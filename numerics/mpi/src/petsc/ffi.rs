//! The few functions of PETSc that are used, for real doubles and 32-bit indices. Each returns an error code.

use std::ffi::{c_char, c_int, c_void};

use mpi::ffi::MPI_Comm;

/// Any of PETSc's objects.
pub type Handle = *mut c_void;
pub type Text = *const c_char;
type Handler = unsafe extern "C" fn(MPI_Comm, c_int, Text, Text, c_int, c_int, Text, *mut c_void) -> c_int;

pub const DETERMINE: i32 = -1;
pub const INSERT_VALUES: c_int = 1;
pub const PC_FACTOR_OUTMEMORY: c_int = 3;

unsafe extern "C" {
    pub fn PetscInitializeNoArguments() -> c_int;
    pub fn PetscFinalize() -> c_int;
    pub fn PetscLogDefaultBegin() -> c_int;
    pub fn PetscPushErrorHandler(handler: Handler, context: *mut c_void) -> c_int;

    pub fn PetscOptionsSetValue(options: Handle, name: Text, value: Text) -> c_int;
    pub fn PetscOptionsInsertString(options: Handle, text: Text) -> c_int;
    pub fn PetscOptionsHasName(options: Handle, prefix: Text, name: Text, has: *mut c_int) -> c_int;
    pub fn PetscOptionsLeftGet(
        options: Handle,
        count: *mut i32,
        names: *mut *mut Text,
        values: *mut *mut Text,
    ) -> c_int;
    pub fn PetscOptionsLeftRestore(
        options: Handle,
        count: *mut i32,
        names: *mut *mut Text,
        values: *mut *mut Text,
    ) -> c_int;

    pub fn MatCreate(communicator: MPI_Comm, matrix: *mut Handle) -> c_int;
    pub fn MatSetSizes(matrix: Handle, rows: i32, columns: i32, all_rows: i32, all_columns: i32) -> c_int;
    pub fn MatSetType(matrix: Handle, kind: Text) -> c_int;
    pub fn MatSetPreallocationCOO(matrix: Handle, count: isize, rows: *mut i32, columns: *mut i32) -> c_int;
    pub fn MatSetValuesCOO(matrix: Handle, values: *const f64, mode: c_int) -> c_int;
    pub fn MatCreateVecs(matrix: Handle, right: *mut Handle, left: *mut Handle) -> c_int;
    pub fn MatDestroy(matrix: *mut Handle) -> c_int;

    pub fn VecGetArray(vector: Handle, values: *mut *mut f64) -> c_int;
    pub fn VecRestoreArray(vector: Handle, values: *mut *mut f64) -> c_int;
    pub fn VecDestroy(vector: *mut Handle) -> c_int;

    pub fn KSPCreate(communicator: MPI_Comm, solver: *mut Handle) -> c_int;
    pub fn KSPSetOptionsPrefix(solver: Handle, prefix: Text) -> c_int;
    pub fn KSPSetOperators(solver: Handle, matrix: Handle, preconditioned: Handle) -> c_int;
    pub fn KSPSetFromOptions(solver: Handle) -> c_int;
    pub fn KSPSetUp(solver: Handle) -> c_int;
    pub fn KSPSolve(solver: Handle, right: Handle, solution: Handle) -> c_int;
    pub fn KSPGetPC(solver: Handle, preconditioner: *mut Handle) -> c_int;
    pub fn KSPReset(solver: Handle) -> c_int;
    pub fn KSPDestroy(solver: *mut Handle) -> c_int;
    pub fn PCSetFailedReason(preconditioner: Handle, reason: c_int) -> c_int;
    pub fn PCGetFailedReason(preconditioner: Handle, reason: *mut c_int) -> c_int;
}
