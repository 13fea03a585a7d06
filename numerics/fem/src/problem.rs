//! A physics on a space, with its boundary terms, as a system for Newton's method.

use std::sync::Arc;

use robin_fsi_solvers::vector::{add_scaled, dot, sum, weighted_norm};
use robin_fsi_solvers::{Counts, Factorisation, LEFT_OUT, Newton, Singular, Stop, System};

use crate::assembly::Jacobian;
use crate::{CellLoop, Constraints, Fields, Physics, Space, Surface};

#[derive(Debug, Clone, Copy)]
pub struct SolverOptions {
    pub tolerance: f64,
    pub max_iterations: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Failure {
    /// A cell or its material is turned inside out.
    Inverted,
    Newton(Stop),
}

/// `cell integrals + robin ∫ u·v over the interface = load`
pub struct Problem<const D: usize> {
    pub load: Vec<f64>,
    pub interface: Surface,
    robin: f64,
    discrete: Discrete<D>,
    newton: Newton,
}

struct Discrete<const D: usize> {
    space: Arc<Space<D>>,
    cells: CellLoop<D>,
    constraints: Constraints<D>,
    has_pressure: bool,
    /// In a closed cavity, each vertex's share of the volume. The pressure's mean is then held at zero.
    gauge: Option<Vec<f64>>,
    /// Made at the first solve, so that checking a case is quick.
    direct: Option<(Jacobian<D>, Factorisation)>,
    upright: bool,
}

impl<const D: usize> Problem<D> {
    pub fn new(
        space: Arc<Space<D>>,
        has_pressure: bool,
        constraints: Constraints<D>,
        interface: Surface,
        options: SolverOptions,
    ) -> Self {
        let size = space.unknowns(has_pressure);
        let cells = CellLoop::new(&space, &(0..space.cell_count()).collect::<Vec<_>>());
        let gauge = (has_pressure && is_closed(&space, &constraints)).then(|| volume_shares(&space));
        Self {
            load: vec![0.0; size],
            interface,
            robin: 0.0,
            discrete: Discrete { space, cells, constraints, has_pressure, gauge, direct: None, upright: true },
            newton: Newton::new(size, options.tolerance, options.max_iterations),
        }
    }

    pub fn counts(&self) -> Counts {
        self.newton.counts()
    }

    /// Whether no boundary sets the level of the pressure.
    pub fn is_closed(&self) -> bool {
        self.discrete.gauge.is_some()
    }

    /// Call this when the physics' coefficients change.
    pub fn discard_jacobian(&mut self) {
        self.newton.discard_jacobian();
    }

    /// Clears the load, and puts in the Robin condition `coefficient u + traction = wave` on the interface.
    pub fn start_load(&mut self, robin: Option<(f64, &[f64])>) {
        let coefficient = robin.map_or(0.0, |robin| robin.0);
        if std::mem::replace(&mut self.robin, coefficient) != coefficient {
            self.discard_jacobian();
        }
        self.load.fill(0.0);
        if let Some((_, wave)) = robin {
            self.interface.add_load(self.discrete.space.split_mut(&mut self.load).0, |node| wave.as_chunks().0[node]);
        }
    }

    /// Adds the cell integrals of `physics` at `x` to the load.
    pub fn add_load(&mut self, physics: &impl Physics<D>, fields: &Fields<D>, x: &[f64]) {
        let Discrete { space, cells, .. } = &mut self.discrete;
        cells.evaluate(physics, fields, space.split(x));
        cells.add_to(space.split_mut(&mut self.load));
    }

