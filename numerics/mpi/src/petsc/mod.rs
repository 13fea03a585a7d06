//! The declarations of PETSc's C functions, and safe wrappers for the global ones.
#![allow(unsafe_code, reason = "PETSc is a C library, and no maintained crate binds it")]

pub mod ffi;
pub mod library;
