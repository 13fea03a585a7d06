//! The fluid participant: incompressible flow with Taylor-Hood elements on a moving mesh.
//! Internal to robin-fsi: the API may change in any release.

mod flux;
mod hydrostatics;
mod inflow;
mod mesh_motion;
mod participant;
mod ports;
mod settings;
mod wall_shear;
mod windkessel;

pub use flux::Flow;
use robin_fsi_common::{Communicator, InterfaceMode, Setup};
use robin_fsi_input::{Document, Result};
pub use settings::FluidSettings;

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
    let raw = settings.common().mesh.read(&document.root().at("mesh"))?;
    match raw.dimension() {
        2 => participant::build::<2>(document, settings, &raw, mode, communicator),
        _ => participant::build::<3>(document, settings, &raw, mode, communicator),
    }
}
