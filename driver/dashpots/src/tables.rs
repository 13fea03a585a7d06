//! The two CSV tables that tell the fluid where the solid's dashpots are: one of nodes and one of triangles. `generate`
//! asks for their text, and the fluid reads them back when a case sets `coupling.dashpots.table`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use robin_fsi_adapters::{DashpotSolid, InterfaceMesh};
use robin_fsi_input::{Error, Numbers, Result};

use crate::deck::Deck;
use crate::number_format::calculix_number;
use crate::surface::InterfaceSurface;

/// The name of the table of nodes, which the fluid's settings refer to.
pub const NODE_TABLE: &str = "dashpots.csv";
/// The name of the table of triangles that goes with [`NODE_TABLE`].
pub const FACE_TABLE: &str = "dashpots-faces.csv";

const NODE_COLUMNS: [&str; 6] = ["node", "x", "y", "z", "area", "coefficient"];
const FACE_COLUMNS: [&str; 3] = ["first", "second", "third"];

/// The relative amount by which a node's coefficient per area may differ from that of the whole surface.
const COEFFICIENT_TOLERANCE: f64 = 1e-4;

/// The table with the number, position, area and dashpot coefficient of each node.
pub fn node_table_text(deck: &Deck, surface: &InterfaceSurface, robin: f64) -> String {
    let mut text = NODE_COLUMNS.join(",") + "\n";
    for (node, &area) in &surface.nodal_areas {
        let [x, y, z]: [f64; 3] = deck.position(*node).into();
        text += &format!("{node},{x},{y},{z},{},{}\n", calculix_number(area), calculix_number(robin * area));
    }
    text
}

/// The table with the three node numbers of each triangle.
pub fn face_table_text(surface: &InterfaceSurface) -> String {
    let mut text = FACE_COLUMNS.join(",") + "\n";
    for [first, second, third] in &surface.triangles {
        text += &format!("{first},{second},{third}\n");
    }
    text
}

/// Reads the table of nodes at `node_path`, and the table of triangles beside it, whose name ends in `-faces.csv`.
///
/// The tables do not say how the solid integrates in time. The result has CalculiX's behaviour: `averages_loads` and
/// `is_passive` are both set.
pub fn read_tables(node_path: &Path) -> Result<DashpotSolid> {
    let face_path = face_table_path(node_path);
    let nodes = Numbers::read(node_path)?;
    let faces = Numbers::read(&face_path)?;

    let [numbers, x, y, z, areas, coefficients] = columns(&nodes, NODE_COLUMNS)?;
    let robin = robin_parameter(&nodes, areas, coefficients)?;
    let triangles = triangle_rows(&faces, numbers, node_path)?;
    if triangles.is_empty() {
        return Err(Error::in_file(&face_path, "has no faces").help("write both tables again"));
    }
    let coordinates = (0..numbers.len()).flat_map(|row| [x[row], y[row], z[row]]).collect();
    let surface = InterfaceMesh::new(3, coordinates, triangles).map_err(|cause| Error::in_file(node_path, cause))?;
    Ok(DashpotSolid { surface, areas: areas.to_vec(), robin, averages_loads: true, is_passive: true })
}

fn face_table_path(node_path: &Path) -> PathBuf {
    let stem = node_path.file_stem().unwrap_or_default().to_string_lossy();
    node_path.with_file_name(format!("{stem}-faces.csv"))
}

/// The columns of `table` that have these titles.
fn columns<'a, const N: usize>(table: &'a Numbers, titles: [&str; N]) -> Result<[&'a [f64]; N]> {
    let mut columns: [&[f64]; N] = [&[]; N];
    for (column, title) in columns.iter_mut().zip(titles) {
        *column = table.column(title)?;
    }
    Ok(columns)
}

/// The Robin parameter `L = Σ coefficient / Σ area`. Every single row must have the same ratio.
fn robin_parameter(nodes: &Numbers, areas: &[f64], coefficients: &[f64]) -> Result<f64> {
    let robin = coefficients.iter().sum::<f64>() / areas.iter().sum::<f64>();
    for (row, (&area, &coefficient)) in areas.iter().zip(coefficients).enumerate() {
        let deviation = (coefficient / area / robin - 1.0).abs();
        let is_consistent = area > 0.0 && robin > 0.0 && deviation < COEFFICIENT_TOLERANCE;
        if !is_consistent {
            let message = "every dashpot's coefficient must be one positive L times its area";
            return Err(nodes.error(row, message).help("write the table again"));
        }
    }
    Ok(robin)
}

/// The corners of all triangles, three after three, as rows of the table of nodes.
fn triangle_rows(faces: &Numbers, node_numbers: &[f64], node_path: &Path) -> Result<Vec<usize>> {
    let row_of_node: HashMap<u64, usize> = node_numbers.iter().map(|number| number.to_bits()).zip(0..).collect();
    let [first, second, third] = columns(faces, FACE_COLUMNS)?;
    let mut rows = Vec::new();
    for face in 0..first.len() {
        for node in [first[face], second[face], third[face]] {
            let Some(&row) = row_of_node.get(&node.to_bits()) else {
                let message = format!("{} has no node {node}", node_path.display());
                return Err(faces.error(face, message).help("write both tables again"));
            };
            rows.push(row);
        }
    }
    Ok(rows)
}
