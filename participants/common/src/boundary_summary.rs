//! Lists a participant's boundaries for `robin-fsi check`.

use std::collections::BTreeMap;

use crate::region::Region;

pub struct BoundarySummary {
    pub name: String,
    pub facets: usize,
    pub area: f64,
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
        if boundaries[..index].iter().any(|earlier| earlier.facets == boundary.facets) {
            continue;
        }
        let names_it = |name: &str| boundaries.iter().any(|b| b.answers_to(name) && b.facets == boundary.facets);
        let condition = match given_keys.iter().find(|(name, _)| names_it(name)) {
            Some((_, keys)) => keys.join(", "),
            None if region.whole_interface.binary_search(&boundary.facets[0]).is_ok() => "the interface".to_owned(),
            None => "none of its own".to_owned(),
        };
        let points = boundary.facets.iter().flat_map(|&facet| space.facet_points(&space.nodes, facet));
        let area = points.map(|point| point.weight).sum();
        summaries.push(BoundarySummary { name: boundary.name(), facets: boundary.facets.len(), area, condition });
    }
    summaries
}
