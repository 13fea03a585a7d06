//! The `[mesh]` table of a participant, which reads the mesh and selects the participant's regions of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Formula, Names, Place, Positive, Result, suggest};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::elements::{flatten_slab, split_into_simplices};
use crate::files::read_start;
use crate::format::{MeshFormat, MeshSource};
use crate::formats::{FORMATS, add_faces};
use crate::geometry::generate;
use crate::limits::MAX_CELLS;
use crate::markers::MarkerChoice;
use crate::mesh::Mesh;
use crate::raw::{Group, Label, RawMesh};
use crate::regions::Regions;
use crate::subdivide::subdivide;

/// Up to this refinement, the built-in mesher is quick enough that its cells need not be counted beforehand.
const SMALL_REFINEMENT: f64 = 3.0;

/// The `[mesh]` table of a participant.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MeshSettings {
    /// The mesh file or OpenFOAM's `polyMesh` folder, relative to this settings file. Its content tells the format. A
    /// `.toml` file is a geometry that the built-in mesher fills with cells.
    pub file: PathBuf,
    /// A folder with a VTK file for each boundary, such as SimVascular's `mesh-surfaces`. A boundary has the name of its file.
    faces: Option<PathBuf>,
    /// For an XDMF, DOLFIN or VTK mesh, a second file of that format which gives the boundary facets their numbers.
    markers: Option<PathBuf>,
    /// For an XDMF or DOLFIN mesh, a second file of that format which gives the cells the numbers of their regions.
    cell_markers: Option<PathBuf>,
    /// The arrays that hold the numbers of the regions and of the boundaries, if an XDMF, VTK or HDF5 file has several.
    /// With `none`, no other array is taken.
    marker_name: Option<Names>,
    /// The regions of the mesh that this participant occupies, by name or number. Default: the region called `fluid`
    /// or `solid`, like the participant, or else the mesh's only region.
    region: Option<Names>,
    /// Gives the name NAME to the mesh's boundary with this number, as in `inlet = 1`.
    #[serde(default)]
    names: BTreeMap<String, i64>,
    /// Makes a boundary NAME of the facets at whose centre this condition holds, as in `inlet = "x < 1e-6"`. It may use
    /// the components `nx`, `ny` and `nz` of the outward normal.
    #[serde(default)]
    pub select: BTreeMap<String, Formula>,
    /// Whether the file holds a slab, one cell thick, that stands for a 2D mesh.
    #[serde(default)]
    plane: bool,
    /// The factor by which the cells are made smaller. The built-in mesher takes any factor, and one below 1 makes them
    /// larger. A mesh from a file is subdivided, by a factor of 2, 4, 8 and so on. Default: 1.
    refinement: Option<Positive>,
    /// The factor by which all coordinates of the mesh are multiplied, such as 0.001 for a mesh in millimetres and a
    /// case in metres. Default: 1.
    scale: Option<Positive>,
}

