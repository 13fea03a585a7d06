//! The `[mesh]` table of a participant, which reads the mesh and selects the participant's regions of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Names, Place, Positive, Result, suggest};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::format::{MeshFormat, MeshSource};
use crate::formats::FORMATS;
use crate::mesh::Mesh;
use crate::raw::{Group, Label, RawMesh};
use crate::regions::Regions;

/// The `[mesh]` table of a participant.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MeshSettings {
    /// The mesh file, relative to this settings file. Its extension gives the format, such as `.msh` for Gmsh,
    /// `.xdmf` for XDMF, or `.toml` for a geometry that the built-in mesher fills with cells.
    pub file: PathBuf,
    /// For an XDMF mesh, a second XDMF file that gives the boundary facets their numbers.
    markers: Option<PathBuf>,
    /// The regions of the mesh that this participant occupies, by name or number. Default: the region called `fluid`
    /// or `solid`, like the participant, or else the mesh's only region.
    region: Option<Names>,
    /// Gives the name NAME to the mesh's boundary with this number, as in `inlet = 1`.
    #[serde(default)]
    names: BTreeMap<String, i64>,
    /// The factor by which the built-in mesher makes its cells smaller than the geometry file asks for. A factor
    /// below 1 makes them larger. A Gmsh or XDMF mesh cannot be refined. Default: 1.
    refinement: Option<Positive>,
    /// The factor by which all coordinates of the mesh are multiplied, such as 0.001 for a mesh in millimetres and a
    /// case in metres. Default: 1.
    scale: Option<Positive>,
}

impl MeshSettings {
    /// The files that the table names, each with its key.
    pub fn files(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        let mut files = vec![("file", self.file.as_path())];
        if let Some(markers) = &self.markers {
            files.push(("markers", markers));
        }
        files.into_iter()
    }

    /// Reads or generates the whole mesh. `place` is that of this table.
    pub fn read(&self, place: &Place) -> Result<RawMesh> {
        let file = existing_file(&self.file, &place.at("file"))?;
        let markers = match &self.markers {
            Some(markers) => Some(existing_file(markers, &place.at("markers"))?),
            None => None,
        };
        let refinement = self.refinement.map_or(1.0, |factor| factor.0);
        let source = MeshSource { file: &file, markers: markers.as_deref(), refinement };
        let format = find_format(&file, &place.at("file"))?;
        refuse_unused_keys(format, &source, place)?;

        let mut raw = (format.read)(&source)?;
        if raw.dimension() < 2 {
            let help = "Gmsh saves only physical groups: add a Physical Surface (2D) or Physical Volume (3D)";
            return Err(Error::in_file(&file, "has no triangles or tetrahedra").help(help));
        }
        for (name, &number) in &self.names {
            name_boundary(&mut raw, number, name, &place.at("names").at(name))?;
        }
        raw.scale(self.scale.map_or(1.0, |factor| factor.0));
        raw.source = file;
        Ok(raw)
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
        let regions = Regions::new(raw, D);
        let names = self.region.iter().flat_map(|names| &names.0);
        let named = robin_fsi_input::all(names.map(|name| regions.find(name, &place.at("region"))));
        let parts = robin_fsi_input::all(parts.iter().map(|(name, place)| regions.find(name, place)));
        let (mut chosen, parts) = robin_fsi_input::both(named, parts)?;
        if chosen.is_empty() {
            chosen = match regions.of_participant(participant) {
                Some(own) => vec![own],
                None if !parts.is_empty() => Vec::new(),
                None => regions.the_only_one(participant, place)?,
            };
        }
        Mesh::from_regions(raw, &chosen, &parts)
    }
}

fn existing_file(file: &Path, place: &Place) -> Result<PathBuf> {
    let path = place.document().resolve(file);
    if !path.is_file() {
        let error = place.error(format!("there is no file {}", path.display()));
        return Err(
            error.help("a path in a settings file is relative to that file, and one in --set to the working folder")
        );
    }
    Ok(path)
}

/// The format that the extension of `file` selects.
fn find_format(file: &Path, place: &Place) -> Result<&'static MeshFormat> {
    let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if let Some(format) = FORMATS.iter().find(|format| format.extensions.contains(&extension.as_str())) {
        return Ok(format);
    }
    let describe = |format: &MeshFormat| format!(".{} ({})", format.extensions[0], format.description);
    let known: Vec<String> = FORMATS.iter().map(describe).collect();
    Err(place.error("the file's ending names no known mesh format").help(format!("use one of {}", known.join(", "))))
}

/// Refuses the keys that `format` would ignore.
fn refuse_unused_keys(format: &MeshFormat, source: &MeshSource, place: &Place) -> Result<()> {
    if source.markers.is_some() && !format.takes_markers {
        return Err(place.at("markers").error("only an XDMF mesh takes a file of markers").help("remove this key"));
    }
    if source.refinement != 1.0 && !format.takes_refinement {
        let error = place.at("refinement").error("only the built-in mesher refines, and this is a mesh file");
        return Err(error.help("remove `refinement` and write a finer file, as with `gmsh -clscale 0.5`"));
    }
    Ok(())
}

/// Adds a group called `name` with the facets of the boundary `number`.
fn name_boundary(raw: &mut RawMesh, number: i64, name: &str, place: &Place) -> Result<()> {
    let dimension = raw.dimension() - 1;
    let boundaries = || raw.groups.iter().filter(|group| group.dimension == dimension);
    let Some(numbered) = boundaries().find(|group| group.label.number == Some(number)) else {
        let numbers = boundaries().filter_map(|group| group.label.number);
        let help = suggest("", numbers.map(|number| number.to_string()));
        return Err(place.error(format!("the mesh has no boundary number {number}")).help(help));
    };
    let named = Group { dimension, label: Label::named(name), elements: numbered.elements.clone() };
    raw.groups.insert(0, named);
    Ok(())
}
