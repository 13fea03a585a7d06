//! The pressures that the solid's equations leave undetermined: those of compressible parts, and those in clamped corners.

use robin_fsi_fem::{Constraints, LoosePressures, PressureRules, Space};
use robin_fsi_solvers::LEFT_OUT;

use crate::material::Material;

pub struct SolidPressureRules {
    late: Vec<usize>,
    idle: Vec<usize>,
}

impl SolidPressureRules {
    /// `space` is this rank's part of the `whole` space.
    pub fn new<const D: usize>(
        whole: &Space<D>,
        space: &Space<D>,
        constraints: &Constraints<D>,
        materials: &[Material],
    ) -> Self {
        let mut has_pressure = vec![false; whole.vertex_count()];
        for cell in (0..whole.cell_count()).filter(|&cell| materials[whole.mesh.part(cell)].has_pressure()) {
            whole.cell(cell)[..=D].iter().for_each(|&vertex| has_pressure[vertex as usize] = true);
        }
        let loose = LoosePressures::on_rank(whole, space, constraints);
        let is_idle = |vertex: &usize| {
            !has_pressure[space.partition.whole_number(*vertex)] || loose.idle.binary_search(vertex).is_ok()
        };
        Self { idle: (0..space.vertex_count()).filter(is_idle).collect(), late: loose.late }
    }
}

/// The solid's slight compliance sets the level of its pressure, even if it is held all around.
impl<const D: usize> PressureRules<D> for SolidPressureRules {
    fn late_vertices(&self) -> &[usize] {
        &self.late
    }

    fn idle_vertices(&self) -> &[usize] {
        &self.idle
    }

    fn leave_out(&self, _: &Space<D>, blocks: &mut [u32]) {
        self.idle.iter().for_each(|&vertex| blocks[vertex] = LEFT_OUT);
    }

    fn make_solvable(&self, _: &Space<D>, _: &mut [f64]) {}

    fn complete(&self, _: &Space<D>, _: &mut [f64]) {}
}
