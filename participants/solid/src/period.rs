//! The longest period of the undeformed solid's free vibration, by inverse iteration.
//!
//! A step of size `h` from rest with the velocity `u` gives the velocity `u / (1 + ω² h²)` in each mode. So repeated long
//! steps leave the slowest mode, and the factor by which it shrinks gives its `ω`.

use std::f64::consts::TAU;

use robin_fsi_common::Stepper;
use robin_fsi_fem::Fields;
use robin_fsi_mesh::point::{bounds, distance};
use robin_fsi_solvers::vector::{dot, scale};

use crate::flux::Elasticity;
use crate::material::{Law, Material};

const ITERATIONS: usize = 12;
/// A larger solid would keep `check` busy for too long.
const MOST_UNKNOWNS: usize = 150_000;
/// `h` is this many times as long as a shear wave takes to cross the solid. Only a very slender one swings more slowly.
const STEP: f64 = 300.0;

/// `supports` are the stiffness and the damping of each of the problem's drags. `None` if the period cannot be told.
pub fn longest_period<const D: usize>(
    stepper: &mut Stepper<D>,
    materials: &[Material],
    supports: &[[f64; 2]],
) -> Option<f64> {
    let Stepper { space, problem, unknowns, .. } = stepper;
    if unknowns.len() > MOST_UNKNOWNS {
        return None;
    }
    let [low, high] = bounds(space.nodes.iter().copied());
    let step = STEP * distance(low, high) * (materials[0].density / materials[0].mu).sqrt();
    let materials: Vec<Material> =
        materials.iter().map(|&material| Material { law: Law::Linear, ..material }).collect();
    problem.start_load(None);
    problem.options.tolerance = 1e-4;
    problem.terms.drags.iter_mut().zip(supports).for_each(|(drag, [stiffness, _])| drag.1 = stiffness * step);
    // The first shape has no symmetry, so that it has a part of every slow mode.
    let slanted = |node: &[f64; D]| {
        let along = distance(*node, low) / distance(low, high);
        (0..D).map(move |i| 1.0 + along / (1 + i) as f64)
    };
    let mut mode: Vec<f64> = space.nodes.iter().flat_map(slanted).collect();
    let (rest, mut factor) = (vec![[0.0; D]; space.nodes.len()], 1.0);
    for _ in 0..ITERATIONS {
        let momentum = |material: &Material| mode.iter().map(|u| material.density / step * u).collect::<Vec<_>>();
        let source: Vec<f64> = materials.iter().flat_map(momentum).collect();
        let fields = Fields { positions: &space.nodes, source: source.as_chunks().0, motion: &rest };
        unknowns.fill(0.0);
        problem.solve(&Elasticity::new(&materials, step), fields, 0.0, unknowns).ok()?;
        factor = (dot(unknowns, unknowns) / dot(&mode, &mode)).sqrt();
        mode.copy_from_slice(unknowns);
        scale(&mut mode, 1.0 / factor);
    }
    // A rigid motion keeps its velocity.
    Some(if factor > 0.999 { f64::INFINITY } else { TAU * step / (1.0 / factor - 1.0).sqrt() })
        .filter(|&period| period > 0.0)
}
