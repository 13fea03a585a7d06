//! The flow's preconditioner. Its approximate velocity block `Â` is inertia, diffusion and the Robin term, alike for each
//! component. Convection is left to GMRES.

use robin_fsi_fem::{
    BlockPreconditioner, Constraints, Preconditioner, PreconditionerInput, Space, StokesCoefficients, scalar_matrix,
};
use robin_fsi_solvers::{Matrix, Singular, TwoLevel};

/// The least eigenvalue of a quadratic element's mass matrix over its diagonal.
const LEAST_MASS_EIGENVALUE: f64 = 0.25;
/// This fraction of the nodes, those of the smallest cells, is left to GMRES when the spectrum of `Â` is estimated.
const IGNORED_NODES: f64 = 0.02;

pub struct FlowPreconditioner<const D: usize> {
    /// The solver for `Â`.
    velocity: TwoLevel,
    blocks: BlockPreconditioner<D>,
    weights: Vec<f64>,
}

impl<const D: usize> FlowPreconditioner<D> {
    /// `parts` has the coefficients of each part of the mesh.
    pub fn new(input: &PreconditionerInput<D>, parts: &[StokesCoefficients]) -> Result<Self, Singular> {
        let space = input.space;
        let blocks = || BlockPreconditioner::new(input, parts);
        let matrix = || velocity_matrix(input, parts);
        // Only the thread that has started MPI may communicate.
        let (blocks, matrix) =
            if space.communicator().is_distributed() { (blocks(), matrix()) } else { rayon::join(blocks, matrix) };
        let mut blocks = blocks?;
        blocks.move_to(space, input.fields.positions);
        let mut diagonal: Vec<f64> =
            (0..space.nodes.len()).map(|node| matrix.get(node, node).copied().unwrap_or(0.0)).collect();
        space.partition.halo.update(&mut diagonal);

        // Diffusion lowers the scaled spectrum where it outweighs inertia.
        let owned_nodes = (0..diagonal.len()).filter(|&node| space.partition.halo.owns(node));
        let mass_fractions = owned_nodes.map(|node| blocks.masses[node] / diagonal[node]).collect();
        let low_fraction = space.communicator().quantile(mass_fractions, IGNORED_NODES);
        let least_eigenvalue = LEAST_MASS_EIGENVALUE * low_fraction.sqrt();
        Ok(Self {
            velocity: TwoLevel::new(&matrix, &input.constraints.two_level_nodes(space), least_eigenvalue)?,
            weights: blocks.weights(input, &diagonal),
            blocks,
        })
    }
}

/// The matrix `Â` for one component.
fn velocity_matrix<const D: usize>(input: &PreconditionerInput<D>, parts: &[StokesCoefficients]) -> Matrix {
    let mut matrix = scalar_matrix(input.space, |cell| {
        let part = parts[input.space.mesh.part(cell)];
        [part.inertia, part.viscosity]
    });
    for (row, column, mass) in input.interface.mass_entries() {
        let [row, column] = [row, column].map(|index| input.interface.nodes[index] as usize);
        if let Some(entry) = matrix.get_mut(row, column) {
            *entry += input.robin * mass;
        }
    }
    matrix
}

impl<const D: usize> Preconditioner<D> for FlowPreconditioner<D> {
    /// Turning a cell leaves `Â` as it is.
    fn update(&mut self, input: &PreconditionerInput<D>) -> Result<(), Singular> {
        self.blocks.move_to(input.space, input.fields.positions);
        Ok(())
    }

    fn weights(&self) -> &[f64] {
        &self.weights
    }

    fn solve(&mut self, space: &Space<D>, constraints: &Constraints<D>, field: &mut [[f64; D]], pressure: &mut [f64]) {
        self.blocks.solve(&mut self.velocity, space, constraints, (field, pressure));
    }
}
