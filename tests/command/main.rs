//! End-to-end tests of the command.

mod accuracy;
mod bad_input;
mod conditions;
mod dashpots;
mod failures;
mod iterative;
mod meshes;
mod orders;
mod output;
#[cfg(feature = "precice")]
mod precice;
mod pressure_wave;
mod roles;
mod study;
#[cfg_attr(not(feature = "precice"), allow(dead_code, reason = "some helpers serve only the preCICE tests"))]
mod support;
mod three_dimensions;
mod turek_hron;
