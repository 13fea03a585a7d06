//! Describes what a case would do, without solving it. Each function returns lines for `robin-fsi check` to print.
//! This crate is internal to robin-fsi, and its API may change in any release.

mod geometry;
mod memory;
mod mesh_quality;
mod scales;
mod survey;

pub use geometry::describe_geometry;
pub use memory::describe_memory;
pub use scales::describe_scales;
pub use survey::survey_config;
