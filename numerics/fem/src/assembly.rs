//! Sparse matrices over a space.

use robin_fsi_solvers::{Matrix, row};

use crate::element::{MAX_NODES, node_count};
use crate::kernel::{BatchNodes, CellMatrices};
use crate::space::Neighbours;
use crate::{Point, Space, Surface};

/// The matrix of `∫ mass φᵢ φⱼ + stiffness ∇φᵢ·∇φⱼ` over the reference cells, for `[mass, stiffness]` by cell.
pub fn scalar_matrix<const D: usize>(space: &Space<D>, coefficients: impl Fn(usize) -> [f64; 2] + Sync) -> Matrix {
    let graph = space.neighbours(false);
    let mut values = vec![0.0; graph.nodes.len()];
    let of_cell = |cell| {
        let [mass, stiffness] = coefficients(cell);
        let mut local = [[0.0; MAX_NODES]; MAX_NODES];
        for Point { shape, gradients, weight, .. } in space.cell_points(&space.nodes, cell) {
            for a in 0..node_count(D) {
                for b in 0..=a {
                    let diffusion = crate::tensor::dot(&gradients[a], &gradients[b]);
                    local[a][b] += weight * (mass * shape[a] * shape[b] + stiffness * diffusion);
                }
            }
        }
        local
    };
    space.for_each_cell(of_cell, |nodes, local| {
        for (a, &first) in nodes.iter().enumerate() {
            for (b, &second) in nodes.iter().enumerate() {
                values[graph.starts[first as usize] + graph.position(first, second)] += local[a.max(b)][a.min(b)];
            }
        }
    });
    Matrix::new((space.nodes.len(), space.nodes.len()), graph.starts, graph.nodes, values)
}

/// The matrix of `∫ factor ∇p·∇q` between the vertices, for a `factor` by cell.
pub fn linear_laplacian<const D: usize>(space: &Space<D>, factor: impl Fn(usize) -> f64 + Sync) -> Matrix {
    let of_cell = |cell| -> [[f64; 4]; 4] {
        let point = space.centre(cell);
        let factor = point.weight * factor(cell);
        let gradients = [0, 1, 2, 3].map(|vertex| point.barycentric_gradient(vertex));
        gradients.map(|first| gradients.map(|second| factor * crate::tensor::dot(&first, &second)))
    };
    let graph = space.neighbours(true);
    let mut values = vec![0.0; graph.nodes.len()];
    space.for_each_cell(of_cell, |nodes, local| {
        for (&first, local) in nodes[..=D].iter().zip(local) {
            for (&second, entry) in nodes[..=D].iter().zip(local) {
                values[graph.starts[first as usize] + graph.position(first, second)] += entry;
            }
        }
    });
    Matrix::new((space.vertex_count(), space.vertex_count()), graph.starts, graph.nodes, values)
}

/// The Jacobian of a problem. A row lists the `D` components of each neighbouring node, and then the pressure of each
/// neighbouring vertex.
pub struct Jacobian<const D: usize> {
    pub matrix: Matrix,
    graph: Neighbours,
    starts: Vec<usize>,
    has_pressure: bool,
}

impl<const D: usize> Jacobian<D> {
    pub fn new(space: &Space<D>, has_pressure: bool) -> Self {
        let graph = space.neighbours(false);
        let size = space.unknowns(has_pressure);
        let first_pressure = space.unknowns(false) as u32;
        let pressures = (size - space.unknowns(false)) as u32;
        let mut starts = vec![0];
        let mut columns = Vec::new();
        for unknown in 0..size {
            let around = graph.of(space.node_of_unknown(unknown));
            columns.extend(around.iter().flat_map(|&node| node * D as u32..(node + 1) * D as u32));
            columns.extend(around.iter().take_while(|&&node| node < pressures).map(|vertex| first_pressure + vertex));
            starts.push(columns.len());
        }
        let values = vec![0.0; columns.len()];
        Self { matrix: Matrix::new((size, size), starts.clone(), columns, values), graph, starts, has_pressure }
    }

