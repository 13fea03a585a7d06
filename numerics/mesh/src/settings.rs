use std::path::PathBuf;

use robin_fsi_input::{Error, Names, Place, Positive, Result, suggest};
use serde::Deserialize;

use crate::raw::{Group, RawMesh};
use crate::{Mesh, geometry, gmsh};

/// The `[mesh]` table of a participant.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MeshSettings {
    pub file: PathBuf,
    region: Option<Names>,
    refinement: Option<Positive>,
    scale: Option<Positive>,
}

impl MeshSettings {
    pub fn read(&self, place: &Place) -> Result<RawMesh> {
        let path = place.document().resolve(&self.file);
        if !path.is_file() {
            let error = place.at("file").error(format!("there is no file {}", path.display()));
            return Err(error.help("a path in a settings file is relative to that file"));
        }
        let refinement = self.refinement.map_or(1.0, |factor| factor.0);
        let mut raw = match path.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            Some("toml") => geometry::generate(&path, refinement)?,
            _ if refinement != 1.0 => {
                let error = place.at("refinement").error("only the built-in mesher refines, and this is a mesh file");
                return Err(error.help("remove `refinement` and write a finer file, as with `gmsh -clscale 0.5`"));
            }
            Some("msh") => gmsh::read(&path)?,
            _ => {
                let error = place.at("file").error("the file's ending names no known mesh format");
                return Err(error.help("use .msh (Gmsh) or .toml (a geometry for the built-in mesher)"));
            }
        };
        if raw.dimension() < 2 {
            return Err(Error::in_file(&path, "has no triangles or tetrahedra")
                .help("Gmsh saves only physical groups: add a Physical Surface (2D) or Physical Volume (3D)"));
        }
        raw.scale(self.scale.map_or(1.0, |factor| factor.0));
        raw.source = path;
        Ok(raw)
    }

    /// The region that the settings name; by default the one called `participant`, or else the only one.
    pub fn select<const D: usize>(&self, raw: &RawMesh, participant: &str, place: &Place) -> Result<Mesh<D>> {
        let all: Vec<&Group> = raw.groups.iter().filter(|g| g.dimension == D && !g.elements.is_empty()).collect();
        let labels: Vec<String> = all.iter().filter_map(|group| group.label.text()).collect();
        let file = raw.source.display();
        let mut chosen = Vec::new();
        for name in self.region.iter().flat_map(|names| &names.0) {
            let Some(group) = all.iter().find(|group| group.label.answers_to(name)) else {
                let error = place.at("region").error(format!("{file} has no region `{name}`"));
                return Err(error.help(suggest(name, &labels)));
            };
            chosen.push(*group);
        }
        if chosen.is_empty() {
            let is_own = |g: &&&Group| g.label.name.as_ref().is_some_and(|n| n.eq_ignore_ascii_case(participant));
            chosen = match all.iter().find(is_own) {
                Some(own) => vec![own],
                None if labels.len() <= 1 => all,
                None => {
                    let error = place.error(format!("{file} has several regions, and none is called `{participant}`"));
                    return Err(error.help(format!("set `region` to one or more of `{}`", labels.join("`, `"))));
                }
            };
        }
        Mesh::from_regions(raw, &chosen)
    }
}
