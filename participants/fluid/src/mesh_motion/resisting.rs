//! The motion of the mesh that resists inversion.
//!
//! It goes from the last step's mesh, whose deformation gradient is `F`, by an increment `δ` of linear elasticity:
//!
//! ```text
//! div (k s² / J (∇δ + ∇δᵀ + θ (F Fᵀ - F⁻ᵀ F⁻¹) / (2 D s))) = 0        s = (|F|² + |F⁻¹|²) / (2 D)
//! ```
//!
//! The distortion `s` is 1 for a cell that has only turned, and has no bound as a cell flattens. So the worst cells are the
//! stiffest, and the others take the motion. The term with `θ` is the stress of the energy `k s²`: each increment goes a part
//! of the way to that energy's least value, so that distortion does not build up from cycle to cycle, and the mesh never
//! jumps. `k` makes small cells count as much as large ones.

use std::sync::Arc;

use robin_fsi_fem::tensor::{determinant, inverse_transpose, plus_identity, times_transpose, trace, transpose};
use robin_fsi_fem::{
    Constraints, Fields, Physics, PointData, PointValues, Problem, Real, SolverOptions, Space, Surface,
};
use robin_fsi_solvers::vector::add_scaled;

use super::linear::nodal_stiffness;

/// The relaxation `θ`. Above 1, it would overshoot in the worst cells.
const RELAXATION: f64 = 0.2;
/// An increment is too long if it leaves the worst cell less than this fraction of its volume.
const LEAST_FRACTION: f64 = 0.5;
/// A step is cut into at most this many increments.
const MOST_INCREMENTS: usize = 32;

/// The cells are the moved ones, the known motion is their displacement, and the known source is `k`.
#[derive(Clone, Copy)]
struct Increment;

impl<const D: usize> Physics<D> for Increment {
    const HAS_PRESSURE: bool = false;

    #[inline(always)]
    fn flux<T: Real>(&self, delta: &PointValues<T, D>, data: &PointData<T, D>) -> PointValues<T, D> {
        let mut inverse = data.motion_gradient;
        for i in 0..D {
            for k in 0..D {
                inverse[i][k] = -inverse[i][k];
            }
        }
        let inverse = transpose(&plus_identity(&inverse));
        let (forward, reciprocal_ratio) = inverse_transpose(&inverse);
        let stretch = times_transpose(&forward, &forward);
        let squeeze = times_transpose(&inverse, &inverse);
        let distortion = (trace(&stretch) + trace(&squeeze)) * (0.5 / D as f64);
        let stiffness = data.source[0] * distortion * reciprocal_ratio;
        let mut flux = PointValues::filled(delta.pressure.constant(0.0));
        for i in 0..D {
            for k in 0..D {
                let strain = delta.gradient[i][k] + delta.gradient[k][i];
                let stress = (stretch[i][k] - squeeze[i][k]) * (0.5 * RELAXATION / D as f64);
                flux.gradient[i][k] = (strain * distortion + stress) * stiffness;
            }
        }
        flux
    }
}

/// The cells are the undeformed ones, and the known motion is their displacement.
#[derive(Clone, Copy)]
struct VolumeRatio;

impl<const D: usize> Physics<D> for VolumeRatio {
    const HAS_PRESSURE: bool = false;

    #[inline(always)]
    fn flux<T: Real>(&self, unknown: &PointValues<T, D>, _: &PointData<T, D>) -> PointValues<T, D> {
        PointValues::filled(unknown.pressure.constant(0.0))
    }

    #[inline(always)]
    fn volume_ratio<T: Real>(&self, _: &PointValues<T, D>, data: &PointData<T, D>) -> T {
        determinant(&plus_identity(&data.motion_gradient))
    }
}

/// The least ratio of deformed to undeformed volume under `displacement`, by the cell loop of any `problem` on `space`.
pub fn least_ratio<const D: usize>(problem: &mut Problem<D>, space: &Space<D>, displacement: &[[f64; D]]) -> f64 {
    let fields = Fields::new(&space.nodes, displacement, displacement);
    problem.integrate(&VolumeRatio, &fields, displacement.as_flattened()).1
}

pub struct ResistingMotion<const D: usize> {
    problem: Problem<D>,
    stiffness: Vec<[f64; D]>,
    positions: Vec<[f64; D]>,
    increment: Vec<[f64; D]>,
    /// The number of increments. It never falls within a step, so that the mesh depends smoothly on the last trials of a coupling's iteration.
    increments: usize,
}

impl<const D: usize> ResistingMotion<D> {
    pub fn new(space: &Arc<Space<D>>, boundary: Constraints<D>, options: SolverOptions) -> Self {
        // Any sound mesh serves, so its error matters far less than the flow's.
        let options = SolverOptions { tolerance: (100.0 * options.tolerance).min(1e-4), ..options };
        Self {
            problem: Problem::new(space.clone(), None, boundary, Surface::new(space, Vec::new()), options),
            stiffness: nodal_stiffness(space, 1.0),
            positions: space.nodes.clone(),
            increment: vec![[0.0; D]; space.nodes.len()],
            increments: 1,
        }
    }

    pub fn begin_step(&mut self) {
        self.increments = 1;
    }

    /// Moves `field` from `start` to a displacement that is `target` on the interface. If no sound one is found, it
    /// returns false, and leaves in `field` the mesh at which it gave up.
    pub fn follow(
        &mut self,
        space: &Space<D>,
        interface: &Surface,
        start: &[[f64; D]],
        target: &[[f64; D]],
        field: &mut [[f64; D]],
    ) -> bool {
        let mut increments = self.increments;
        while increments <= MOST_INCREMENTS {
            field.copy_from_slice(start);
            let mut ratio = least_ratio(&mut self.problem, space, field);
            let is_sound = (1..=increments).rev().all(|left| {
                let is_solved = self.add_increment(space, interface, target, 1.0 / left as f64, field);
                let before = std::mem::replace(&mut ratio, least_ratio(&mut self.problem, space, field));
                is_solved && ratio > LEAST_FRACTION * before
            });
            if is_sound {
                self.increments = increments;
                return true;
            }
            increments *= 2;
        }
        false
    }

    /// Takes the interface this `fraction` of the way to `target`.
    fn add_increment(
        &mut self,
        space: &Space<D>,
        interface: &Surface,
        target: &[[f64; D]],
        fraction: f64,
        field: &mut [[f64; D]],
    ) -> bool {
        self.positions.copy_from_slice(&space.nodes);
        add_scaled(self.positions.as_flattened_mut(), 1.0, field.as_flattened());
        for (&node, target) in interface.nodes.iter().zip(target) {
            self.increment[node as usize] = std::array::from_fn(|i| fraction * (target[i] - field[node as usize][i]));
        }
        let fields = Fields::new(&self.positions, &self.stiffness, field);
        if self.problem.solve(&Increment, fields, 1.0, self.increment.as_flattened_mut()).is_err() {
            self.increment.fill([0.0; D]);
            return false;
        }
        add_scaled(field.as_flattened_mut(), 1.0, self.increment.as_flattened());
        true
    }
}
