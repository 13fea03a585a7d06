//! Applies the `[extrude]` table of a geometry: turns a mesh of triangles into tetrahedra, layer by layer along z.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use robin_fsi_input::{Finite, Place, Result, suggest};
use serde::Deserialize;

use super::refinement::{refined_count, too_many_cells};
use crate::limits::MAX_CELLS;
use crate::raw::{RawMesh, edge_key};

/// Maps a name in the plane to a name in space.
type NameMap = BTreeMap<String, String>;

/// The `[extrude]` table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Extrusion {
    /// The z coordinate at which the first layer starts.
    #[serde(default)]
    from: Finite,
    layers: Vec<Layer>,
    /// The name of each region's end face at the lowest z.
    #[serde(default)]
    first: NameMap,
    /// The name of each region's end face at the highest z.
    #[serde(default)]
    last: NameMap,
    /// The name of the faces at which a region of one layer meets another region of the next.
    between: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Layer {
    /// The z coordinate at which the layer ends.
    to: Finite,
    /// The number of slices in the layer.
    cells: NonZeroU32,
    /// What regions and curves are called in this layer.
    #[serde(default)]
    rename: NameMap,
}

impl Layer {
    /// What the region or curve `name` of the plane is called in this layer.
    fn name<'a>(&'a self, name: &'a str) -> &'a str {
        self.rename.get(name).map_or(name, String::as_str)
    }
}

/// A part of a layer that is one cell thick.
struct Slice<'a> {
    layer: &'a Layer,
    top: f64,
}

impl Extrusion {
    /// Extrudes the mesh `plane`. `place` is that of this table.
    pub fn apply(&self, plane: &RawMesh, refinement: f64, place: &Place) -> Result<RawMesh> {
        self.check_names(plane, place)?;
        let triangles = plane.groups_of_dimension(2).map(|group| group.elements.len()).sum();
        let slices = self.slices(triangles, refinement, place)?;
        let mut heights = vec![self.from.0];
        heights.extend(slices.iter().map(|slice| slice.top));

        let mut mesh = stack_points(plane, &heights);
        for level in 0..slices.len() {
            self.add_slice(&mut mesh, plane, &slices, level);
        }
        Ok(mesh)
    }

    /// Refuses a name that no region or curve has.
    fn check_names(&self, plane: &RawMesh, place: &Place) -> Result<()> {
        let mut known: Vec<String> = plane.groups.iter().filter_map(|group| group.label.text()).collect();
        known.extend(self.layers.iter().flat_map(|layer| layer.rename.values().cloned()));
        let check = |names: &NameMap, place: Place| match names.keys().find(|name| !known.contains(name)) {
            Some(name) => {
                let error = place.at(name).error(format!("no region or curve is called `{name}`"));
                Err(error.help(suggest(name, &known)))
            }
            None => Ok(()),
        };
        for (index, layer) in self.layers.iter().enumerate() {
            check(&layer.rename, place.at("layers").at(index).at("rename"))?;
        }
        check(&self.first, place.at("first"))?;
        check(&self.last, place.at("last"))
    }

    /// The slices of all layers, from the bottom up, for a plane of so many `triangles`.
    fn slices(&self, triangles: usize, refinement: f64, place: &Place) -> Result<Vec<Slice<'_>>> {
        if self.layers.is_empty() {
            return Err(place.at("layers").error("there is no layer").help("add one"));
        }
        let mut slices = Vec::new();
        let mut bottom = self.from.0;
        for (index, layer) in self.layers.iter().enumerate() {
            let place = place.at("layers").at(index);
            if layer.to.0 <= bottom {
                let error = place.at("to").error("the layer has no thickness");
                return Err(error.help("list the layers with rising `to`"));
            }
            let count = refined_count(layer.cells.get().into(), refinement);
            if 3 * triangles * (slices.len() + count) > MAX_CELLS {
                return Err(too_many_cells(&place.at("cells")));
            }
            for i in 1..=count {
                let fraction = i as f64 / count as f64;
                slices.push(Slice { layer, top: (1.0 - fraction) * bottom + fraction * layer.to.0 });
            }
            bottom = layer.to.0;
        }
        Ok(slices)
    }

    /// Adds the elements of slice `level`: three tetrahedra over each triangle, and two triangles over each edge.
    fn add_slice(&self, mesh: &mut RawMesh, plane: &RawMesh, slices: &[Slice], level: usize) {
        let points_per_level = plane.points.len() as u32;
        for group in &plane.groups {
            let name_in_plane = group.label.name.as_deref().unwrap_or_default();
            let name = slices[level].layer.name(name_in_plane);
            let bottom_name = if level == 0 { self.first.get(name) } else { None };
            let top_name = match slices.get(level + 1) {
                Some(next) if next.layer.name(name_in_plane) == name => None,
                Some(_) => self.between.as_ref(),
                None => self.last.get(name),
            };
            let corners = group.dimension + 1;
            let offset = level as u32 * points_per_level;
            for element in &group.elements {
                // With ascending corners, neighbours cut the side that they share along the same diagonal.
                let mut bottom: Vec<u32> = element[..corners].iter().map(|point| point + offset).collect();
                bottom.sort_unstable();
                let top: Vec<u32> = bottom.iter().map(|point| point + points_per_level).collect();
                for i in 0..corners {
                    mesh.add_named(group.dimension + 1, name, &[&bottom[..=i], &top[i..]].concat());
                }
                for (face_name, face) in [(bottom_name, &bottom), (top_name, &top)] {
                    if let Some(face_name) = face_name
                        && group.dimension == 2
                    {
                        mesh.add_named(2, face_name, face);
                    }
                }
            }
        }
    }
}

/// A mesh without elements that has the points and the curved edges of `plane` at each of the `heights`.
fn stack_points(plane: &RawMesh, heights: &[f64]) -> RawMesh {
    let points_per_level = plane.points.len() as u32;
    let mut mesh = RawMesh::default();
    for (level, &z) in heights.iter().enumerate() {
        mesh.points.extend(plane.points.iter().map(|&[x, y, _]| [x, y, z]));
        for (ends, &[x, y, _]) in &plane.midpoints {
            let [a, b] = ends.map(|point| point + level as u32 * points_per_level);
            mesh.midpoints.insert(edge_key(a, b), [x, y, z]);
            // The diagonal of the side above a curved edge is curved too.
            if let Some(next_z) = heights.get(level + 1) {
                mesh.midpoints.insert(edge_key(a, b + points_per_level), [x, y, (z + next_z) / 2.0]);
            }
        }
    }
    mesh
}
