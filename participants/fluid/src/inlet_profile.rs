//! The axial velocity `w` of developed flow in a straight duct with the cross-section of an inlet. It solves
//!
//! ```text
//! ∂w/∂t - ν Δw = G(t)        w = 0 on the walls
//! ```
//!
//! on the inlet's facets. Without the first term, that is Poiseuille's flow. With it, it is Womersley's, for any shape and any
//! waveform. Every rank solves for the whole inlet.

use robin_fsi_fem::tensor::dot;
use robin_fsi_fem::{Space, Surface};
use robin_fsi_mesh::Facet;
use robin_fsi_solvers::vector::add_scaled;
use robin_fsi_solvers::{DirichletSolver, Matrix, Singular, row, row_times};
use sprs::TriMatI;

pub struct InletProfile {
    /// The nodes of the inlet in the whole space, in ascending order. All other lists follow this one.
    pub nodes: Vec<u32>,
    is_on_wall: Vec<bool>,
    mass: Matrix,
    /// The matrix of `∫ ν ∇φ·∇ψ`, with gradients along the inlet.
    diffusion: Matrix,
    /// The factor `1/Δt`, and the solver for steps of that size.
    step: Option<(f64, DirichletSolver)>,
    load: Vec<f64>,
    /// A step's answer to `G = 1` from rest.
    pub driven: Vec<f64>,
    /// A step's answer to the earlier flow with `G = 0`.
    pub coasting: Vec<f64>,
}

impl InletProfile {
    /// Starts with the steady profile. Planes of symmetry are no walls. `viscosity` is the kinematic one.
    pub fn new<const D: usize>(
        whole: &Space<D>,
        inlet: &[Facet],
        symmetry_planes: &[Facet],
        viscosity: f64,
    ) -> Result<Self, Singular> {
        let is_wall =
            |facet: &Facet| inlet.binary_search(facet).is_err() && symmetry_planes.binary_search(facet).is_err();
        let wall_nodes = whole.nodes_on(&whole.mesh.surface.iter().copied().filter(is_wall).collect::<Vec<_>>());
        let surface = Surface::new(whole, inlet.to_vec());
        let nodes = surface.nodes.clone();
        let mut profile = Self {
            is_on_wall: nodes.iter().map(|node| wall_nodes.binary_search(node).is_ok()).collect(),
            mass: surface.into_mass_matrix(),
            diffusion: surface_laplacian(whole, inlet, &nodes).map(|entry| viscosity * entry),
            step: None,
            load: vec![0.0; nodes.len()],
            driven: vec![1.0; nodes.len()],
            coasting: vec![0.0; nodes.len()],
            nodes,
        };
        profile.set_rate(0.0)?;
        Ok(profile)
    }

    pub fn index_of(&self, node: u32) -> usize {
        self.nodes.partition_point(|&other| other < node)
    }

    /// Prepares steps with this `rate`, which is `1/Δt`. Without any wall, the profile stays flat.
    pub fn set_rate(&mut self, rate: f64) -> Result<(), Singular> {
        if self.step.as_ref().is_some_and(|step| step.0 == rate) || !self.is_on_wall.contains(&true) {
            return Ok(());
        }
        // Both matrices have one pattern, which their sum by sprs would not keep.
        let mut matrix = self.diffusion.clone();
        add_scaled(matrix.data_mut(), rate, self.mass.data());
        let mut solver = DirichletSolver::new(matrix, &self.is_on_wall)?;
        for (index, load) in self.load.iter_mut().enumerate() {
            *load = row(&self.mass, index).1.iter().sum();
        }
        self.driven.fill(0.0);
        solver.solve(&self.load, &mut self.driven);
        self.step = Some((rate, solver));
        Ok(())
    }

    /// Takes one step from the earlier flow, which `coasting` must hold.
    pub fn coast(&mut self) {
        let rate = self.step.as_ref().map_or(0.0, |step| step.0);
        for (index, load) in self.load.iter_mut().enumerate() {
            *load = rate * row_times::<1>(&self.mass, index, self.coasting.as_chunks().0)[0];
        }
        self.coasting.fill(0.0);
        self.step.iter_mut().for_each(|(_, solver)| solver.solve(&self.load, &mut self.coasting));
    }
}

fn surface_laplacian<const D: usize>(space: &Space<D>, facets: &[Facet], nodes: &[u32]) -> Matrix {
    let index_of = |node: u32| nodes.partition_point(|&other| other < node);
    let mut entries = TriMatI::new((nodes.len(), nodes.len()));
    for &facet in facets {
        for point in space.facet_points(&space.nodes, facet) {
            let normal = point.normal(facet.opposite);
            let gradients = &point.gradients;
            for (a, first) in space.facet_nodes(facet) {
                for (b, second) in space.facet_nodes(facet) {
                    let across = dot(&gradients[a], &normal) * dot(&gradients[b], &normal);
                    let along = dot(&gradients[a], &gradients[b]) - across;
                    entries.add_triplet(index_of(first), index_of(second), point.weight * along);
                }
            }
        }
    }
    entries.to_csr()
}
