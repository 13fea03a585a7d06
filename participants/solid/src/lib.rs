//! The solid participant: elastodynamics with quadratic elements, in plane strain in 2D.
//! Internal to robin-fsi: the API may change in any release.

mod flux;
mod material;
mod participant;
mod period;
mod settings;

use robin_fsi_common::{Mode, Setup, Team};
use robin_fsi_input::{Document, Result};
pub use settings::SolidSettings;

/// Checks the settings in `document` and builds this rank's share of the solid.
pub fn load(document: &Document, mode: Mode, team: Team) -> Result<Setup> {
    document.parse_and(|settings: SolidSettings| {
        let raw = settings.shared().mesh.read(&document.root().at("mesh"))?;
        match raw.dimension() {
            2 => participant::build::<2>(document, &settings, &raw, mode, team),
            _ => participant::build::<3>(document, &settings, &raw, mode, team),
        }
    })
}
