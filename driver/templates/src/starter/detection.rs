//! Reads a mesh and guesses its [`Layout`], for the starter case. The interface follows from the geometry, and
//! everything else from the names.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use nalgebra::{Matrix3, SVector};
use robin_fsi_input::{Document, Error, Result};
use robin_fsi_mesh::point::{bounds, in_space, show};
use robin_fsi_mesh::{Facet, Mesh, MeshSettings, REST, RawMesh};

use super::layout::{Boundary, BoundaryKind, Layout, Subdomain};
use super::names::{fluid_boundary_kind, solid_boundary_kind, suggests_fluid, suggests_solid};
use super::toml_text::toml_value;

/// Guesses the layout of the mesh in `file`, or says what the mesh lacks.
pub fn detect_layout(file: &Path) -> Result<Layout> {
    if !file.exists() {
        return Err(Error::in_file(file, "is no file").help("give a mesh, such as Gmsh's .msh"));
    }
    let table = mesh_table(file, &[]);
    let raw = table.parse::<MeshSettings>()?.read(&table.root())?;
    if raw.dimension() == 2 { detect::<2>(&raw, file) } else { detect::<3>(&raw, file) }
}

/// The `[mesh]` table that takes `regions` from `file`. Going through it gives the starter case the very meshes, and
/// the very errors, that a run of the case will get.
fn mesh_table(file: &Path, regions: &[String]) -> Document {
    let mut text = format!("file = {}\n", toml_value(&file.to_string_lossy()));
    if !regions.is_empty() {
        text += &format!("region = {}", toml_value(regions));
    }
    Document::new(Path::new("--mesh"), text)
}

fn select_regions<const D: usize>(raw: &RawMesh, file: &Path, regions: &[String]) -> Result<Mesh<D>> {
    let table = mesh_table(file, regions);
    table.parse::<MeshSettings>()?.select(raw, "", &table.root())
}

fn detect<const D: usize>(raw: &RawMesh, file: &Path) -> Result<Layout> {
    let mut regions = raw.region_names();
    if regions.len() == 1 && raw.has_rest() {
        regions.push(REST.to_owned());
    }
    if regions.len() < 2 {
        let group = if D == 2 { "Physical Surface" } else { "Physical Volume" };
        return Err(Error::in_file(file, "needs a region for the fluid and one for the solid").help(format!(
            "in Gmsh, add {group}(\"fluid\") and {group}(\"solid\"); \
             with a file for each, set `mesh.file` in a copy of a tutorial; \
             for the lumen of a vessel alone, start from `robin-fsi new branching-artery`, which grows its wall"
        )));
    }
    let mut fluid_regions: Vec<String> = regions.iter().filter(|name| suggests_fluid(name)).cloned().collect();
    let is_fluid_chosen_by_size = fluid_regions.is_empty() || fluid_regions.len() == regions.len();
    if is_fluid_chosen_by_size {
        fluid_regions = vec![largest_possible_fluid::<D>(raw, file, &regions)?];
    }
    // A set of all cells, as CalculiX's `Eall`, is no part of the solid.
    let solid_regions = raw.regions_apart_from(regions, &fluid_regions);
    if solid_regions.is_empty() {
        return Err(
            Error::in_file(file, "has no region apart from the fluid").help("call one region `fluid`, and one `solid`")
        );
    }
    let fluid_mesh = select_regions::<D>(raw, file, &fluid_regions)?;
    let solid_mesh = select_regions::<D>(raw, file, &solid_regions)?;

    let interface = Interface::between(&fluid_mesh, &solid_mesh);
    if interface.facets.is_empty() {
        return Err(Error::in_file(file, "the fluid and the solid share no facets")
            .help("mesh them together; with Gmsh's OpenCASCADE kernel, join them by BooleanFragments"));
    }
    let (fluid, named_facets) = classify_boundaries(&fluid_mesh, fluid_regions, &interface, fluid_boundary_kind);
    check_surface_is_named(&fluid_mesh, &named_facets, &interface, file)?;
    let (solid, _) =
        classify_boundaries(&solid_mesh, solid_regions, &interface, |name| solid_boundary_kind(name, &fluid));

    let [lower, upper] = bounds(fluid_mesh.vertices.iter().copied()).map(SVector::from);
    let probe = farthest_from_clamps(&solid_mesh, &solid, &interface);
    Ok(Layout { dimension: D, fluid, solid, is_fluid_chosen_by_size, fluid_diameter: (upper - lower).norm(), probe })
}

/// The name of the largest region that is not named like a solid.
fn largest_possible_fluid<const D: usize>(raw: &RawMesh, file: &Path, regions: &[String]) -> Result<String> {
    let mut largest = None;
    let mut largest_volume = 0.0;
    for name in regions.iter().filter(|name| !suggests_solid(name)) {
        let volume = volume(&select_regions::<D>(raw, file, std::slice::from_ref(name))?);
        if volume > largest_volume {
            largest = Some(name.clone());
            largest_volume = volume;
        }
    }
    largest.ok_or_else(|| Error::in_file(file, "has no region for the fluid").help("call one `fluid`"))
}

/// The facets that the fluid and the solid have in common.
struct Interface<const D: usize> {
    /// Each facet as the sorted bits of its corners, because the two meshes number their vertices differently.
    facets: HashSet<Vec<[u64; D]>>,
}

impl<const D: usize> Interface<D> {
    fn between(fluid: &Mesh<D>, solid: &Mesh<D>) -> Self {
        let surface = |mesh: &Mesh<D>| mesh.surface.iter().map(|&facet| Self::key(mesh, facet)).collect::<HashSet<_>>();
        Self { facets: &surface(fluid) & &surface(solid) }
    }

