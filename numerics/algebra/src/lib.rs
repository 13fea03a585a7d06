//! Dense vectors that are spread over threads and ranks. The solvers and the coupling schemes both build on this crate.
//!
//! It is internal to robin-fsi, and its API may change in any release. The exception is the trait [`Ranks`], which
//! `robin-fsi-adapters` exports.

pub mod parallel;
mod ranks;
pub mod simd;
pub mod vector;

pub use ranks::{Ranks, SingleRank};
