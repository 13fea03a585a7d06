//! Reads or generates the whole mesh that a `[mesh]` table names, and refines, names and scales it.

use std::path::{Path, PathBuf};

use robin_fsi_input::{Error, Place, Result, suggest};

use crate::elements::{flatten_slab, split_into_simplices};
use crate::files::read_start;
use crate::format::{MeshFormat, MeshSource};
use crate::formats::{FORMATS, add_faces};
use crate::geometry::generate;
use crate::limits::MAX_CELLS;
use crate::markers::MarkerChoice;
use crate::raw::{Group, Label, RawMesh};
use crate::regions::Regions;
use crate::settings::MeshSettings;
use crate::subdivide::subdivide;
use crate::vector_array::VectorArray;

/// Up to this refinement, the built-in mesher is quick enough that its cells need not be counted beforehand.
const SMALL_REFINEMENT: f64 = 3.0;

/// The memory that the participant has, against which its mesh is counted before it is refined.
#[derive(Clone, Copy)]
pub struct MemoryBudget<'a> {
    pub participant: &'a str,
    /// The least that a participant needs for each of its cells.
    pub bytes_per_cell: f64,
    pub available_bytes: f64,
}

impl MeshSettings {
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

    /// Reads the array of vectors called `name` from `file`, or else from the mesh file. The settings name it at `place`.
    pub fn read_vectors(&self, file: Option<&Path>, name: &str, place: &Place) -> Result<VectorArray> {
        let file = file.unwrap_or(&self.file);
        check_exists(file, place)?;
        let path = place.document().resolve(file);
        let Some(read) = find_format(&path, place).ok().and_then(|format| format.read_vectors(&path, name)) else {
            let error = place.error(format!("no arrays of vectors are read from {}", path.display()));
            return Err(error.help("name a VTK or XDMF file by `file`, or give a list of expressions"));
        };
        let mut array = read?;
        if array.vectors.is_empty() {
            let error = place.error(format!("{} has no array of vectors `{name}`", path.display()));
            return Err(error.help(suggest(name, &array.names)));
        }
        if array.vectors.len() != array.positions.len() {
            return Err(place
                .error(format!("in {}, `{name}` has not one vector for each cell or point", path.display()))
                .help("write the file again"));
        }
        let scale = self.scale.map_or(1.0, |factor| factor.0);
        array.positions.iter_mut().for_each(|position| *position = position.map(|x| x * scale));
        array.refinement = self.refinement.map_or(1.0, |factor| factor.0);
        Ok(array)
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