    /// The memory of the matrix's values and columns.
    pub fn bytes(&self) -> usize {
        size_of_val(self.matrix.data()) + size_of_val(self.matrix.indices())
    }

    pub fn add_cells(&mut self, nodes: &BatchNodes, matrices: &CellMatrices, cells: usize) {
        let values = self.matrix.data_mut();
        let first_pressure = D * (self.graph.starts.len() - 1);
        let local_pressure = D * node_count(D);
        let pressures = if self.has_pressure { D + 1 } else { 0 };
        for lane in 0..cells {
            for a in 0..node_count(D) {
                let node = nodes[a][lane];
                let mut positions = [0; MAX_NODES];
                (0..node_count(D)).for_each(|b| positions[b] = self.graph.position(node, nodes[b][lane]));
                let row_pressure = D * self.graph.of(node as usize).len();
                let components = (0..D).map(|i| (D * node as usize + i, D * a + i));
                let pressure = (a < pressures).then_some((first_pressure + node as usize, local_pressure + a));
                for (unknown, local) in components.chain(pressure) {
                    let row = &mut values[self.starts[unknown]..];
                    for b in 0..node_count(D) {
                        (0..D).for_each(|k| row[D * positions[b] + k] += matrices.entry(local, D * b + k, lane));
                    }
                    for b in 0..pressures {
                        row[row_pressure + positions[b]] += matrices.entry(local, local_pressure + b, lane);
                    }
                }
            }
        }
    }

    /// Adds `coefficient ∫ u·v` over `surface`.
    pub fn add_surface_mass(&mut self, surface: &Surface, coefficient: f64) {
        for (a, b, mass) in surface.mass_entries() {
            let node = surface.nodes[a] as usize;
            let position = self.graph.position(surface.nodes[a], surface.nodes[b]);
            (0..D).for_each(|i| {
                self.matrix.data_mut()[self.starts[D * node + i] + D * position + i] += coefficient * mass
            });
        }
    }

    /// Adds `block` to the entries in the rows of one node and the columns of another.
    pub fn add_block(&mut self, row: u32, column: u32, block: &[[f64; D]; D]) {
        let offset = D * self.graph.position(row, column);
        for i in 0..D {
            let entries = &mut self.matrix.data_mut()[self.starts[D * row as usize + i] + offset..];
            (0..D).for_each(|k| entries[k] += block[i][k]);
        }
    }

    /// Makes the equations of `node` along `normal` say that its unknown has no part along it: with `P = I - n nᵀ`
    /// at that node, `A` becomes `P A P + d n nᵀ`, where `d` is of the size of the diagonal.
    pub fn forbid_direction(&mut self, node: u32, normal: &[f64; D]) {
        let rows: [usize; D] = std::array::from_fn(|i| self.starts[D * node as usize + i]);
        let own = D * self.graph.position(node, node);
        let diagonal = (0..D).map(|i| self.matrix.data()[rows[i] + own + i]).sum::<f64>() / D as f64;
        let project = |values: &mut [f64], at: [usize; D]| {
            let along: f64 = (0..D).map(|i| normal[i] * values[at[i]]).sum();
            (0..D).for_each(|i| values[at[i]] -= along * normal[i]);
        };
        let length = self.starts[D * node as usize + 1] - rows[0];
        for offset in 0..length {
            project(self.matrix.data_mut(), rows.map(|start| start + offset));
        }
        // The pattern is symmetric, so the columns of this node's rows are the rows that hold its columns.
        for offset in 0..length {
            let other = self.matrix.indices()[rows[0] + offset] as usize;
            let first = row(&self.matrix, other).0.partition_point(|&column| column < node * D as u32);
            project(self.matrix.data_mut(), std::array::from_fn(|i| self.starts[other] + first + i));
        }
        for i in 0..D {
            (0..D).for_each(|k| self.matrix.data_mut()[rows[i] + own + k] += diagonal * normal[i] * normal[k]);
        }
    }
}
