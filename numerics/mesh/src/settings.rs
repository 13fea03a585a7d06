use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Names, Place, Positive, Result, both, suggest};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::raw::{Group, Label, RawMesh};
use crate::{Mesh, geometry, gmsh, xdmf};

/// The `[mesh]` table of a participant.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MeshSettings {
    /// A `.msh` (Gmsh), an `.xdmf`, or a `.toml` geometry for the built-in mesher.
    pub file: PathBuf,
    /// A second XDMF file, of marked facets.
    markers: Option<PathBuf>,
    /// The regions to take. By default the one called `fluid` or `solid`, or the only one.
    region: Option<Names>,
    /// The number of the boundary that gets this name.
    #[serde(default)]
    names: BTreeMap<String, i64>,
    /// Makes the built-in mesher's cells this many times smaller; below 1, larger.
    refinement: Option<Positive>,
    /// Multiplies all coordinates: 0.001 for a mesh in millimetres and a case in metres.
    scale: Option<Positive>,
}

impl MeshSettings {
    /// The files that the table names, each with its key.
    pub fn files(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        [("file", &*self.file)].into_iter().chain(self.markers.as_deref().map(|file| ("markers", file)))
    }

    pub fn read(&self, place: &Place) -> Result<RawMesh> {
        let path = existing(&self.file, &place.at("file"))?;
        let markers = self.markers.as_ref().map(|file| existing(file, &place.at("markers"))).transpose()?;
        let refinement = self.refinement.map_or(1.0, |factor| factor.0);
        let mut raw = match path.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            Some("toml" | "msh") if markers.is_some() => {
                return Err(place
                    .at("markers")
                    .error("only an XDMF mesh takes a file of markers")
                    .help("remove this key"));
            }
            Some("toml") => geometry::generate(&path, refinement)?,
            _ if refinement != 1.0 => {
                let error = place.at("refinement").error("only the built-in mesher refines, and this is a mesh file");
                return Err(error.help("remove `refinement` and write a finer file, as with `gmsh -clscale 0.5`"));
            }
            Some("msh") => gmsh::read(&path)?,
            Some("xdmf" | "xmf") => xdmf::read(&path, markers.as_deref())?,
            _ => {
                let error = place.at("file").error("the file's ending names no known mesh format");
                return Err(error.help("use .msh (Gmsh), .xdmf, or .toml (a geometry for the built-in mesher)"));
            }
        };
        if raw.dimension() < 2 {
            return Err(Error::in_file(&path, "has no triangles or tetrahedra")
                .help("Gmsh saves only physical groups: add a Physical Surface (2D) or Physical Volume (3D)"));
        }
        let dimension = raw.dimension() - 1;
        for (name, &number) in &self.names {
            let boundaries = || raw.groups.iter().filter(|group| group.dimension == dimension);
            let Some(group) = boundaries().find(|group| group.label.number == Some(number)) else {
                let known = boundaries().filter_map(|group| Some(group.label.number?.to_string()));
                let error = place.at("names").at(name).error(format!("the mesh has no boundary number {number}"));
                return Err(error.help(suggest("", known)));
            };
            let label = Label { name: Some(name.clone()), number: None };
            raw.groups.insert(0, Group { dimension, label, elements: group.elements.clone() });
        }
        raw.scale(self.scale.map_or(1.0, |factor| factor.0));
        raw.source = path;
        Ok(raw)
    }

    /// The region that the settings name; by default the one called `participant`, or else the only one.
    pub fn select<const D: usize>(&self, raw: &RawMesh, participant: &str, place: &Place) -> Result<Mesh<D>> {
        self.select_with_parts(raw, participant, place, &[])
    }

    /// The same, together with the regions `parts`, each of which is named at its place.
    pub fn select_with_parts<const D: usize>(
        &self,
        raw: &RawMesh,
        participant: &str,
        place: &Place,
        parts: &[(&str, Place)],
    ) -> Result<Mesh<D>> {
        let all: Vec<&Group> = raw.groups.iter().filter(|g| g.dimension == D && !g.elements.is_empty()).collect();
        let labels: Vec<String> = all.iter().filter_map(|group| group.label.text()).collect();
        let file = raw.source.display();
        let find = |name: &str, place: &Place| {
            let missing = || place.error(format!("{file} has no region `{name}`")).help(suggest(name, &labels));
            all.iter().copied().find(|group| group.label.answers_to(name)).ok_or_else(missing)
        };
        let named = self.region.iter().flat_map(|names| &names.0).map(|name| find(name, &place.at("region")));
        let parts = parts.iter().map(|(name, place)| find(name, place));
        let (mut chosen, parts) = both(robin_fsi_input::all(named), robin_fsi_input::all(parts))?;
        if chosen.is_empty() {
            let is_own = |g: &&&Group| g.label.name.as_ref().is_some_and(|n| n.eq_ignore_ascii_case(participant));
            chosen = match all.iter().find(is_own) {
                Some(own) => vec![own],
                None if !parts.is_empty() => Vec::new(),
                None if labels.len() <= 1 => all,
                None => {
                    let error = place.error(format!("{file} has several regions, and none is called `{participant}`"));
                    return Err(error.help(format!("set `region` to one or more of `{}`", labels.join("`, `"))));
                }
            };
        }
        Mesh::from_regions(raw, &chosen, &parts)
    }
}

fn existing(file: &Path, place: &Place) -> Result<PathBuf> {
    match place.document().resolve(file) {
        path if path.is_file() => Ok(path),
        path => Err(place
            .error(format!("there is no file {}", path.display()))
            .help("a path in a settings file is relative to that file")),
    }
}
