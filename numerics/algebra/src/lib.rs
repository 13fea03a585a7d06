//! Dense vectors that are spread over threads and ranks. The solvers and the coupling schemes both build on this crate.
//!
//! It is internal to robin-fsi, and its API may change in any release. The exception is the trait [`Ranks`], which
//! `robin-fsi-adapters` exports.

mod anderson;
pub mod parallel;
mod qr;
mod ranks;
pub mod simd;
pub mod vector;

pub use anderson::{Anderson, AndersonOptions};
pub use qr::UpdatedQr;
pub use ranks::{Ranks, SingleRank};
