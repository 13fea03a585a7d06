//! The preconditioner of a solid with a pressure. Its block `Â` is the two-level method on the true Jacobian of the velocity.

use std::array::from_fn;

use robin_fsi_fem::{BlockPreconditioner, Constraints, Preconditioner, PreconditionerInput, Space, StokesCoefficients};
use robin_fsi_solvers::{Singular, TwoLevel};

use crate::material::Material;

pub struct SolidPreconditioner<const D: usize> {
    velocity: TwoLevel,
    blocks: BlockPreconditioner<D>,
    weights: Vec<f64>,
    /// The factor that turns the unknown into a displacement. It is `None` if the equations hold on the mesh as it is.
    step: Option<f64>,
}

impl<const D: usize> SolidPreconditioner<D> {
    /// `rate` and `step` are the factors of the time step.
    pub fn new(
        input: &PreconditionerInput<D>,
        materials: &[Material],
        rate: f64,
        step: f64,
        is_inverse: bool,
    ) -> Result<Self, Singular> {
        let coefficients = |material: &Material| StokesCoefficients {
            inertia: material.density * rate + material.recoil * step,
            viscosity: step * (material.lame.mu + material.kept_lambda / 2.0),
            compliance: material.compliance().map(|compliance| compliance / step),
        };
        let blocks = BlockPreconditioner::new(input, &materials.iter().map(coefficients).collect::<Vec<_>>())?;
        let (velocity, diagonal) = velocity_solver(input)?;
        let is_deformed = !is_inverse && !materials.iter().all(|material| material.law.is_geometrically_linear());
        let mut this =
            Self { weights: blocks.weights(input, &diagonal), velocity, blocks, step: is_deformed.then_some(step) };
        this.follow_deformation(input);
        Ok(this)
    }

    fn follow_deformation(&mut self, input: &PreconditionerInput<D>) {
        let Some(step) = self.step else { return };
        let (unknown, _) = input.space.split(input.unknowns);
        let deformed = |node: usize| {
            from_fn(|i| input.fields.positions[node][i] + input.fields.motion[node][i] + step * unknown[node][i])
        };
        self.blocks.move_to(input.space, &(0..unknown.len()).map(deformed).collect::<Vec<_>>());
    }
}

/// The solver for `Â`, and the mean of its diagonal at each node.
fn velocity_solver<const D: usize>(input: &PreconditionerInput<D>) -> Result<(TwoLevel, Vec<f64>), Singular> {
    let matrix = (input.vector_block)();
    let entry = |unknown: usize| matrix.get(unknown, unknown).map_or(0.0, |entry| entry.abs());
    let mean = |node: usize| (D * node..D * (node + 1)).map(entry).sum::<f64>() / D as f64;
    let mut diagonal: Vec<f64> = (0..input.space.nodes.len()).map(mean).collect();
    input.space.partition.halo.update(&mut diagonal);
    Ok((TwoLevel::new(&matrix, &input.constraints.two_level_nodes(input.space), 0.0)?, diagonal))
}

impl<const D: usize> Preconditioner<D> for SolidPreconditioner<D> {
    fn update(&mut self, input: &PreconditionerInput<D>) -> Result<(), Singular> {
        let (mut velocity, _) = velocity_solver(input)?;
        velocity.match_strength(&self.velocity);
        self.velocity = velocity;
        self.follow_deformation(input);
        Ok(())
    }

    fn strengthen(&mut self) {
        self.velocity.strengthen();
    }

    fn weights(&self) -> &[f64] {
        &self.weights
    }

    fn solve(&mut self, space: &Space<D>, constraints: &Constraints<D>, field: &mut [[f64; D]], pressure: &mut [f64]) {
        self.blocks.solve(&mut self.velocity, space, constraints, (field, pressure));
    }
}
