//! Which regions of a mesh are the fluid and the solid, where they touch, and what their other boundaries are likely for.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use robin_fsi_input::{Document, Error, Result};
use robin_fsi_mesh::point::{bounds, determinant, difference, distance, show};
use robin_fsi_mesh::{Facet, Mesh, MeshSettings, RawMesh};

/// A name is taken for one of these kinds if a word of it begins like one of the kind's.
const FLUID: &[&str] = &["fluid", "lumen", "blood", "water", "air", "liquid", "gas", "oil", "flow"];
const INLET: &[&str] = &["inlet", "inflow", "entr", "upstream"];
const OUTLET: &[&str] = &["outlet", "outflow", "exit", "downstream", "open"];
const SYMMETRY: &[&str] = &["sym", "mirror", "axis"];
const CLAMP: &[&str] = &["clamp", "fix", "root", "base", "foot", "anchor", "support", "end", "held"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Inlet,
    Outlet,
    Wall,
    Symmetry,
    Clamp,
    Free,
}

pub struct Boundary {
    pub name: String,
    pub kind: Kind,
    /// Its area, or in 2D its length.
    pub area: f64,
}

pub struct Side {
    pub regions: Vec<String>,
    pub interface: Vec<String>,
    pub boundaries: Vec<Boundary>,
}

pub struct Layout {
    pub dimension: usize,
    pub fluid: Side,
    pub solid: Side,
    /// Whether the fluid was chosen by its size, since no name tells.
    is_guessed_by_size: bool,
    /// The diagonal of the box around the fluid.
    pub extent: f64,
    /// The vertex of the interface that is farthest from where the solid is clamped.
    pub probe: Vec<f64>,
}

fn is_kind(name: &str, kind: &[&str]) -> bool {
    let name = name.to_lowercase();
    name.split(|c: char| !c.is_alphabetic()).any(|word| kind.iter().any(|start| word.starts_with(start)))
}

/// A string or a list of strings in TOML, which writes them as JSON does.
pub fn quoted(text: &(impl serde::Serialize + ?Sized)) -> String {
    serde_json::to_string(text).unwrap_or_default().replace('\u{7f}', "\\u007f")
}

/// The `[mesh]` table that takes these `regions` from `file`, and its document.
fn settings(file: &Path, regions: &[String]) -> Result<(MeshSettings, Document)> {
    let mut text = format!("file = {}\n", quoted(&file.to_string_lossy()));
    if !regions.is_empty() {
        text += &format!("region = {}", quoted(regions));
    }
    let document = Document::new(Path::new("--mesh"), text);
    Ok((document.parse()?, document))
}

fn select<const D: usize>(raw: &RawMesh, file: &Path, regions: &[String]) -> Result<Mesh<D>> {
    let (settings, document) = settings(file, regions)?;
    settings.select(raw, "", &document.root())
}

fn corners<const D: usize>(mesh: &Mesh<D>, facet: Facet) -> impl Iterator<Item = [f64; D]> + Clone {
    let others = (0..=D).filter(move |&corner| corner != facet.opposite);
    others.map(move |corner| mesh.vertices[mesh.cells[facet.cell][corner] as usize])
}

/// What a facet has in common with its twin in another region.
fn key<const D: usize>(mesh: &Mesh<D>, facet: Facet) -> Vec<[u64; D]> {
    let mut key: Vec<[u64; D]> = corners(mesh, facet).map(|point| point.map(f64::to_bits)).collect();
    key.sort_unstable();
    key
}

fn area<const D: usize>(mesh: &Mesh<D>, facet: Facet) -> f64 {
    let points: Vec<[f64; D]> = corners(mesh, facet).collect();
    let [a, b, c] = [[0, 1], [1, D - 1], [D - 1, 0]].map(|[from, to]| distance(points[from], points[to]));
    // Heron's formula.
    if D == 2 { a } else { ((a + b + c) * (b + c - a) * (a + c - b) * (a + b - c)).max(0.0).sqrt() / 4.0 }
}

/// The volume, up to a factor that is the same for all meshes of a dimension.
fn size<const D: usize>(mesh: &Mesh<D>) -> f64 {
    let of_cell = |cell: &[u32; 4]| {
        let corner = |corner: usize| mesh.vertices[cell[corner] as usize];
        determinant::<D>(std::array::from_fn(|edge| difference(corner(edge + 1), corner(0)))).abs()
    };
    mesh.cells.iter().map(of_cell).sum()
}