    fn contains(&self, mesh: &Mesh<D>, facet: Facet) -> bool {
        self.facets.contains(&Self::key(mesh, facet))
    }

    fn key(mesh: &Mesh<D>, facet: Facet) -> Vec<[u64; D]> {
        let mut key: Vec<[u64; D]> = corners(mesh, facet).iter().map(|corner| corner.map(f64::to_bits)).collect();
        key.sort_unstable();
        key
    }
}

/// Sorts the boundaries of `mesh` into those of the interface and the others, whose kind `kind_of_name` gives. The
/// second result holds the facets of all these boundaries.
///
/// The file's own boundaries come first, and of those the smaller.
/// One that overlaps an earlier one, or lies only partly on the interface, is left out.
fn classify_boundaries<const D: usize>(
    mesh: &Mesh<D>,
    regions: Vec<String>,
    interface: &Interface<D>,
    kind_of_name: impl Fn(&str) -> BoundaryKind,
) -> (Subdomain, BTreeSet<Facet>) {
    let mut subdomain = Subdomain { regions, interface: Vec::new(), boundaries: Vec::new() };
    let mut named_facets = BTreeSet::new();
    let mut boundaries: Vec<_> = mesh.boundaries.iter().collect();
    boundaries.sort_by_key(|boundary| (boundary.is_found, boundary.facets.len(), boundary.name()));
    for boundary in boundaries {
        let name = boundary.name();
        let facets = &boundary.facets;
        let interface_count = facets.iter().filter(|&&facet| interface.contains(mesh, facet)).count();
        let is_new = |facet: &Facet| !named_facets.contains(facet);
        if interface_count == facets.len() && facets.iter().any(is_new) {
            subdomain.interface.push(name);
        } else if interface_count == 0 && facets.iter().all(is_new) {
            let area = facets.iter().map(|&facet| facet_area(mesh, facet)).sum();
            subdomain.boundaries.push(Boundary { kind: kind_of_name(&name), name, area });
        } else {
            continue;
        }
        named_facets.extend(facets.iter().copied());
    }
    (subdomain, named_facets)
}

/// Refuses a fluid with a piece of surface that no condition could refer to.
fn check_surface_is_named<const D: usize>(
    fluid: &Mesh<D>,
    named_facets: &BTreeSet<Facet>,
    interface: &Interface<D>,
    file: &Path,
) -> Result<()> {
    let Some(&facet) = fluid.surface.iter().find(|facet| !named_facets.contains(facet)) else {
        return Ok(());
    };
    let what = if interface.contains(fluid, facet) { "interface" } else { "fluid's surface" };
    let place = show(&corners(fluid, facet)[0]);
    let group = if D == 2 { "Physical Curve" } else { "Physical Surface" };
    Err(Error::in_file(file, format!("the {what} at {place} has no name of its own"))
        .help(format!("name each boundary, in Gmsh as a {group}; or write the settings yourself, with [mesh.select]")))
}

/// The vertex of the interface that is farthest from the solid's clamped boundaries, and so likely to move most.
fn farthest_from_clamps<const D: usize>(mesh: &Mesh<D>, solid: &Subdomain, interface: &Interface<D>) -> Vec<f64> {
    let mut clamped_points = Vec::new();
    for boundary in &mesh.boundaries {
        if solid.boundary_named(&boundary.name()).is_some_and(|guess| guess.kind == BoundaryKind::Clamped) {
            clamped_points.extend(boundary.facets.iter().map(|&facet| SVector::from(corners(mesh, facet)[0])));
        }
    }
    let mut farthest = Vec::new();
    let mut largest_distance = 0.0;
    for &facet in mesh.surface.iter().filter(|&&facet| interface.contains(mesh, facet)) {
        for corner in corners(mesh, facet) {
            let distances = clamped_points.iter().map(|point| (SVector::from(corner) - point).norm());
            let distance = distances.fold(f64::MAX, f64::min);
            if distance >= largest_distance {
                farthest = corner.to_vec();
                largest_distance = distance;
            }
        }
    }
    farthest
}

/// The positions of the `D` corners of a facet.
fn corners<const D: usize>(mesh: &Mesh<D>, facet: Facet) -> [[f64; D]; D] {
    std::array::from_fn(|index| {
        let corner = if index < facet.opposite { index } else { index + 1 };
        mesh.vertices[mesh.cells[facet.cell][corner] as usize]
    })
}

/// The length `|b - a|` of a facet in 2D, or its area `|(b - a) × (c - a)| / 2` in 3D.
fn facet_area<const D: usize>(mesh: &Mesh<D>, facet: Facet) -> f64 {
    let corners = corners(mesh, facet).map(in_space);
    let first_edge = corners[1] - corners[0];
    if D == 2 { first_edge.norm() } else { first_edge.cross(&(corners[D - 1] - corners[0])).norm() / 2.0 }
}

/// The volume of a mesh, or in 2D its area: the sum of `|det(edges)| / D!` over the cells.
fn volume<const D: usize>(mesh: &Mesh<D>) -> f64 {
    let mut sum = 0.0;
    for cell in &mesh.cells {
        let vertex = |corner: usize| in_space(mesh.vertices[cell[corner] as usize]);
        let mut edges = Matrix3::identity();
        for edge in 0..D {
            edges.set_column(edge, &(vertex(edge + 1) - vertex(0)));
        }
        sum += edges.determinant().abs();
    }
    if D == 2 { sum / 2.0 } else { sum / 6.0 }
}
