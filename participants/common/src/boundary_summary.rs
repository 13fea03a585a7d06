//! Lists a participant's boundaries for `robin-fsi check`.

use std::collections::BTreeMap;

use robin_fsi_mesh::SLIT;

use crate::region::Region;

pub struct BoundarySummary {
    pub name: String,
    pub facets: usize,
    pub area: f64,
    pub centre: Vec<f64>,
    /// The keys of the boundary's table, or what holds there instead.
    pub condition: String,
}

/// `given_keys` are the keys of each `[boundary.NAME]` table. A boundary that has several names is listed once.
pub fn summarise_boundaries<const D: usize>(
    region: &Region<D>,
    given_keys: &BTreeMap<String, Vec<String>>,
) -> Vec<BoundarySummary> {
    let space = &region.whole;
    let boundaries = &space.mesh.boundaries;
    let mut summaries = Vec::new();
    for (index, boundary) in boundaries.iter().enumerate() {
        let is_listed = boundaries[..index].iter().any(|earlier| earlier.facets == boundary.facets);
        // The file's own names may cover the facets at which the regions touch.
        let is_named = |facet| boundaries[..index].iter().any(|earlier| earlier.facets.binary_search(facet).is_ok());
        let is_unused = !given_keys.contains_key(&boundary.name()) && boundary.facets != region.whole_interface;
        if is_listed || boundary.is_found && is_unused && boundary.facets.iter().all(is_named) {
            continue;
        }
        let names_it = |name: &str| boundaries.iter().any(|b| b.answers_to(name) && b.facets == boundary.facets);
        let condition = match given_keys.iter().find(|(name, _)| names_it(name)) {
            Some((_, keys)) => keys.join(", "),
            None if boundary.facets.iter().all(|facet| region.whole_interface.binary_search(facet).is_ok()) => {
                "the interface".to_owned()
            }
            None if boundary.is_found && boundary.answers_to(SLIT) => {
                "a crack, because the cells on its two sides do not share their nodes".to_owned()
            }
            None => "no condition of its own".to_owned(),
        };
        let points = boundary.facets.iter().flat_map(|&facet| space.facet_points(&space.nodes, facet));
        let (area, moment) = points.fold((0.0, [0.0; D]), |(area, moment), point| {
            (area + point.weight, std::array::from_fn(|k| moment[k] + point.weight * point.position[k]))
        });
        // A coordinate that is zero but for rounding is shown as zero.
        let size = f64::powf(area, 1.0 / (D - 1) as f64);
        let centre =
            moment.map(|moment| if (moment / area).abs() < 1e-9 * size { 0.0 } else { moment / area }).to_vec();
        summaries.push(BoundarySummary {
            name: boundary.name(),
            facets: boundary.facets.len(),
            area,
            centre,
            condition,
        });
    }
    summaries
}
