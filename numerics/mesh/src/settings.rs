//! The `[mesh]` table of a participant, which selects the participant's regions of a mesh. `reading.rs` reads that mesh.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use robin_fsi_input::{Formula, Names, Place, Positive, Result};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::mesh::Mesh;
use crate::raw::{Group, RawMesh};
use crate::regions::Regions;
use crate::wall::WallSettings;

/// The `[mesh]` table of a participant.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MeshSettings {
    /// The mesh file or OpenFOAM's `polyMesh` folder, relative to this settings file. Its content tells the format. A
    /// `.toml` file is a geometry that the built-in mesher fills with cells.
    pub file: PathBuf,
    /// A folder with a VTK file for each boundary, such as SimVascular's `mesh-surfaces`. A boundary has the name of its file.
    pub(crate) faces: Option<PathBuf>,
    /// For an XDMF, DOLFIN or VTK mesh, a second file of that format which gives the boundary facets their numbers.
    pub(crate) markers: Option<PathBuf>,
    /// For an XDMF or DOLFIN mesh, a second file of that format which gives the cells the numbers of their regions.
    pub(crate) cell_markers: Option<PathBuf>,
    /// The arrays that hold the numbers of the regions and of the boundaries, if an XDMF, VTK or HDF5 file has several.
    /// With `none`, no other array is taken.
    pub(crate) marker_name: Option<Names>,
    /// The regions of the mesh that this participant occupies, by name or number. Default: the region called `fluid`
    /// or `solid`, like the participant, or else the mesh's only region.
    pub region: Option<Names>,
    /// Gives the name NAME to the mesh's boundary with this number, as in `inlet = 1`.
    #[serde(default)]
    pub(crate) names: BTreeMap<String, i64>,
    /// Makes a boundary NAME of the facets at whose centre this condition holds, as in `inlet = "x < 1e-6"`. It may use
    /// the components `nx`, `ny` and `nz` of the outward normal.
    #[serde(default)]
    pub select: BTreeMap<String, Formula>,
    /// Whether the file holds a slab, one cell thick, that stands for a 2D mesh.
    #[serde(default)]
    pub(crate) plane: bool,
    /// The factor by which the cells are made smaller. The built-in mesher takes any factor, and one below 1 makes them
    /// larger. A mesh from a file is subdivided, by a factor of 2, 4, 8 and so on. Default: 1.
    pub(crate) refinement: Option<Positive>,
    /// The factor by which all coordinates of the mesh are multiplied, such as 0.001 for a mesh in millimetres and a
    /// case in metres. Default: 1.
    pub(crate) scale: Option<Positive>,
    pub wall: Option<WallSettings>,
}

impl MeshSettings {
    /// The files and folders that the table names, each with its key.
    pub fn files(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        let others = [("faces", &self.faces), ("markers", &self.markers), ("cell_markers", &self.cell_markers)];
        let others = others.into_iter().filter_map(|(key, path)| Some((key, path.as_deref()?)));
        std::iter::once(("file", self.file.as_path())).chain(others)
    }

    /// Whether the file is a geometry for the built-in mesher.
    pub fn is_geometry(&self) -> bool {
        self.file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
    }

    /// The mesh of the regions that the settings name. The default is the region called `participant`, or else the
    /// only one.
    pub fn select<const D: usize>(&self, raw: &RawMesh, participant: &str, place: &Place) -> Result<Mesh<D>> {
        self.select_with_parts(raw, participant, place, &[])
    }

    /// The mesh that [`Self::select`] gives, together with `parts`: regions that have a material of their own, each
    /// with the place that names it. [`Mesh::part`] tells their cells apart.
    pub fn select_with_parts<const D: usize>(
        &self,
        raw: &RawMesh,
        participant: &str,
        place: &Place,
        parts: &[(&str, Place)],
    ) -> Result<Mesh<D>> {
        let regions = Regions::new(raw);
        let consists_of_parts = !parts.is_empty() && self.region.is_none();
        let own = if consists_of_parts {
            Ok(regions.of_participant(participant))
        } else {
            self.own_regions(&regions, participant, place)
        };
        let parts = robin_fsi_input::all(parts.iter().map(|(name, place)| regions.find(name, place)));
        let (own, parts) = robin_fsi_input::both(own, parts)?;
        Mesh::from_regions(raw, &own, &parts)
    }

    pub(crate) fn own_regions<'a>(
        &self,
        regions: &Regions<'a>,
        participant: &str,
        place: &Place,
    ) -> Result<Vec<&'a Group>> {
        let names = self.region.iter().flat_map(|names| &names.0);
        let named = robin_fsi_input::all(names.map(|name| regions.find(name, &place.at("region"))))?.concat();
        match [named, regions.of_participant(participant)].into_iter().find(|groups| !groups.is_empty()) {
            Some(groups) => Ok(groups),
            None => regions.the_only_one(participant, place),
        }
    }
}
