//! The cheap motions of the mesh. Its displacement `d` is given on the interface, and solves one of
//!
//! ```text
//! harmonic    div (k ∇d) = 0                         k = 1 + (V_max - V_min) / V
//! elastic     div (k (∇d + ∇dᵀ + div d I)) = 0       k = (V_max / V)^stiffening
//! ```
//!
//! where `V` is a cell's reference volume, so that small cells are stiff and keep their shape. The first is the
//! extension of Masud and Hughes. The second costs more, but lets stiff cells turn with a corner. Neither matrix changes.

use std::sync::Arc;

use robin_fsi_fem::tensor::trace;
use robin_fsi_fem::{
    Constraints, Fields, Physics, PointData, PointValues, Problem, Real, SolverOptions, Space, Surface,
};
use robin_fsi_input::{Error, Positive, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::harmonic::HarmonicExtension;

const USUAL_STIFFENING: f64 = 1.5;

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct MotionSettings {
    /// How the fluid's mesh follows the interface, until its cells are badly squeezed. `elastic` costs more than
    /// `harmonic`, and bears larger rotations.
    model: MotionModel,
    /// For the `elastic` mesh motion, the power of the inverse volume with which a cell's stiffness grows. Default: 1.5.
    stiffening: Option<Positive>,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum MotionModel {
    #[default]
    Harmonic,
    Elastic,
}

pub enum LinearMotion<const D: usize> {
    Harmonic(HarmonicExtension<D>),
    /// The problem, and `k` at each node as the first component.
    Elastic(Box<Problem<D>>, Vec<[f64; D]>),
}

/// The first component of the known source is `k`.
#[derive(Clone, Copy)]
struct Elastic;

impl<const D: usize> Physics<D> for Elastic {
    const HAS_PRESSURE: bool = false;

    #[inline(always)]
    fn flux<T: Real>(&self, d: &PointValues<T, D>, data: &PointData<T, D>) -> PointValues<T, D> {
        let mut flux = PointValues::filled(d.pressure.constant(0.0));
        for i in 0..D {
            for k in 0..D {
                flux.gradient[i][k] = (d.gradient[i][k] + d.gradient[k][i]) * data.source[0];
            }
            flux.gradient[i][i] = flux.gradient[i][i] + trace(&d.gradient) * data.source[0];
        }
        flux
    }
}

pub fn immovable() -> Error {
    Error::new("the mesh cannot be moved: its cells differ too much, or are too badly shaped")
        .help("mesh the fluid again, or use less mesh_motion.stiffening")
}

pub fn cell_volumes<const D: usize>(space: &Space<D>) -> Vec<f64> {
    let volume = |cell| space.cell_points(&space.nodes, cell).map(|point| point.weight).sum();
    (0..space.cell_count()).map(volume).collect()
}

/// `(V_max / V)^power` at each node, in every component. At a vertex `V` is the mean of the cells around it, and between
/// vertices the result is linear.
pub fn nodal_stiffness<const D: usize>(space: &Space<D>, power: f64) -> Vec<[f64; D]> {
    let volumes = cell_volumes(space);
    let most = space.communicator().largest(volumes.iter().copied().fold(0.0, f64::max));
    // The total volume and the number of the cells at each vertex.
    let mut around = vec![[0.0; 2]; space.vertex_count()];
    for (cell, volume) in volumes.iter().enumerate() {
        for &vertex in &space.cell(cell)[..=D] {
            around[vertex as usize][0] += volume;
            around[vertex as usize][1] += 1.0;
        }
    }
    space.partition.vertex_halo.update(&mut around);
    let at = |vertex: u32| (most * around[vertex as usize][1] / around[vertex as usize][0]).powf(power);
    space.node_ends().iter().map(|&[a, b]| [(at(a) + at(b)) / 2.0; D]).collect()
}

impl<const D: usize> LinearMotion<D> {
    pub fn new(
        space: &Arc<Space<D>>,
        interface: &Surface,
        boundary: Constraints<D>,
        settings: MotionSettings,
        options: SolverOptions,
    ) -> Result<Self> {
        if let MotionModel::Elastic = settings.model {
            let stiffness = nodal_stiffness(space, settings.stiffening.map_or(USUAL_STIFFENING, |power| power.0));
            let problem = Problem::new(space.clone(), None, boundary, Surface::new(space, Vec::new()), options.exact());
            return Ok(Self::Elastic(problem.into(), stiffness));
        }
        let volumes = cell_volumes(space);
        let least = space.communicator().least(volumes.iter().copied().fold(f64::MAX, f64::min));
        let most = space.communicator().largest(volumes.iter().copied().fold(0.0, f64::max));
        let stiffness: Vec<f64> = volumes.iter().map(|volume| 1.0 + (most - least) / volume).collect();
        HarmonicExtension::new(space, interface, boundary, &stiffness, options)
            .map(Self::Harmonic)
            .map_err(|_| immovable())
    }

    /// Moves `field` to the extension of `target`. A new `step` lies that long after the last call.
    pub fn follow(
        &mut self,
        space: &Space<D>,
        interface: &Surface,
        target: &[[f64; D]],
        step: Option<f64>,
        field: &mut [[f64; D]],
    ) -> Result<()> {
        match self {
            Self::Harmonic(extension) => extension.follow(interface, target, step, field),
            Self::Elastic(problem, stiffness) => {
                interface.nodes.iter().zip(target).for_each(|(&node, &value)| field[node as usize] = value);
                let fields = Fields::new(&space.nodes, stiffness, stiffness);
                problem.solve(&Elastic, fields, 0.0, field.as_flattened_mut()).map_err(|_| immovable())?;
            }
        }
        Ok(())
    }
}
