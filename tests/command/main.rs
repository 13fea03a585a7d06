//! End-to-end tests of the command.

mod accuracy;
mod bad_input;
mod beats;
mod blood_flow;
mod check;
mod conditions;
mod damaged;
mod dashpots;
mod failures;
mod fibres;
mod grown_wall;
mod incompressible;
mod inputs;
mod integrators;
mod iterative;
mod materials;
mod mesh_motion;
mod meshes;
mod names;
mod official;
mod orders;
mod output;
#[cfg(feature = "precice")]
mod precice;
mod pressure_wave;
mod prestress;
#[cfg(feature = "mpi")]
mod ranks;
mod readers;
#[cfg(unix)]
mod restart;
mod roles;
mod saved;
mod starter;
mod steady;
mod study;
#[cfg_attr(
    not(all(feature = "precice", feature = "mpi")),
    allow(dead_code, reason = "some helpers serve only those tests")
)]
mod support;
mod three_dimensions;
mod turek_hron;
mod units;
mod untuned;
mod verdict;
mod viscosity;
mod xml_changes;
