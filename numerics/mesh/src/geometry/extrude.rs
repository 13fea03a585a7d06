//! Turns a mesh of triangles into tetrahedra, layer by layer along z.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use robin_fsi_input::{Finite, Place, Result, suggest};
use serde::Deserialize;

use super::{refined, too_fine};
use crate::raw::edge_key;
use crate::{MAX_CELLS, RawMesh};

/// From a name in the plane to a name in space.
type Naming = BTreeMap<String, String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Extrusion {
    #[serde(default)]
    from: Finite,
    layers: Vec<Layer>,
    /// The names of the two end faces of each region.
    #[serde(default)]
    first: Naming,
    #[serde(default)]
    last: Naming,
    /// The name of the faces at which one layer's region meets another of the next.
    between: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Layer {
    to: Finite,
    cells: NonZeroU32,
    /// What regions and curves are called in this layer.
    #[serde(default)]
    rename: Naming,
}

impl Layer {
    fn name<'a>(&'a self, name: &'a str) -> &'a str {
        self.rename.get(name).map_or(name, String::as_str)
    }
}

impl Extrusion {
    /// Each slice of cells, as its layer and the height of its top.
    fn slices(&self, triangles: usize, refinement: f64, place: &Place) -> Result<Vec<(&Layer, f64)>> {
        let (mut slices, mut bottom) = (Vec::new(), self.from.0);
        for (index, layer) in self.layers.iter().enumerate() {
            let (count, place) = (refined(layer.cells.get().into(), refinement), place.at("layers").at(index));
            if layer.to.0 <= bottom {
                return Err(place
                    .at("to")
                    .error("the layer has no thickness")
                    .help("list the layers with rising `to`"));
            }
            if 3 * triangles * (slices.len() + count) > MAX_CELLS {
                return Err(too_fine(&place.at("cells")));
            }
            let shares = (1..=count).map(|i| i as f64 / count as f64);
            slices.extend(shares.map(|share| (layer, (1.0 - share) * bottom + share * layer.to.0)));
            bottom = layer.to.0;
        }
        if slices.is_empty() { Err(place.at("layers").error("there is no layer").help("add one")) } else { Ok(slices) }
    }

    fn check_names(&self, plane: &RawMesh, place: &Place) -> Result<()> {
        let renamed = self.layers.iter().flat_map(|layer| layer.rename.values().cloned());
        let known: Vec<String> = plane.groups.iter().filter_map(|group| group.label.text()).chain(renamed).collect();
        let renames =
            self.layers.iter().enumerate().map(|(i, layer)| (&layer.rename, place.at("layers").at(i).at("rename")));
        for (naming, place) in renames.chain([(&self.first, place.at("first")), (&self.last, place.at("last"))]) {
            if let Some(name) = naming.keys().find(|name| !known.contains(name)) {
                return Err(place
                    .at(name)
                    .error(format!("no region or curve is called `{name}`"))
                    .help(suggest(name, &known)));
            }
        }
        Ok(())
    }

    pub fn apply(&self, plane: &RawMesh, refinement: f64, place: &Place) -> Result<RawMesh> {
        self.check_names(plane, place)?;
        let triangles =
            plane.groups.iter().filter(|group| group.dimension == 2).map(|group| group.elements.len()).sum();
        let slices = self.slices(triangles, refinement, place)?;
        let heights: Vec<f64> = [self.from.0].into_iter().chain(slices.iter().map(|slice| slice.1)).collect();
        let (count, mut mesh) = (plane.points.len() as u32, RawMesh::default());
        for (level, &z) in (0..).zip(&heights) {
            mesh.points.extend(plane.points.iter().map(|&[x, y, _]| [x, y, z]));
            for (&[a, b], &[x, y, _]) in &plane.midpoints {
                let [a, b] = [a, b].map(|point| point + level * count);
                mesh.midpoints.insert(edge_key(a, b), [x, y, z]);
                let above = heights.get(level as usize + 1);
                mesh.midpoints.extend(above.map(|above| (edge_key(a, b + count), [x, y, (z + above) / 2.0])));
            }
        }
        for (level, (layer, _)) in slices.iter().enumerate() {
            for group in &plane.groups {
                let (original, corners) = (group.label.name.as_deref().unwrap_or_default(), group.dimension + 1);
                let name = layer.name(original);
                let below = if level == 0 { self.first.get(name) } else { None };
                let above = match slices.get(level + 1) {
                    Some((next, _)) => self.between.as_ref().filter(|_| next.name(original) != name),
                    None => self.last.get(name),
                };
                for element in &group.elements {
                    // With ascending corners, neighbours cut the side that they share along the same diagonal.
                    let mut low: Vec<u32> =
                        element[..corners].iter().map(|point| point + level as u32 * count).collect();
                    low.sort_unstable();
                    let high: Vec<u32> = low.iter().map(|point| point + count).collect();
                    (0..corners).for_each(|i| mesh.add_named(corners, name, &[&low[..=i], &high[i..]].concat()));
                    for (face, vertices) in [(below, &low), (above, &high)] {
                        face.iter().filter(|_| corners == 3).for_each(|face| mesh.add_named(2, face, vertices));
                    }
                }
            }
        }
        Ok(mesh)
    }
}
