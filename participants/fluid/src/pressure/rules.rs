//! The pressures that the flow's equations leave undetermined: those in some corners, and the level in a closed cavity.

use robin_fsi_fem::{Constraints, LoosePressures, PressureRules, Space};
use robin_fsi_solvers::vector::{add_scaled, sum};
use robin_fsi_solvers::{Halo, LEFT_OUT};

pub struct FlowPressureRules {
    loose: LoosePressures,
    /// In a closed cavity, each vertex's fraction of the volume. The mean of the pressure is then held at zero.
    volume_fractions: Option<Vec<f64>>,
}

impl FlowPressureRules {
    /// `space` is this rank's part of the `whole` space.
    pub fn new<const D: usize>(whole: &Space<D>, space: &Space<D>, constraints: &Constraints<D>) -> Self {
        Self {
            volume_fractions: is_closed(space, constraints).then(|| volume_fractions(space)),
            loose: LoosePressures::on_rank(whole, space, constraints),
        }
    }

    /// Whether no boundary sets the level of the pressure.
    pub fn is_closed(&self) -> bool {
        self.volume_fractions.is_some()
    }
}

impl<const D: usize> PressureRules<D> for FlowPressureRules {
    fn late_vertices(&self) -> &[usize] {
        &self.loose.late
    }

    fn idle_vertices(&self) -> &[usize] {
        &self.loose.idle
    }

    fn leave_out(&self, space: &Space<D>, blocks: &mut [u32]) {
        for &vertex in &self.loose.idle {
            blocks[vertex] = LEFT_OUT;
        }
        if self.is_closed() {
            pin_last(blocks, &space.partition.vertex_halo);
        }
    }

    fn make_solvable(&self, space: &Space<D>, residual: &mut [f64]) {
        // Interpolated boundary values never balance exactly. The rest is spread, or the pinned vertex would take it all.
        if let Some(fractions) = &self.volume_fractions {
            space.partition.vertex_halo.fill_ghosts(residual, 0.0);
            add_scaled(residual, -space.communicator().sum(sum(residual)), fractions);
        }
    }

    fn complete(&self, space: &Space<D>, pressure: &mut [f64]) {
        self.loose.fill(pressure);
        if let Some(fractions) = &self.volume_fractions {
            let mean = space.communicator().dot(pressure, fractions);
            for value in pressure {
                *value -= mean;
            }
        }
    }
}

/// Whether the fluid is enclosed, so that a constant pressure acts on no free unknown.
pub fn is_closed<const D: usize>(space: &Space<D>, constraints: &Constraints<D>) -> bool {
    let mut force = vec![[0.0; D]; space.nodes.len()];
    let mut least_area = f64::INFINITY;
    for &facet in &space.mesh.surface {
        for point in space.facet_points(&space.nodes, facet) {
            let normal = point.normal(facet.opposite);
            least_area = least_area.min(point.weight);
            for (local, node) in space.facet_nodes(facet) {
                (0..D).for_each(|i| force[node as usize][i] += point.weight * point.shape[local] * normal[i]);
            }
        }
    }
    constraints.remove_all(&mut force);
    space.partition.halo.fill_ghosts(&mut force, [0.0; D]);
    let least_area = space.communicator().least(least_area);
    space.communicator().all(force.as_flattened().iter().all(|force| force.abs() < 1e-3 * least_area))
}

fn volume_fractions<const D: usize>(space: &Space<D>) -> Vec<f64> {
    let mut volumes = vec![0.0; space.vertex_count()];
    for point in (0..space.cell_count()).flat_map(|cell| space.cell_points(&space.nodes, cell)) {
        for vertex in 0..=D {
            volumes[point.nodes[vertex] as usize] += point.weight * point.at[vertex];
        }
    }
    space.partition.vertex_halo.fill_ghosts(&mut volumes, 0.0);
    let total = space.communicator().sum(sum(&volumes));
    volumes.iter().map(|volume| volume / total).collect()
}

/// Leaves out the pressure that would be eliminated last, whose pivot is zero in a closed cavity.
fn pin_last(blocks: &mut [u32], halo: &Halo) {
    let candidates = (0..blocks.len()).filter(|&vertex| halo.owns(vertex) && blocks[vertex] != LEFT_OUT);
    let last = candidates.max_by_key(|&vertex| blocks[vertex]);
    // Only the first rank that has a candidate pins it.
    let own_rank = halo.communicator().rank() as f64;
    let first_rank = halo.communicator().least(if last.is_some() { own_rank } else { f64::MAX });
    if let Some(vertex) = last
        && first_rank == own_rank
    {
        blocks[vertex] = LEFT_OUT;
    }
}
