//! The longest period of the undeformed solid's free vibration, by inverse iteration.
//!
//! A step of size `h` from rest with the velocity `u` gives the velocity `u / (1 + ω² h²)` in each mode. So repeated long
//! steps leave the slowest mode, and the factor by which it shrinks gives its `ω`.

use std::f64::consts::TAU;

use robin_fsi_common::Stepper;
use robin_fsi_fem::Fields;
use robin_fsi_mesh::point::{bounds, distance};
use robin_fsi_solvers::vector::{dot, scale};

use crate::condition::{DisplacementStep, SolidCondition};
use crate::flux::{StepFactors, with_elasticity};
use crate::laws::Law;
use crate::material::Material;

const ITERATIONS: usize = 12;
/// A larger solid would keep `check` busy for too long.
const MOST_UNKNOWNS: usize = 150_000;
/// `h` is this many times as long as a shear wave takes to cross the solid. Only a very slender one swings more slowly.
const CROSSING_TIMES: f64 = 300.0;
/// A mode that keeps this fraction of its velocity is a rigid motion.
const RIGID_FACTOR: f64 = 0.999;

/// Returns `None` if the period cannot be told. The stepper cannot take a time step afterwards.
pub fn longest_period<const D: usize>(
    stepper: &mut Stepper<D>,
    materials: &[Material],
    conditions: &[Box<dyn SolidCondition<D>>],
) -> Option<f64> {
    if stepper.unknowns.len() > MOST_UNKNOWNS {
        return None;
    }
    let [low, high] = bounds(stepper.space.nodes.iter().copied());
    let diameter = distance(low, high);
    let step = CROSSING_TIMES * diameter * (materials[0].density / materials[0].lame.mu).sqrt();
    let materials: Vec<Material> =
        materials.iter().map(|&material| Material { law: Law::LINEAR, ..material }).collect();
    let at_rest = vec![[0.0; D]; stepper.space.nodes.len()];
    // Supports count with their stiffness, but not with their damping or their loads.
    for condition in conditions {
        condition.prepare(stepper, &DisplacementStep { base: &at_rest, size: step, is_static: true }).ok()?;
    }
    let Stepper { space, problem, unknowns, .. } = stepper;
    problem.start_load(None);
    problem.options.tolerance = 1e-4;

    // The first shape has no symmetry, so that it has a part of every slow mode.
    let first_shape = |node: &[f64; D]| {
        let along = distance(*node, low) / diameter;
        (0..D).map(move |i| 1.0 + along / (1 + i) as f64)
    };
    let mut mode: Vec<f64> = space.nodes.iter().flat_map(first_shape).collect();
    let mut factor = 1.0;
    for _ in 0..ITERATIONS {
        let momentum = |material: &Material| mode.iter().map(|u| material.density / step * u).collect::<Vec<_>>();
        let source: Vec<f64> = materials.iter().flat_map(momentum).collect();
        let fields = Fields::new(&space.nodes, source.as_chunks().0, &at_rest);
        unknowns.fill(0.0);
        with_elasticity!(&materials, StepFactors::new(step), physics => problem.solve(&physics, fields, 0.0, unknowns))
            .ok()?;
        let velocity = &unknowns[..mode.len()];
        factor = (dot(velocity, velocity) / dot(&mode, &mode)).sqrt();
        mode.copy_from_slice(velocity);
        scale(&mut mode, 1.0 / factor);
    }
    if factor > RIGID_FACTOR {
        return Some(f64::INFINITY);
    }
    let period = TAU * step / (1.0 / factor - 1.0).sqrt();
    (period > 0.0).then_some(period)
}
