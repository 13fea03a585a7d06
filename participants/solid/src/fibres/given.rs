//! A direction that the settings give, by expressions or by an array of a mesh file.

use robin_fsi_common::Region;
use robin_fsi_input::{Formula, Place, Result, all};

use super::settings::{Direction, FibreSettings};

/// The direction at each corner of each of this rank's cells.
pub type AtCorners = Vec<[[f64; 3]; 4]>;

pub fn given_direction<const D: usize>(
    region: &Region<D>,
    settings: &FibreSettings,
    direction: &Direction,
    place: &Place,
) -> Result<AtCorners> {
    match direction {
        Direction::Components(formulas) => evaluate(region, formulas, place),
        Direction::Array(name) => {
            let array = region.settings.mesh.read_vectors(settings.file.as_deref(), name, place)?;
            Ok(array.at_corners(&region.space.mesh))
        }
    }
}

fn evaluate<const D: usize>(region: &Region<D>, formulas: &[Formula], place: &Place) -> Result<AtCorners> {
    if !(D..=3).contains(&formulas.len()) {
        return Err(place.error(format!("this has {} components", formulas.len())).help("give those along x, y and z"));
    }
    let components = all((0..).zip(formulas).map(|(i, formula): (u32, _)| region.scope.scalar(formula, &place.at(i))))?;
    let mesh = &region.space.mesh;
    let mut at_vertices = vec![[0.0; 3]; mesh.vertices.len()];
    for (axis, component) in components.iter().enumerate() {
        component.at_all(&mesh.vertices, 0.0, |vertex, value| at_vertices[vertex][axis] = value)?;
    }
    Ok(mesh.at_corners(|vertex| at_vertices[vertex]))
}
