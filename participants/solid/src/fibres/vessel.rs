//! The circumference and the axis of a vessel, from the shape of its wall.
//!
//! The radial direction is the normal at the nearest point of the interface. The axial one is the gradient of a harmonic
//! potential that is zero at the inlet and one at the outlets. A 2D mesh is a cross-section, whose axis is z. Every rank
//! solves for the whole wall, with linear elements.

use nalgebra::Vector3;
use robin_fsi_common::Region;
use robin_fsi_fem::element::node_position;
use robin_fsi_fem::{Space, linear_laplacian};
use robin_fsi_input::{Error, Names, Result};
use robin_fsi_mesh::point::in_space;
use robin_fsi_solvers::{DirichletSolver, Matrix, Singular};

use super::given::AtCorners;
use super::settings::FibreSettings;

/// The circumferential and the axial direction on this rank's cells.
pub fn vessel_directions<const D: usize>(region: &Region<D>, settings: &FibreSettings) -> Result<[AtCorners; 2]> {
    let whole = &*region.whole;
    let fault = |message: &str, help: &str| region.root.at("material").error(message).help(help);
    if region.whole_interface.is_empty() {
        let help = "name the lumen's surface by `coupling.interface`, or give `fibres.first`";
        return Err(fault("fibres that follow the vessel's shape need its inner surface", help));
    }
    let radial = radial_directions(region);
    let axial = if D == 2 {
        vec![Vector3::z(); radial.len()]
    } else {
        let potential = potential(linear_laplacian(whole, |_| 1.0), &ends(region, settings)?);
        gradients(whole, &potential.map_err(|_| fault("a piece of the wall has no end", "give `fibres.first`"))?)
    };
    let frame = |vertex: usize| {
        let vertex = region.space.partition.whole_number(vertex);
        let radial = radial[vertex].try_normalize(0.0).unwrap_or_else(Vector3::x);
        // Where the potential is level, as on the dome of an aneurysm, any tangent serves.
        let any_tangent = || Vector3::ith(radial.iamin(), 1.0).cross(&radial).normalize();
        let around = axial[vertex].cross(&radial).try_normalize(0.0).unwrap_or_else(any_tangent);
        [around, radial.cross(&around)]
    };
    Ok([0, 1].map(|index| region.space.mesh.at_corners(|vertex| frame(vertex)[index].into())))
}

fn radial_directions<const D: usize>(region: &Region<D>) -> Vec<Vector3<f64>> {
    let whole = &*region.whole;
    let mut normals = vec![Vector3::zeros(); whole.vertex_count()];
    for &facet in &region.whole_interface {
        for (local, vertex) in whole.facet_nodes(facet).take(D) {
            let point = whole.point(&whole.nodes, facet.cell, node_position(D, local));
            normals[vertex as usize] += in_space(point.normal(facet.opposite));
        }
    }
    normals.iter_mut().for_each(|normal| _ = normal.try_normalize_mut(0.0));
    let nearest = whole.mesh.nearest_points(&region.whole_interface);
    nearest
        .iter()
        .map(|corners| corners.iter().map(|&(vertex, weight)| normals[vertex as usize] * weight).sum())
        .collect()
}

/// The vertices of the inlet, and those of the outlets.
fn ends<const D: usize>(region: &Region<D>, settings: &FibreSettings) -> Result<[Vec<u32>; 2], Error> {
    let whole = &*region.whole;
    let mut rims = whole.mesh.rims(&region.whole_interface);
    let named = |key: &str, names: &Names| {
        region.facets(&names.0, &region.root.at("fibres").at(key))?;
        if let Some(name) = names.0.iter().find(|name| region.touches_interface(name)) {
            let error = region.root.at("fibres").at(key).error(format!("`{name}` is the inner surface"));
            return Err(error.help("name an end of the wall"));
        }
        let mut nodes = whole.nodes_on(&region.whole_facets(&names.0));
        nodes.retain(|&node| (node as usize) < whole.vertex_count());
        Ok::<_, Error>(nodes)
    };
    let inlet = match &settings.inlet {
        Some(names) => named("inlet", names)?,
        None => rims.first().cloned().unwrap_or_default(),
    };
    rims.retain(|rim| !rim.iter().any(|vertex| inlet.contains(vertex)));
    let outlets = match &settings.outlets {
        Some(names) => named("outlets", names)?,
        None => rims.concat(),
    };
    if inlet.is_empty() || outlets.is_empty() {
        let error =
            region.root.at("fibres").error("the interface has no two separate edges, so the vessel's axis is unknown");
        return Err(error.help("name the wall's ends by `fibres.inlet` and `fibres.outlets`, or give `fibres.first`"));
    }
    Ok([inlet, outlets])
}

fn potential(laplacian: Matrix, [inlet, outlets]: &[Vec<u32>; 2]) -> Result<Vec<f64>, Singular> {
    let zeros = vec![0.0; laplacian.rows()];
    let mut is_end = vec![false; zeros.len()];
    let mut values = zeros.clone();
    inlet.iter().chain(outlets).for_each(|&vertex| is_end[vertex as usize] = true);
    outlets.iter().for_each(|&vertex| values[vertex as usize] = 1.0);
    DirichletSolver::new(laplacian, &is_end)?.solve(&zeros, &mut values);
    Ok(values)
}

/// The direction of the gradient of `values` at each vertex, from the cells that meet there.
fn gradients<const D: usize>(space: &Space<D>, values: &[f64]) -> Vec<Vector3<f64>> {
    let mut sums = vec![Vector3::zeros(); values.len()];
    for point in (0..space.cell_count()).map(|cell| space.centre(cell)) {
        let term = |corner: usize| in_space(point.barycentric_gradient(corner)) * values[point.nodes[corner] as usize];
        let gradient: Vector3<f64> = (0..=D).map(term).sum();
        point.nodes[..=D].iter().for_each(|&vertex| sums[vertex as usize] += gradient * point.weight);
    }
    sums
}
