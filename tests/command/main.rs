//! End-to-end tests of the command.

mod bad_input;
mod conditions;
mod failures;
mod iterative;
mod meshes;
mod orders;
mod output;
#[cfg(feature = "precice")]
mod precice;
mod pressure_wave;
mod support;
mod three_dimensions;
mod turek_hron;
