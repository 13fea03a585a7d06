//! The tables of the dashpots' nodes and faces, which the fluid reads.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use robin_fsi_adapters::{InterfaceMesh, StockSolid};
use robin_fsi_input::{Error, Numbers, Result};

pub const NODE_TITLES: [&str; 6] = ["node", "x", "y", "z", "area", "coefficient"];
pub const FACE_TITLES: [&str; 3] = ["first", "second", "third"];

/// The table of faces that goes with the table of nodes at `path`.
pub fn faces_path(path: &Path) -> PathBuf {
    path.with_file_name(format!("{}-faces.csv", path.file_stem().unwrap_or_default().to_string_lossy()))
}

pub fn read_table(path: &Path) -> Result<StockSolid> {
    let (nodes, faces) = (Numbers::read(path)?, Numbers::read(&faces_path(path))?);
    let [numbers, x, y, z, areas, coefficients] = NODE_TITLES.map(|title| nodes.column(title));
    let (numbers, axes, areas, coefficients) = (numbers?, [x?, y?, z?], areas?, coefficients?);
    let robin = coefficients.iter().sum::<f64>() / areas.iter().sum::<f64>();
    let is_sound =
        |row: usize| areas[row] > 0.0 && robin > 0.0 && (coefficients[row] / areas[row] / robin - 1.0).abs() < 1e-4;
    if let Some(row) = (0..areas.len()).find(|&row| !is_sound(row)) {
        return Err(nodes
            .error(row, "every dashpot's coefficient must be one positive L times its area")
            .help("write the table again"));
    }
    let rows: HashMap<u64, usize> = numbers.iter().map(|number| number.to_bits()).zip(0..).collect();
    let [first, second, third] = FACE_TITLES.map(|title| faces.column(title));
    let (corners, mut facets) = ([first?, second?, third?], Vec::new());
    for (face, node) in (0..corners[0].len()).flat_map(|face| corners.iter().map(move |corners| (face, corners[face])))
    {
        let unknown =
            || faces.error(face, format!("{} has no node {node}", path.display())).help("write both tables again");
        facets.push(*rows.get(&node.to_bits()).ok_or_else(unknown)?);
    }
    if facets.is_empty() {
        return Err(Error::in_file(&faces_path(path), "has no faces").help("write both tables again"));
    }
    let coordinates = (0..areas.len()).flat_map(|row| axes.iter().map(move |axis| axis[row])).collect();
    let surface = InterfaceMesh::new(3, coordinates, facets).map_err(|fault| Error::in_file(path, fault))?;
    Ok(StockSolid { surface, areas: areas.to_vec(), robin, averages_loads: true, is_passive: true })
}
