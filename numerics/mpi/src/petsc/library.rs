//! Starts and ends PETSc, and handles its errors and its options.

use std::ffi::{CStr, CString, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::ffi::{self, Text};

pub type Result<T> = std::result::Result<T, String>;

/// PETSc may be called by one thread at a time.
pub static PETSC_LOCK: Mutex<()> = Mutex::new(());
/// What PETSc said where its last error arose.
static LAST_ERROR: Mutex<String> = Mutex::new(String::new());

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn check(code: c_int) -> Result<()> {
    match code {
        0 => Ok(()),
        _ => Err(format!("PETSc failed with the code {code}: {}", std::mem::take(&mut *lock(&LAST_ERROR)).trim())),
    }
}

/// Takes the place of the trace that every rank would print.
unsafe extern "C" fn keep_error(
    _: mpi::ffi::MPI_Comm,
    _: c_int,
    _: Text,
    _: Text,
    code: c_int,
    repeat: c_int,
    message: Text,
    _: *mut c_void,
) -> c_int {
    if repeat == 0 && !message.is_null() {
        // SAFETY: PETSc passes a string that ends in a zero.
        *lock(&LAST_ERROR) = unsafe { CStr::from_ptr(message) }.to_string_lossy().into_owned();
    }
    code
}

/// Starts PETSc, which reads `PETSC_OPTIONS` and `.petscrc`. MPI must have been started.
pub fn start() -> Result<()> {
    let _guard = lock(&PETSC_LOCK);
    // SAFETY: null stands for the global options, which may be set before the start, and for no value and no context.
    unsafe {
        check(ffi::PetscOptionsSetValue(null_mut(), c"-no_signal_handler".as_ptr(), null()))?;
        check(ffi::PetscInitializeNoArguments())?;
        check(ffi::PetscPushErrorHandler(keep_error, null_mut()))
    }
}

pub fn finalise() {
    let _guard = lock(&PETSC_LOCK);
    // SAFETY: it has been started, and the run, which owned its objects, is over.
    unsafe { ffi::PetscFinalize() };
}

pub fn c_text(text: &str) -> Result<CString> {
    CString::new(text).map_err(|_| "an option holds a zero byte".to_owned())
}

/// Takes options as on a command line.
pub fn add_options(options: &str) -> Result<()> {
    // PETSc splits at spaces only, and passes over a word that is neither a name nor its value.
    let options = options.replace(char::is_whitespace, " ");
    stray_word(&options).map_or(Ok(()), |word| Err(format!("`{word}` is no option, since it lacks a dash")))?;
    let _guard = lock(&PETSC_LOCK);
    let options = c_text(&options)?;
    let mut has_log = 0;
    // SAFETY: PETSc copies from the strings, which end in a zero.
    unsafe {
        check(ffi::PetscOptionsInsertString(null_mut(), options.as_ptr()))?;
        // It looks for this one only as it starts.
        check(ffi::PetscOptionsHasName(null_mut(), null(), c"-log_view".as_ptr(), &mut has_log))?;
        if has_log == 0 { Ok(()) } else { check(ffi::PetscLogDefaultBegin()) }
    }
}

/// The first word outside of quotes that neither begins with a dash nor follows one that does.
fn stray_word(options: &str) -> Option<&str> {
    let mut follows_name = false;
    let mut words = options.split(['"', '\'']).step_by(2).flat_map(str::split_whitespace);
    words.find(|word| {
        let is_name = word.starts_with('-');
        let is_value = std::mem::replace(&mut follows_name, is_name);
        !is_name && !is_value
    })
}

/// Sets an option that the user has not. The caller holds the lock.
pub fn set_default(name: &str, value: &str) -> Result<()> {
    let name = c_text(name)?;
    let value = c_text(value)?;
    let mut has = 0;
    // SAFETY: PETSc copies from the strings, which end in a zero.
    unsafe {
        check(ffi::PetscOptionsHasName(null_mut(), null(), name.as_ptr(), &mut has))?;
        if has == 0 {
            check(ffi::PetscOptionsSetValue(null_mut(), name.as_ptr(), value.as_ptr()))?;
        }
        // Asking marks it as used.
        check(ffi::PetscOptionsHasName(null_mut(), null(), name.as_ptr(), &mut has))
    }
}

/// Something that PETSc has noticed in a run, and that the user should know.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Warning {
    /// Nothing has asked for the option of this name, which includes its dash. It may be misspelt.
    UnusedOption(String),
}

impl std::fmt::Display for Warning {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::UnusedOption(name) => write!(f, "PETSc has not used its option {name}"),
        }
    }
}

/// Asks PETSc for its warnings. Call this after the last solve, and before the ranks leave.
pub fn warnings() -> Vec<Warning> {
    unused_options().into_iter().map(Warning::UnusedOption).collect()
}

/// The options that nothing has asked for, as a misspelt one.
fn unused_options() -> Vec<String> {
    let _guard = lock(&PETSC_LOCK);
    let mut count = 0;
    let mut names = null_mut();
    let mut values = null_mut();
    // SAFETY: PETSc lends `count` strings, until they are given back.
    unsafe {
        if ffi::PetscOptionsLeftGet(null_mut(), &mut count, &mut names, &mut values) != 0 {
            return Vec::new();
        }
        let unused =
            (0..count as usize).map(|i| format!("-{}", CStr::from_ptr(*names.add(i)).to_string_lossy())).collect();
        ffi::PetscOptionsLeftRestore(null_mut(), &mut count, &mut names, &mut values);
        unused
    }
}
