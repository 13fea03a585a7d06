//! An array of vectors from a mesh file, such as the directions of fibres.
//!
//! Each vector is kept with its position, so that it still finds its cells after they have been split or refined.

use nalgebra::Vector3;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::mesh::Mesh;
use crate::point::{bounds, distance, in_space, norm};

#[derive(Default)]
pub struct VectorArray {
    /// Whether the positions are the centres of cells. Otherwise they are nodes.
    pub(crate) is_on_cells: bool,
    pub(crate) positions: Vec<[f64; 3]>,
    pub(crate) vectors: Vec<[f64; 3]>,
    /// The names of all arrays of vectors that the file has.
    pub(crate) names: Vec<String>,
    /// The factor by which the mesh's cells have been made smaller than the file's.
    pub(crate) refinement: f64,
}

impl VectorArray {
    /// Adds the centre of the file's cell with these `nodes` to the positions.
    pub(crate) fn add_centre(&mut self, nodes: impl Iterator<Item = [f64; 3]>) {
        let nodes: Vec<Vector3<f64>> = nodes.map(Vector3::from).collect();
        self.positions.push((nodes.iter().sum::<Vector3<f64>>() / nodes.len().max(1) as f64).into());
    }

    /// The nearest vector that is not zero, for each corner of each cell. It is zero where the array has none nearby.
    pub fn at_corners<const D: usize>(&self, mesh: &Mesh<D>) -> Vec<[[f64; 3]; 4]> {
        // The tree cannot compare distances that overflow.
        let is_sound = |&(&position, &vector): &(&[f64; 3], &[f64; 3])| norm(position) < 1e100 && norm(vector) > 0.0;
        let flattened = |position: [f64; 3]| if D == 2 { [position[0], position[1], 0.0] } else { position };
        let entries = self.positions.iter().zip(&self.vectors).filter(is_sound);
        let tree = RTree::bulk_load(entries.map(|(&at, &vector)| GeomWithData::new(flattened(at), vector)).collect());
        let mut values = vec![[[0.0; 3]; 4]; mesh.cells.len()];
        for (cell, values) in mesh.cells.iter().zip(&mut values) {
            let corners: Vec<_> = cell[..=D].iter().map(|&vertex| in_space(mesh.vertices[vertex as usize])).collect();
            let centre = corners.iter().sum::<Vector3<f64>>() / corners.len() as f64;
            let [low, high] = bounds(corners.iter().map(|&corner| <[f64; 3]>::from(corner)));
            for (&corner, value) in corners.iter().zip(values) {
                let position = if self.is_on_cells { centre } else { corner }.into();
                let is_near = |found: &&GeomWithData<_, _>| {
                    distance(*found.geom(), position) <= self.refinement * distance(low, high)
                };
                *value = tree.nearest_neighbor(position).filter(is_near).map_or([0.0; 3], |found| found.data);
            }
        }
        values
    }
}
