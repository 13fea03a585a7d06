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
use robin_fsi_common::{Mode, Setup, Team};
use robin_fsi_input::{Document, Result};
pub use settings::FluidSettings;

/// Checks the settings in `document` and builds this rank's share of the fluid.
pub fn load(document: &Document, mode: Mode, team: Team) -> Result<Setup> {
    document.parse_and(|settings: FluidSettings| {
        let raw = settings.shared().mesh.read(&document.root().at("mesh"))?;
        match raw.dimension() {
            2 => participant::build::<2>(document, &settings, &raw, mode, team),
            _ => participant::build::<3>(document, &settings, &raw, mode, team),
        }
    })
}
