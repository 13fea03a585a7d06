//! The fluid participant: incompressible flow with Taylor-Hood elements on a moving mesh.
//! This crate is internal to robin-fsi, and its API may change in any release.
//!
//! `flux.rs` has the equations, `build.rs` makes a fluid from its settings, and `fluid.rs` takes one time step.

mod beats;
mod build;
mod condition;
mod conditions;
mod coupling;
mod failure;
mod fields;
mod fluid;
mod flux;
mod hydrostatics;
mod inlet_profile;
mod mass_balance;
mod material;
mod mesh_motion;
mod model;
mod moving_mesh;
mod open_boundaries;
mod pressure;
mod settings;
mod viscosity;

pub use flux::Flow;
pub use material::FluidMaterial;
pub use pressure::FlowPressureRules;
use robin_fsi_adapters::Role;
use robin_fsi_common::{Communicator, InterfaceMode, Setup, read_mesh};
use robin_fsi_input::{Document, Result};
pub use settings::FluidSettings;
pub use viscosity::Viscosity;

/// Parses the settings in `document`, and builds this rank's part of the fluid.
pub fn load(document: &Document, mode: InterfaceMode, communicator: Communicator) -> Result<Setup> {
    document.parse_and(|settings: FluidSettings| build(document, &settings, mode, communicator))
}

/// Checks `settings`, and builds this rank's part of the fluid. The `document` only gives errors their place.
pub fn build(
    document: &Document,
    settings: &FluidSettings,
    mode: InterfaceMode,
    communicator: Communicator,
) -> Result<Setup> {
    let raw = read_mesh(&settings.mesh, Role::Fluid, &document.root(), communicator)?;
    match raw.dimension() {
        2 => build::build_fluid::<2>(document, settings, &raw, mode, communicator),
        _ => build::build_fluid::<3>(document, settings, &raw, mode, communicator),
    }
}
