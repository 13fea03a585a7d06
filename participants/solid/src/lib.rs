//! The solid participant: elastodynamics with quadratic elements.
//! This crate is internal to robin-fsi, and its API may change in any release.
//!
//! `flux.rs` has the equations, `build.rs` makes a solid from its settings, and `solid.rs` takes one time step.

mod build;
mod condition;
mod conditions;
mod coupling;
mod elastic_constants;
mod fibres;
mod fields;
mod flux;
mod follower;
mod law_name;
mod laws;
mod material;
mod model;
mod period;
mod plane_stress;
mod pressure;
mod prestress;
mod settings;
mod solid;
mod unloaded;

use robin_fsi_adapters::Role;
use robin_fsi_common::{Communicator, InterfaceMode, Setup, read_mesh};
use robin_fsi_input::{Document, Result};
pub use settings::SolidSettings;

/// Parses the settings in `document`, and builds this rank's part of the solid.
pub fn load(document: &Document, mode: InterfaceMode, communicator: Communicator) -> Result<Setup> {
    document.parse_and(|settings: SolidSettings| build(document, &settings, mode, communicator))
}

/// Checks `settings`, and builds this rank's part of the solid. The `document` only gives errors their place.
pub fn build(
    document: &Document,
    settings: &SolidSettings,
    mode: InterfaceMode,
    communicator: Communicator,
) -> Result<Setup> {
    let raw = read_mesh(&settings.mesh, Role::Solid, &document.root(), communicator)?;
    match raw.dimension() {
        2 => build::build_solid::<2>(document, settings, &raw, mode, communicator),
        _ => build::build_solid::<3>(document, settings, &raw, mode, communicator),
    }
}
