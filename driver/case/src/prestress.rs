//! Starts the fluid at the pressure under which robin-fsi's solid has the shape of its mesh.

use robin_fsi_common::settings::Prestress;
use robin_fsi_input::{Document, Override, Result};
use serde::Deserialize;

#[derive(Deserialize)]
struct OnlyPrestress {
    prestress: Option<Prestress>,
}

/// A faulty table gives `None`, and is reported when its file is parsed.
fn pressure_in(document: &Document) -> Option<f64> {
    Some(document.skim::<OnlyPrestress>().ok()?.prestress?.pressure.0)
}

/// Writes the `solid`'s prestress into the `fluid`'s settings, unless they have it already.
pub fn share_prestress(fluid: &mut Document, solid: &Document) -> Result<()> {
    let Some(pressure) = pressure_in(solid) else { return Ok(()) };
    if !fluid.root().at("prestress").is_given() {
        fluid.apply(Override::set_number("", &["prestress", "pressure"], pressure));
    } else if pressure_in(fluid).is_some_and(|own| own != pressure) {
        let message = format!("the prestress in {} is {pressure}", solid.path().display());
        let error = fluid.root().at("prestress").at("pressure").error(message);
        return Err(error.help("remove this table, so that the fluid takes the solid's"));
    }
    Ok(())
}
