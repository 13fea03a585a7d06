//! Pressures that Taylor-Hood elements hold only weakly, or not at all.
//!
//! A free velocity in the middle of an edge ties the pressures at its ends together. In a corner between walls, a
//! vertex may have no such edge. Its pressure then depends on the velocities of other edges, or on none.

use std::collections::BTreeMap;

use crate::{Constraints, Space};

/// A group of tied vertices no larger than this is a corner, not a piece of the body.
const LARGEST_CORNER: usize = 16;

/// A row of the divergence over the free unknowns.
type Row = BTreeMap<usize, f64>;

#[derive(Default)]
pub struct LoosePressures {
    /// Vertices whose pressure is determined once all velocities around them are.
    pub late: Vec<usize>,
    /// Vertices whose equation is void or repeats others. Their pressure is not solved for.
    pub idle: Vec<usize>,
    /// The idle vertices that push on nothing, each with the vertices around it that are not idle.
    free_floating: Vec<(usize, Vec<usize>)>,
}

impl LoosePressures {
    /// Finds them in this rank's `space`. Only the `whole` space shows which vertices are tied to few others.
    pub fn on_rank<const D: usize>(whole: &Space<D>, space: &Space<D>, constraints: &Constraints<D>) -> Self {
        if !space.communicator().is_distributed() {
            return Self::find(space, constraints);
        }
        let mut bits = vec![0.0; whole.nodes.len()];
        for (node, fixed) in constraints.fixed().iter().enumerate() {
            bits[space.partition.whole_number(node)] = (0..D).map(|i| f64::from(u8::from(fixed[i]) << i)).sum();
        }
        space.communicator().largest_each(&mut bits);
        let fixed = bits.into_iter().map(|bits| std::array::from_fn(|i| (bits as u8 >> i) & 1 == 1)).collect();
        let all = Self::find(whole, &Constraints::new(fixed, &[]));
        let numbers: Vec<usize> =
            (0..space.vertex_count()).map(|vertex| space.partition.whole_number(vertex)).collect();
        let here = |vertices: &[usize]| vertices.iter().filter_map(|v| numbers.binary_search(v).ok()).collect();
        let floating =
            all.free_floating.iter().filter_map(|(v, around)| Some((numbers.binary_search(v).ok()?, here(around))));
        Self { late: here(&all.late), idle: here(&all.idle), free_floating: floating.collect() }
    }

    fn find<const D: usize>(space: &Space<D>, constraints: &Constraints<D>) -> Self {
        let mut rows: BTreeMap<usize, (Row, Vec<usize>)> =
            corners(space, constraints).map(|v| (v, Default::default())).collect();
        for cell in 0..space.cell_count() {
            for (corner, &vertex) in space.cell(cell)[..=D].iter().enumerate() {
                let Some((row, around)) = rows.get_mut(&(vertex as usize)) else { continue };
                around.extend(space.cell(cell)[..=D].iter().map(|&other| other as usize));
                for point in space.cell_points(&space.nodes, cell) {
                    for (&node, gradient) in point.nodes.iter().zip(point.gradients) {
                        for i in (0..D).filter(|&i| !constraints.fixed()[node as usize][i]) {
                            *row.entry(D * node as usize + i).or_default() +=
                                point.weight * point.at[corner] * gradient[i];
                        }
                    }
                }
            }
        }
        let mut loose = Self::default();
        let mut independent = Orthonormal::default();
        for (vertex, (row, around)) in rows {
            if row.is_empty() {
                loose.free_floating.push((vertex, around));
            }
            if independent.add(row) {
                loose.late.push(vertex);
            } else {
                loose.idle.push(vertex);
            }
        }
        for (_, around) in &mut loose.free_floating {
            around.retain(|other| loose.idle.binary_search(other).is_err());
        }
        loose
    }

    /// Gives each pressure that pushes on nothing the mean of its neighbours, so that it is no spike in the output.
    pub fn fill(&self, pressure: &mut [f64]) {
        for (vertex, around) in &self.free_floating {
            pressure[*vertex] = around.iter().map(|&other| pressure[other]).sum::<f64>() / around.len().max(1) as f64;
        }
    }
}

/// The vertices that free edges tie to few others, ascending.
fn corners<const D: usize>(space: &Space<D>, constraints: &Constraints<D>) -> impl Iterator<Item = usize> {
    fn root(parents: &mut [usize], mut vertex: usize) -> usize {
        while parents[vertex] != vertex {
            parents[vertex] = parents[parents[vertex]];
            vertex = parents[vertex];
        }
        vertex
    }
    let mut parents: Vec<usize> = (0..space.vertex_count()).collect();
    for (ends, _) in space.node_ends().iter().zip(constraints.fixed()).filter(|(_, fixed)| !fixed.contains(&true)) {
        let [a, b] = ends.map(|end| root(&mut parents, end as usize));
        parents[a.max(b)] = a.min(b);
    }
    let roots: Vec<usize> = (0..parents.len()).map(|vertex| root(&mut parents, vertex)).collect();
    let mut sizes = vec![0; roots.len()];
    roots.iter().for_each(|&root| sizes[root] += 1);
    let limit = LARGEST_CORNER.min(sizes.iter().max().map_or(0, |largest| largest - 1));
    (0..roots.len()).filter(move |&vertex| sizes[roots[vertex]] <= limit)
}

/// Gram-Schmidt on sparse rows.
#[derive(Default)]
struct Orthonormal {
    rows: Vec<Row>,
    /// The rows that have an entry at each unknown.
    touching: BTreeMap<usize, Vec<usize>>,
}

impl Orthonormal {
    /// Returns false if `row` is a combination of the earlier ones.
    fn add(&mut self, mut row: Row) -> bool {
        let length = |row: &Row| row.values().map(|value| value * value).sum::<f64>().sqrt();
        let before = length(&row);
        let mut near: Vec<usize> =
            row.keys().filter_map(|unknown| self.touching.get(unknown)).flatten().copied().collect();
        near.sort_unstable();
        near.dedup();
        for earlier in near.into_iter().map(|index| &self.rows[index]) {
            let overlap: f64 = row.iter().filter_map(|(unknown, value)| Some(value * earlier.get(unknown)?)).sum();
            earlier.iter().for_each(|(&unknown, value)| *row.entry(unknown).or_default() -= overlap * value);
        }
        let after = length(&row);
        if after <= 1e-6 * before {
            return false;
        }
        // Entries die out along a wall's edge; without them, rows stay short.
        row.retain(|_, value| value.abs() > 1e-10 * after);
        row.values_mut().for_each(|value| *value /= after);
        row.keys().for_each(|&unknown| self.touching.entry(unknown).or_default().push(self.rows.len()));
        self.rows.push(row);
        true
    }
}
