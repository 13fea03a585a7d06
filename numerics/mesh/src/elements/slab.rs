//! Flattens a mesh that is one cell thick, as OpenFOAM and CalculiX have it for a 2D problem, into a 2D mesh.

use super::mesh::ElementMesh;
use crate::point::{bounds, show};

/// A point lies on a side of the slab if it is within this fraction of the thickness.
const TOLERANCE: f64 = 1e-4;

/// Keeps the lower side of a slab across one of the `axes`, of which the first that fits is taken. The other two axes
/// become x and y. The error is a message.
pub fn flatten_slab(mesh: &mut ElementMesh, axes: &[usize]) -> Result<(), String> {
    let is_corner = mesh.cell_corners();
    let corners = || mesh.points.iter().zip(&is_corner).filter(|(_, is_corner)| **is_corner).map(|(point, _)| *point);
    let [low, high] = bounds(corners());
    let is_at = |point: &[f64; 3], side: [f64; 3], axis: usize| {
        (point[axis] - side[axis]).abs() <= TOLERANCE * (high[axis] - low[axis])
    };
    let stray = |axis: usize| corners().find(|point| !is_at(point, low, axis) && !is_at(point, high, axis));
    let Some(&axis) = axes.iter().find(|&&axis| stray(axis).is_none()) else {
        let point = stray(axes[0]).unwrap_or_default();
        return Err(format!("is not one cell thick along an axis: it has a vertex at {}", show(&point)));
    };
    let is_low: Vec<bool> = mesh.points.iter().map(|point| is_at(point, low, axis)).collect();

    for ((dimension, label), elements) in std::mem::take(&mut mesh.groups) {
        for element in elements.iter().filter(|_| dimension >= 2) {
            // A cell leaves its lower face, and a facet across the slab its lower edge. The slab's sides leave nothing.
            let mut faces = mesh.faces(element);
            faces.retain(|face| face.iter().all(|&corner| is_low[corner as usize]));
            match &faces[..] {
                [face] => {
                    let flat = mesh.facet(face);
                    mesh.add(label.clone(), flat);
                }
                _ if dimension == 2 => {}
                _ => {
                    let point = mesh.points[mesh.corners(element)[0] as usize];
                    return Err(format!("is no extruded 2D mesh: see the cell at {}", show(&point)));
                }
            }
        }
    }
    let kept: Vec<usize> = (0..3).filter(|&other| other != axis).collect();
    for point in mesh.points.iter_mut().chain(mesh.midpoints.values_mut()) {
        *point = [point[kept[0]], point[kept[1]], 0.0];
    }
    Ok(())
}
