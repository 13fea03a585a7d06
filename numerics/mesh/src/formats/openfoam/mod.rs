//! OpenFOAM's `polyMesh` folder. Its patches are boundaries, and its cell zones are regions.

mod foam_file;

use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Result};

use self::foam_file::{Entry, FoamFile};
use crate::elements::{Element, ElementMesh, Shape, flatten_slab};
use crate::files::{contains, damaged, files_in};
use crate::format::{MeshFormat, MeshSource};
use crate::point::bounds;
use crate::raw::Label;

pub struct OpenFoam;

impl MeshFormat for OpenFoam {
    fn name(&self) -> &'static str {
        "OpenFOAM's polyMesh"
    }

    fn recognises(&self, path: &Path, start: &[u8]) -> bool {
        path.is_dir() || contains(start, "FoamFile") || path.extension().is_some_and(|ending| ending == "foam")
    }

    fn read(&self, source: &MeshSource) -> Result<ElementMesh> {
        let folder = find_folder(source.file)?;
        let open = |name: &str| FoamFile::open(&find_file(&folder, name).unwrap_or_else(|| folder.join(name)));
        let mut mesh = ElementMesh::with_points(open("points")?.points()?);
        let faces = open("faces")?.faces(mesh.points.len())?;
        let [owners, neighbours] = [open("owner")?.labels(faces.len())?, open("neighbour")?.labels(faces.len())?];
        if owners.len() != faces.len() || neighbours.len() > faces.len() {
            return Err(damaged(&folder, "its files `faces`, `owner` and `neighbour` do not fit each other"));
        }
        let cells = make_cells(&folder, &mut mesh, &faces, &owners, &neighbours)?;
        mesh.add_all(&Label::default(), cells.iter().copied());
        if let Some(path) = find_file(&folder, "cellZones") {
            for zone in FoamFile::open(&path)?.entries(cells.len())? {
                mesh.add_all(&Label::named(&zone.name), zone.cell_labels.iter().map(|&cell| cells[cell as usize]));
            }
        }
        let mut boundary = open("boundary")?;
        add_patches(&boundary.entries(0)?, &faces, &mut mesh, boundary.path())?;
        Ok(mesh)
    }
}

fn find_file(folder: &Path, name: &str) -> Option<PathBuf> {
    [folder.join(name), folder.join(format!("{name}.gz"))].into_iter().find(|path| path.is_file())
}

/// The folder `polyMesh`, given that folder, its case, or a file in either.
fn find_folder(path: &Path) -> Result<PathBuf> {
    let given = if path.is_dir() { path.to_owned() } else { path.with_file_name("") };
    // Without -overwrite, snappyHexMesh leaves the background mesh in `constant`, and writes its own under a time.
    let is_time =
        |folder: &PathBuf| folder.file_name().is_some_and(|name| name.to_string_lossy().parse::<f64>().is_ok());
    let mut later = files_in(&given.join(".")).into_iter().filter(is_time);
    if let Some(time) = later.rfind(|time| find_file(&time.join("polyMesh"), "owner").is_some()) {
        let time = time.file_name().unwrap_or_default().to_string_lossy();
        let error = Error::in_file(&given, "is a case with several meshes");
        return Err(error.help(format!("give one of them, such as {time}/polyMesh or constant/polyMesh")));
    }
    let mut candidates = [given.clone(), given.join("polyMesh"), given.join("constant/polyMesh")].into_iter();
    candidates.find(|folder| find_file(folder, "owner").is_some()).ok_or_else(|| {
        Error::in_file(&given, "is a folder without OpenFOAM's polyMesh")
            .help("give a mesh file; in an OpenFOAM case, run blockMesh or its other mesher first")
    })
}

fn make_cells(
    folder: &Path,
    mesh: &mut ElementMesh,
    faces: &[Vec<u32>],
    owners: &[u32],
    neighbours: &[u32],
) -> Result<Vec<Element>> {
    let cell_count = owners.iter().chain(neighbours).max().map_or(0, |&last| last as usize + 1);
    // A face turns outward for its owner, and inward for its neighbour.
    let of_owners = owners.iter().zip(0..).map(|(&cell, face)| (cell, face, false));
    let mut sides: Vec<(u32, u32, bool)> =
        of_owners.chain(neighbours.iter().zip(0..).map(|(&cell, face)| (cell, face, true))).collect();
    sides.sort_unstable();
    let mut cells = Vec::new();
    for sides in sides.chunk_by(|a, b| a.0 == b.0).take_while(|sides| sides.len() >= 4) {
        let outward = |&(_, face, is_inward): &(u32, u32, bool)| {
            let mut corners = faces[face as usize].clone();
            if is_inward {
                corners.reverse();
            }
            corners
        };
        cells.push(make_cell(mesh, sides.iter().map(outward).collect()));
    }
    if cells.len() != cell_count {
        return Err(damaged(folder, "one of its cells has fewer than four faces"));
    }
    Ok(cells)
}

fn make_cell(mesh: &mut ElementMesh, faces: Vec<Vec<u32>>) -> Element {
    if let [first, second, _, _] = &faces[..]
        && faces.iter().all(|face| face.len() == 3)
        && let Some(&apex) = second.iter().find(|corner| !first.contains(corner))
    {
        return Element::new(Shape::Tetrahedron, &[first[0], first[1], first[2], apex]);
    }
    mesh.polyhedron(faces)
}

/// Adds the patches of the file at `path` as boundaries, and flattens the mesh if some are `empty`.
fn add_patches(patches: &[Entry], faces: &[Vec<u32>], mesh: &mut ElementMesh, path: &Path) -> Result<()> {
    let mut empty_face = None;
    for patch in patches {
        let name = &patch.name;
        let number = |key: &str| patch.words.get(key)?.parse::<usize>().ok();
        let own_faces =
            number("startFace").zip(number("nFaces")).and_then(|(start, count)| faces.get(start..)?.get(..count));
        let own_faces =
            own_faces.ok_or_else(|| damaged(path, format!("the patch `{name:.40}` has no valid range of faces")))?;
        match patch.words.get("type").map(String::as_str) {
            Some("empty") => empty_face = empty_face.or(own_faces.first()),
            Some("wedge") => {
                let error = Error::in_file(path, format!("the patch `{name}` makes the case axisymmetric"));
                return Err(error.help("robin-fsi has no such model, so mesh the whole body or a quarter of it"));
            }
            Some("processor") => {
                let error = Error::in_file(path, "is a part of a decomposed case");
                return Err(error.help("give the whole mesh, which reconstructParMesh writes"));
            }
            _ => {
                let facets = own_faces.iter().map(|face| mesh.facet(face)).collect::<Vec<_>>();
                mesh.add_all(&Label::named(name), facets);
            }
        }
    }
    let Some(face) = empty_face else { return Ok(()) };
    let [low, high] = bounds(face.iter().map(|&corner| mesh.points[corner as usize]));
    let across = (0..3).min_by(|&i, &j| (high[i] - low[i]).total_cmp(&(high[j] - low[j]))).unwrap_or(2);
    flatten_slab(mesh, &[across]).map_err(|message| {
        Error::in_file(path, format!("has an `empty` patch, and the mesh {message}"))
            .help("OpenFOAM's flattenMesh may mend it")
    })
}
