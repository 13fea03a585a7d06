//! The solid participant: elastodynamics with quadratic elements, in plane strain in 2D.
//! Internal to robin-fsi: the API may change in any release.

mod flux;
mod material;
mod participant;
mod period;
mod settings;

use robin_fsi_common::{Communicator, InterfaceMode, Setup};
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
    let raw = settings.common().mesh.read(&document.root().at("mesh"))?;
    match raw.dimension() {
        2 => participant::build::<2>(document, settings, &raw, mode, communicator),
        _ => participant::build::<3>(document, settings, &raw, mode, communicator),
    }
}