/// The memory that the participant has, against which its mesh is counted before it is refined.
#[derive(Clone, Copy)]
pub struct MemoryBudget<'a> {
    pub participant: &'a str,
    /// The least that a participant needs for each of its cells.
    pub bytes_per_cell: f64,
    pub available_bytes: f64,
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

    /// Reads or generates the whole mesh. `place` is that of this table.
    pub fn read(&self, place: &Place) -> Result<RawMesh> {
        self.read_within(place, MemoryBudget { participant: "", bytes_per_cell: 0.0, available_bytes: 0.0 })
    }

    /// Does what [`Self::read`] does, but refuses a mesh that is too large for the `budget`.
    pub fn read_within(&self, place: &Place, budget: MemoryBudget) -> Result<RawMesh> {
        robin_fsi_input::all(self.files().map(|(key, path)| check_exists(path, &place.at(key))))?;
        let file = place.document().resolve(&self.file);
        let refinement = self.refinement.map_or(1.0, |factor| factor.0);
        let mut raw = if self.is_geometry() {
            self.refuse_other_keys(&[], "a geometry", place)?;
            if refinement > SMALL_REFINEMENT {
                self.check_size(&generate(&file, 1.0)?, refinement, budget, place)?;
            }
            let raw = generate(&file, refinement)?;
            self.check_size(&raw, 1.0, budget, place)?;
            raw
        } else {
            let halvings = halvings(refinement, &place.at("refinement"))?;
            let mut raw = self.read_file(&file, place)?;
            self.check_size(&raw, refinement, budget, place)?;
            (0..halvings).for_each(|_| subdivide(&mut raw));
            raw
        };
        for (name, &number) in &self.names {
            name_boundary(&mut raw, number, name, &place.at("names").at(name))?;
        }
        raw.scale(self.scale.map_or(1.0, |factor| factor.0));
        raw.source = file;
        Ok(raw)
    }

    fn read_file(&self, file: &Path, place: &Place) -> Result<RawMesh> {
        let resolve = |path: &PathBuf| place.document().resolve(path);
        let format = find_format(file, &place.at("file"))?;
        self.refuse_other_keys(&[format.keys(), &["faces", "plane"]].concat(), format.name(), place)?;
        let marker_files: Vec<PathBuf> = self.markers.iter().chain(&self.cell_markers).map(resolve).collect();
        let marker_names = self.marker_name.as_ref().map_or(&[][..], |names| &names.0);
        let markers = MarkerChoice::new(marker_names, place.at("marker_name"));
        let mut mesh = format.read(&MeshSource { file, marker_files: &marker_files, markers: &markers })?;
        markers.check_all_found()?;
        if mesh.dimension() < 2 {
            let help = "Gmsh saves only physical groups: add a Physical Surface (2D) or Physical Volume (3D)";
            let help = if format.name() == "Gmsh" { help } else { "give the file that holds the cells" };
            return Err(Error::in_file(file, "has no cells of a 2D or 3D mesh").help(help));
        }
        if let Some(folder) = &self.faces {
            add_faces(&resolve(folder), &mut mesh)?;
        }
        if self.plane && mesh.dimension() == 3 {
            flatten_slab(&mut mesh, &[2, 1, 0]).map_err(|message| {
                place.at("plane").error(format!("{} {message}", file.display())).help("remove this key")
            })?;
        }
        let mut raw = split_into_simplices(mesh);
        raw.separate_unlabelled_cells();
        Ok(raw)
    }

    /// Refuses the keys that only some formats read, unless they are among those that the `format` `takes`.
    fn refuse_other_keys(&self, takes: &[&str], format: &str, place: &Place) -> Result<()> {
        let files = self.files().skip(1).map(|(key, _)| key);
        let mut given =
            files.chain(self.marker_name.as_ref().map(|_| "marker_name")).chain(self.plane.then_some("plane"));
        match given.find(|key| !takes.contains(key)) {
            Some(key) => Err(place
                .at(key)
                .error(format!("the mesh file's format, {format}, takes no `{key}`"))
                .help("remove this key")),
            None => Ok(()),
        }
    }

    /// Refuses a mesh that would be too large if the edges of `raw` were `refinement` times shorter.
    fn check_size(&self, raw: &RawMesh, refinement: f64, budget: MemoryBudget, place: &Place) -> Result<()> {
        let growth = refinement.powi(raw.dimension() as i32);
        let own = self.own_regions(&Regions::new(raw), budget.participant, place).unwrap_or_default();
        let own_cells = growth * own.iter().map(|group| group.elements.len()).max().unwrap_or(0) as f64;
        let cells = growth * raw.most_cells() as f64;
        let bytes = own_cells * budget.bytes_per_cell;
        let message = if cells > MAX_CELLS as f64 {
            format!("the mesh would have about {cells:.1e} cells, and the limit is {MAX_CELLS}")
        } else if bytes > budget.available_bytes {
            let [needed, available] = [bytes, budget.available_bytes].map(|bytes| bytes / 1e9);
            format!(
                "about {own_cells:.1e} cells need over {needed:.2} GB of memory, and {available:.2} GB are available"
            )
        } else {
            return Ok(());
        };
        Err(match self.refinement {
            Some(_) => place.at("refinement").error(message).help("use less refinement"),
            None => place.at("file").error(message).help("use a coarser mesh"),
        })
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

    fn own_regions<'a>(&self, regions: &Regions<'a>, participant: &str, place: &Place) -> Result<Vec<&'a Group>> {
        let names = self.region.iter().flat_map(|names| &names.0);
        let named = robin_fsi_input::all(names.map(|name| regions.find(name, &place.at("region"))))?.concat();
        match [named, regions.of_participant(participant)].into_iter().find(|groups| !groups.is_empty()) {
            Some(groups) => Ok(groups),
            None => regions.the_only_one(participant, place),
        }
    }
}

fn check_exists(file: &Path, place: &Place) -> Result<()> {
    let path = place.document().resolve(file);
    if !path.is_file() && !path.is_dir() {
        let error = place.error(format!("there is no file {}", path.display()));
        return Err(
            error.help("a path in a settings file is relative to that file, and one in --set to the working folder")
        );
    }
    Ok(())
}

fn find_format(file: &Path, place: &Place) -> Result<&'static dyn MeshFormat> {
    let start = read_start(file)?;
    FORMATS.iter().copied().find(|format| format.recognises(file, &start)).ok_or_else(|| {
        let known: Vec<&str> = FORMATS.iter().map(|format| format.name()).collect();
        let help = format!("give a .toml geometry, or a mesh in one of these formats: {}", known.join(", "));
        place.error(format!("{} is in no known mesh format", file.display())).help(help)
    })
}

/// How often the edges of a mesh from a file are halved.
fn halvings(refinement: f64, place: &Place) -> Result<u32> {
    let count = refinement.log2();
    if count < 0.0 || count.fract() != 0.0 {
        let error = place.error("only the built-in mesher takes this factor, and this is a mesh file");
        return Err(error.help("give 1, 2, 4 or 8, or write another file, as with `gmsh -clscale 0.7`"));
    }
    Ok(count as u32)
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
