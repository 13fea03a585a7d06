//! Fills the wall with simplices, and names its boundaries.

use std::collections::BTreeMap;

use nalgebra::Vector3;
use robin_fsi_input::{Place, Result};

use super::inner_surface::{InnerSurface, split_prism};
use super::settings::CellLayer;
use crate::mesh::{EDGES, Facet, Mesh};
use crate::point::in_space;
use crate::raw::{Group, Label, RawMesh, edge_key, padded};

/// The names of the wall's outer surface, and of all its ends together.
const OUTSIDE: &str = "outside";
const ENDS: &str = "ends";
/// The middle of an edge is moved out by at most this factor, to keep the thickness where the offsets diverge.
const LARGEST_BULGE: f64 = 1.1;

/// The inner surface keeps the names that it has in the `lumen`, and each end takes those of the boundary beside it.
pub fn fill<const D: usize>(
    lumen: &Mesh<D>,
    facets: &[Facet],
    surface: &InnerSurface<D>,
    offsets: &[Vector3<f64>],
    layers: &[CellLayer],
    place: &Place,
) -> Result<RawMesh> {
    let count = surface.vertices.len();
    let levels: Vec<f64> = std::iter::once(0.0).chain(layers.iter().map(|layer| layer.span[1])).collect();
    let point = |corner: usize, level: usize| (level * count + corner) as u32;
    let prism = |corners: &[usize], layer: usize| -> Vec<[u32; 4]> {
        let points = |simplex: Vec<(usize, usize)>| {
            padded(&simplex.into_iter().map(|(corner, side)| point(corner, layer + side)).collect::<Vec<_>>())
        };
        split_prism(corners).map(points).collect()
    };
    let labels_of = |facet: Facet| {
        let boundaries = lumen.boundaries.iter().filter(move |boundary| boundary.facets.binary_search(&facet).is_ok());
        boundaries.map(|boundary| boundary.label.clone())
    };

    let mut groups = BTreeMap::<(usize, Label), Vec<[u32; 4]>>::new();
    for (&facet, corners) in facets.iter().zip(&surface.facets) {
        let at_level = |level: usize| padded(&corners.map(|corner| point(corner, level)));
        for label in labels_of(facet) {
            if let Some(name) = [OUTSIDE, ENDS].into_iter().find(|name| label.is_called(name)) {
                let error = place.error(format!("the wall cannot grow from a boundary called `{name}`"));
                return Err(error.help("rename that boundary, because the wall has one of this name"));
            }
            groups.entry((D - 1, label)).or_default().push(at_level(0));
        }
        groups.entry((D - 1, Label::named(OUTSIDE))).or_default().push(at_level(layers.len()));
        for (index, layer) in layers.iter().enumerate() {
            groups.entry((D, Label::named(&layer.region))).or_default().extend(prism(corners, index));
        }
    }
    for piece in &surface.rim {
        for label in labels_of(piece.beyond).filter(|label| !label.is_called(OUTSIDE)).chain([Label::named(ENDS)]) {
            groups
                .entry((D - 1, label))
                .or_default()
                .extend((0..layers.len()).flat_map(|index| prism(&piece.corners, index)));
        }
    }

    let mut raw = RawMesh::default();
    for &level in &levels {
        let moved = surface.positions.iter().zip(offsets).map(|(position, offset)| position + offset * level);
        raw.points.extend(moved.map(<[f64; 3]>::from));
    }
    raw.groups =
        groups.into_iter().map(|((dimension, label), elements)| Group { dimension, label, elements }).collect();
    if lumen.is_curved() {
        add_midpoints(&mut raw, lumen, surface, offsets, &levels);
    }
    Ok(raw)
}

/// Curves the wall's edges like those of the lumen beneath them.
fn add_midpoints<const D: usize>(
    raw: &mut RawMesh,
    lumen: &Mesh<D>,
    surface: &InnerSurface<D>,
    offsets: &[Vector3<f64>],
    levels: &[f64],
) {
    let count = surface.vertices.len();
    for cell in raw.groups.iter().filter(|group| group.dimension == D).flat_map(|group| &group.elements) {
        for &[first, second] in &EDGES[..3 * (D - 1)] {
            let ends = [cell[first], cell[second]];
            let [a, b] = ends.map(|point| point as usize % count);
            if a == b {
                continue;
            }
            let [level_a, level_b] = ends.map(|point| levels[point as usize / count]);
            let bulge = (2.0 / (offsets[a].normalize() + offsets[b].normalize()).norm()).min(LARGEST_BULGE);
            let beneath = in_space(lumen.midpoint(surface.vertices[a], surface.vertices[b]));
            let offset = (offsets[a] + offsets[b]) * (bulge * (level_a + level_b) / 4.0);
            raw.midpoints.insert(edge_key(ends[0], ends[1]), (beneath + offset).into());
        }
    }
}