/// Sorts the boundaries of `mesh` into those that make up its `shared` facets, and the others, which get `kind`.
/// Boundaries that overlap one before them, or lie partly on the interface, are left out.
fn sort_boundaries<const D: usize>(
    mesh: &Mesh<D>,
    regions: Vec<String>,
    shared: &HashSet<Vec<[u64; D]>>,
    kind: impl Fn(&str) -> Kind,
) -> (Side, BTreeSet<Facet>) {
    let (mut side, mut covered) = (Side { regions, interface: Vec::new(), boundaries: Vec::new() }, BTreeSet::new());
    let mut boundaries: Vec<_> = mesh.boundaries.iter().collect();
    boundaries.sort_by_key(|boundary| (boundary.facets.len(), boundary.name()));
    for boundary in boundaries {
        let (name, facets) = (boundary.name(), &boundary.facets);
        let on_interface = facets.iter().filter(|&&facet| shared.contains(&key(mesh, facet))).count();
        let is_new = |facet: &Facet| !covered.contains(facet);
        if on_interface == facets.len() && facets.iter().any(is_new) {
            side.interface.push(name);
        } else if on_interface == 0 && facets.iter().all(is_new) {
            let area = facets.iter().map(|&facet| area(mesh, facet)).sum();
            side.boundaries.push(Boundary { kind: kind(&name), name, area });
        } else {
            continue;
        }
        covered.extend(facets.iter().copied());
    }
    (side, covered)
}

impl Layout {
    pub fn read(file: &Path) -> Result<Self> {
        if !file.is_file() {
            return Err(Error::in_file(file, "is no file").help("give a mesh, such as Gmsh's .msh"));
        }
        let (settings, document) = settings(file, &[])?;
        let raw = settings.read(&document.root())?;
        if raw.dimension() == 2 { Self::new::<2>(&raw, file) } else { Self::new::<3>(&raw, file) }
    }

