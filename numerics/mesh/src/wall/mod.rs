//! Grows a vessel's wall outward from the surface of its lumen, for the `[mesh.wall]` table.
//!
//! `offsets.rs` finds the vector from each vertex of that surface to the wall's outside, and `cells.rs` fills the prisms
//! between them with simplices.

mod cells;
mod inner_surface;
mod offsets;
mod settings;

use std::path::Path;

use inner_surface::InnerSurface;
use robin_fsi_input::{Place, Result, all};
pub use settings::WallSettings;

use crate::mesh::{Facet, Mesh};
use crate::point::show;
use crate::raw::Group;
use crate::regions::Regions;

/// The user is told if the wall has less than this fraction of its thickness somewhere.
const NOTABLE_THINNING: f64 = 0.5;

/// The surface from which a wall is grown.
pub struct Lumen<'a, const D: usize> {
    pub mesh: &'a Mesh<D>,
    /// The facets that get a wall, in ascending order.
    pub facets: &'a [Facet],
    /// The mesh file, for messages.
    pub file: &'a Path,
}

impl WallSettings {
    /// The wall, and a warning if it had to be thinned. `thickness_at` evaluates the thickness, `place` is that of this
    /// table, and `parts` are the layers that have a material of their own.
    pub fn grow<const D: usize>(
        &self,
        lumen: &Lumen<D>,
        thickness_at: impl Fn(&[f64; D]) -> Result<f64>,
        place: &Place,
        parts: &[(&str, Place)],
    ) -> Result<(Mesh<D>, Option<String>)> {
        let layers = self.cell_layers(lumen.facets.len(), place)?;
        let surface = InnerSurface::new(lumen.mesh, lumen.facets);
        let position = |index: usize| &lumen.mesh.vertices[surface.vertices[index] as usize];
        let mut thicknesses = Vec::new();
        for position in (0..surface.vertices.len()).map(position) {
            let thickness = thickness_at(position)?;
            if thickness <= 0.0 {
                let error = place.at("thickness").error(format!("the thickness is {thickness} at {}", show(position)));
                return Err(error.help("make it positive everywhere"));
            }
            thicknesses.push(thickness);
        }
        let offsets = offsets::find(&surface, &thicknesses, &layers).map_err(|index| {
            let error = place.error(format!("the wall folds over at {}, however thin it is", show(position(index))));
            error.help("the lumen's surface has a sharp fold there: smooth it, or mesh it again")
        })?;
        let fractions =
            (0..offsets.len()).map(|index| offsets::mean_cosine(&surface, index, offsets[index]) / thicknesses[index]);
        let thinned: Vec<(usize, f64)> =
            fractions.enumerate().filter(|&(_, fraction)| fraction < NOTABLE_THINNING).collect();
        let warning = thinned.iter().min_by(|a, b| a.1.total_cmp(&b.1)).map(|&(index, fraction)| {
            format!(
                "the wall has less than half of `mesh.wall.thickness` at {} of its {} inner vertices, and has {:.0} % of it at {}\n\
                 help: it would fold over there; check the thickness against the lumen's size, or round its creases",
                thinned.len(),
                offsets.len(),
                100.0 * fraction,
                show(position(index))
            )
        });

        let mut raw = cells::fill(lumen.mesh, lumen.facets, &surface, &offsets, &layers, place)?;
        raw.source = lumen.file.to_owned();
        let regions = Regions::new(&raw);
        let parts = all(parts.iter().map(|(name, place)| {
            let error = place.error(format!("the grown wall has no layer `{name}`"));
            regions.find(name, place).map_err(|_| error.help("name the layers in `mesh.wall.layers`"))
        }))?;
        let groups: Vec<&Group> = raw.groups_of_dimension(D).collect();
        Ok((Mesh::from_regions(&raw, &groups, &parts)?, warning))
    }
}