    /// Solves from the guess `x`, which holds the prescribed values. Rounding errors in the residual are relative to
    /// `x` and to `background` times the field `motion`.
    pub fn solve<P: Physics<D>>(
        &mut self,
        physics: &P,
        fields: Fields<D>,
        background: f64,
        x: &mut [f64],
    ) -> Result<(), Failure> {
        let Self { load, interface, robin, discrete, newton } = self;
        discrete.constraints.remove_oblique(discrete.space.split_mut(x).0);
        let outcome =
            newton.solve(&mut Equations { discrete, physics, fields, background, load, interface, robin: *robin }, x);
        match outcome {
            Err(Stop::NotFinite) => Err(Failure::Newton(Stop::NotFinite)),
            _ if !discrete.upright => Err(Failure::Inverted),
            Err(stop) => Err(Failure::Newton(stop)),
            Ok(()) => {
                if let Some(shares) = &discrete.gauge {
                    let pressure = discrete.space.split_mut(x).1;
                    let mean = dot(pressure, shares);
                    pressure.iter_mut().for_each(|value| *value -= mean);
                }
                Ok(())
            }
        }
    }
}

/// Whether a constant pressure pushes on no free unknown.
fn is_closed<const D: usize>(space: &Space<D>, constraints: &Constraints<D>) -> bool {
    let mut push = vec![[0.0; D]; space.nodes.len()];
    let mut least_area = f64::INFINITY;
    for &facet in &space.mesh.surface {
        for point in space.facet_points(&space.nodes, facet) {
            let normal = point.normal(facet.opposite);
            least_area = least_area.min(point.weight);
            for (local, node) in space.facet_nodes(facet) {
                (0..D).for_each(|i| push[node as usize][i] += point.weight * point.shape[local] * normal[i]);
            }
        }
    }
    constraints.remove_all(&mut push);
    push.as_flattened().iter().all(|push| push.abs() < 1e-3 * least_area)
}

fn volume_shares<const D: usize>(space: &Space<D>) -> Vec<f64> {
    let mut shares = vec![0.0; space.vertex_count()];
    for point in (0..space.cell_count()).flat_map(|cell| space.cell_points(&space.nodes, cell)) {
        (0..=D).for_each(|vertex| shares[point.nodes[vertex] as usize] += point.weight * point.at[vertex]);
    }
    let volume = sum(&shares);
    shares.iter().map(|share| share / volume).collect()
}

impl<const D: usize> Discrete<D> {
    fn analyse(&self) -> (Jacobian<D>, Factorisation) {
        let space = &*self.space;
        let (jacobian, of_node) =
            rayon::join(|| Jacobian::new(space, self.has_pressure), || space.elimination_blocks());
        let first_pressure = space.unknowns(false);
        let block = |unknown: usize| {
            // A pressure whose cells have no free velocity enters no equation.
            let velocities = robin_fsi_solvers::row(&jacobian.matrix, unknown).0.iter().map(|&other| other as usize);
            let idle = velocities.take_while(|&other| other < first_pressure).all(|v| self.constraints.is_fixed(v));
            if idle || self.constraints.is_fixed(unknown) { LEFT_OUT } else { of_node[space.node_of_unknown(unknown)] }
        };
        let mut blocks: Vec<u32> = (0..jacobian.matrix.rows()).map(block).collect();
        if self.gauge.is_some() {
            let last = blocks[first_pressure..].iter_mut().filter(|block| **block != LEFT_OUT).max();
            last.into_iter().for_each(|pinned| *pinned = LEFT_OUT);
        }
        let factorisation = Factorisation::new(&jacobian.matrix, &blocks);
        (jacobian, factorisation)
    }
}

struct Equations<'a, P, const D: usize> {
    discrete: &'a mut Discrete<D>,
    physics: &'a P,
    fields: Fields<'a, D>,
    background: f64,
    load: &'a [f64],
    interface: &'a Surface,
    robin: f64,
}

impl<P: Physics<D>, const D: usize> System for Equations<'_, P, D> {
    fn correct(&mut self, x: &[f64], correction: &mut [f64]) {
        let Discrete { space, cells, constraints, gauge, direct, upright, .. } = &mut *self.discrete;
        let unknown = space.split(x);
        *upright = cells.evaluate(self.physics, &self.fields, unknown);
        correction.iter_mut().zip(self.load).for_each(|(residual, load)| *residual = -load);
        let (field, pressure) = space.split_mut(correction);
        cells.add_to((field, pressure));
        let at_node = |own: usize| unknown.0[self.interface.nodes[own] as usize].map(|value| self.robin * value);
        self.interface.add_load(field, at_node);
        constraints.remove_oblique(field);
        if let Some(shares) = gauge {
            // Interpolated boundary values never balance exactly. Spread the rest, or the pinned vertex takes it all.
            add_scaled(pressure, -sum(pressure), shares);
        }
        if let Some((_, factorisation)) = direct {
            factorisation.solve(correction);
        }
        constraints.remove_oblique(space.split_mut(correction).0);
    }

    fn linearise(&mut self, x: &[f64]) -> Result<(), Singular> {
        let discrete = &mut *self.discrete;
        let analysed = discrete.direct.take().unwrap_or_else(|| discrete.analyse());
        let (jacobian, factorisation) = discrete.direct.insert(analysed);
        jacobian.matrix.data_mut().fill(0.0);
        let unknown = discrete.space.split(x);
        discrete.cells.jacobians(self.physics, &self.fields, unknown, |nodes, matrices, cells| {
            jacobian.add_cells(nodes, matrices, cells);
        });
        jacobian.add_surface_mass(self.interface, self.robin);
        discrete.constraints.oblique().iter().for_each(|(node, normal)| jacobian.forbid_direction(*node, normal));
        factorisation.factorise(&jacobian.matrix)
    }

    fn weights(&self) -> &[f64] {
        self.discrete.direct.as_ref().map_or(&[], |(_, factorisation)| factorisation.weights())
    }

    fn background(&self) -> f64 {
        let motion = self.fields.motion.as_flattened();
        self.background * weighted_norm(motion, &self.weights()[..motion.len()])
    }
}