    fn new<const D: usize>(raw: &RawMesh, file: &Path) -> Result<Self> {
        let [region_group, boundary_group] = if D == 2 { ["Surface", "Curve"] } else { ["Volume", "Surface"] };
        let names = raw.region_names();
        if names.len() < 2 {
            return Err(Error::in_file(file, "needs a region for the fluid and one for the solid").help(format!(
                "in Gmsh, add Physical {region_group}(\"fluid\") and Physical {region_group}(\"solid\")"
            )));
        }
        let mut of_fluid: Vec<String> = names.iter().filter(|name| is_kind(name, FLUID)).cloned().collect();
        let is_guessed_by_size = of_fluid.is_empty() || of_fluid.len() == names.len();
        if is_guessed_by_size {
            let mut largest = (String::new(), 0.0);
            for name in names.iter().filter(|name| !is_kind(name, &["solid", "struct"])) {
                let size = size(&select::<D>(raw, file, std::slice::from_ref(name))?);
                if size > largest.1 {
                    largest = (name.clone(), size);
                }
            }
            if largest.1 == 0.0 {
                return Err(Error::in_file(file, "has no region for the fluid").help("call one `fluid`"));
            }
            of_fluid = vec![largest.0];
        }
        let of_solid: Vec<String> = names.into_iter().filter(|name| !of_fluid.contains(name)).collect();
        let (fluid_mesh, solid_mesh) = (select::<D>(raw, file, &of_fluid)?, select::<D>(raw, file, &of_solid)?);
        let surface = |mesh: &Mesh<D>| mesh.surface.iter().map(|&facet| key(mesh, facet)).collect::<HashSet<_>>();
        let shared = &surface(&fluid_mesh) & &surface(&solid_mesh);
        if shared.is_empty() {
            return Err(Error::in_file(file, "the fluid and the solid share no facets")
                .help("mesh them together; with Gmsh's OpenCASCADE kernel, join them by BooleanFragments"));
        }

        let (fluid, covered) = sort_boundaries(&fluid_mesh, of_fluid, &shared, |name| match name {
            _ if is_kind(name, INLET) || name.eq_ignore_ascii_case("in") => Kind::Inlet,
            _ if is_kind(name, OUTLET) || name.eq_ignore_ascii_case("out") => Kind::Outlet,
            _ if is_kind(name, SYMMETRY) => Kind::Symmetry,
            _ => Kind::Wall,
        });
        if let Some(&facet) = fluid_mesh.surface.iter().find(|facet| !covered.contains(facet)) {
            let what = if shared.contains(&key(&fluid_mesh, facet)) { "interface" } else { "fluid's surface" };
            let place = corners(&fluid_mesh, facet).next().unwrap_or([0.0; D]);
            return Err(Error::in_file(file, format!("the {what} at {} has no name of its own", show(&place))).help(
                format!("in Gmsh, put the interface and each other boundary in a Physical {boundary_group} of its own"),
            ));
        }
        // A solid is commonly held where it goes on from a wall or an opening of the fluid.
        let continues_fluid = |name: &str| fluid.boundaries.iter().any(|boundary| boundary.name == name);
        let (solid, _) = sort_boundaries(&solid_mesh, of_solid, &shared, |name| match name {
            _ if is_kind(name, SYMMETRY) => Kind::Symmetry,
            _ if is_kind(name, CLAMP) || is_kind(name, INLET) || is_kind(name, OUTLET) || continues_fluid(name) => {
                Kind::Clamp
            }
            _ => Kind::Free,
        });

        let is_clamp = |name: String| solid.boundaries.iter().any(|own| own.name == name && own.kind == Kind::Clamp);
        let clamps = solid_mesh.boundaries.iter().filter(|boundary| is_clamp(boundary.name()));
        let held: Vec<[f64; D]> = clamps
            .flat_map(|boundary| &boundary.facets)
            .flat_map(|&facet| corners(&solid_mesh, facet).take(1))
            .collect();
        let wet = solid_mesh.surface.iter().filter(|&&facet| shared.contains(&key(&solid_mesh, facet)));
        let with_reach =
            |point: [f64; D]| (point, held.iter().map(|&other| distance(point, other)).fold(f64::MAX, f64::min));
        let farthest =
            wet.flat_map(|&facet| corners(&solid_mesh, facet)).map(with_reach).max_by(|a, b| a.1.total_cmp(&b.1));
        let [low, high] = bounds(fluid_mesh.vertices.iter().copied());
        let probe = farthest.map(|found| found.0.to_vec()).unwrap_or_default();
        Ok(Self { dimension: D, fluid, solid, is_guessed_by_size, extent: distance(low, high), probe })
    }

    /// What was guessed, and what the user must still add.
    pub fn describe(&self) -> Vec<String> {
        let list = |names: &[String]| {
            names.iter().map(|name| format!("`{}`", name.escape_debug())).collect::<Vec<_>>().join(", ")
        };
        let mut lines = Vec::new();
        for (role, side) in [("fluid", &self.fluid), ("solid", &self.solid)] {
            lines.push(format!("the {role} is {}, with the interface {}", list(&side.regions), list(&side.interface)));
            for Boundary { name, kind, .. } in &side.boundaries {
                let condition = match kind {
                    Kind::Inlet => "an inlet",
                    Kind::Outlet => "an outlet",
                    Kind::Wall => "a wall",
                    Kind::Symmetry => "a plane of symmetry",
                    Kind::Clamp => "clamped",
                    Kind::Free => "free",
                };
                lines.push(format!("  `{}` is {condition}", name.escape_debug()));
            }
        }
        let gaps = [
            (
                self.is_guessed_by_size,
                "no name tells which region is the fluid, so it is the largest; check `mesh.region`",
            ),
            (!self.fluid.has(Kind::Inlet), "no name tells of an inlet, so nothing drives the flow yet; see fluid.toml"),
            (!self.fluid.has(Kind::Outlet), "no name tells of an outlet, so the fluid is enclosed; see fluid.toml"),
            (
                !self.solid.has(Kind::Clamp),
                "no name tells where the solid is clamped; check in solid.toml what holds it",
            ),
        ];
        lines.extend(gaps.iter().filter(|gap| gap.0).map(|gap| format!("warning: {}", gap.1)));
        lines
    }
}

impl Side {
    fn has(&self, kind: Kind) -> bool {
        self.boundaries.iter().any(|boundary| boundary.kind == kind)
    }
}
