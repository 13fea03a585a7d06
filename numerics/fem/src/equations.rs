//! One step's equations, as Newton's methods see them.

use std::sync::Arc;

use robin_fsi_solvers::vector::{add_scaled, combine, in_pieces, sum};
use robin_fsi_solvers::{
    Halo, LEFT_OUT, LinearSolver, MatrixFree, MatrixKind, Progress, Singular, System, TwoLevel, row,
};

use crate::assembly::Jacobian;
use crate::flow_preconditioner::FlowPreconditioner;
use crate::loose_pressures::LoosePressures;
use crate::problem::pin_last;
use crate::{BoundaryTerms, CellLoop, Constraints, Fields, Physics, Space, Surface};

/// What stays from step to step.
pub struct Discrete<const D: usize> {
    pub space: Arc<Space<D>>,
    /// Of the unknowns.
    pub halo: Halo,
    pub cells: CellLoop<D>,
    pub constraints: Constraints<D>,
    pub loose: LoosePressures,
    /// In a closed cavity, each vertex's share of the volume. The pressure's mean is then held at zero.
    pub gauge: Option<Vec<f64>>,
    /// Made at the first solve, so that checking a case is quick.
    pub inverse: Option<Inverse<D>>,
    /// Whether no cell was inverted at the last residual.
    pub upright: bool,
}

#[expect(clippy::large_enum_variant, reason = "a problem has just one")]
pub enum Inverse<const D: usize> {
    Direct(Jacobian<D>, LinearSolver),
    Flow(FlowPreconditioner<D>),
    /// With the weights.
    Elliptic(TwoLevel, Vec<f64>),
}

impl<const D: usize> Discrete<D> {
    pub fn invert(&mut self, vector: &mut [f64]) {
        let Discrete { space, constraints, gauge, inverse, .. } = self;
        let (field, pressure) = space.split_mut(vector);
        constraints.remove_all(field);
        if let Some(shares) = gauge {
            // Interpolated boundary values never balance exactly. Spread the rest, or the pinned vertex takes it all.
            space.partition.vertex_halo.fill_ghosts(pressure, 0.0);
            add_scaled(pressure, -space.communicator().sum(sum(pressure)), shares);
        }
        match inverse {
            Some(Inverse::Direct(_, factorisation)) => factorisation.solve(vector),
            Some(Inverse::Flow(preconditioner)) => preconditioner.solve(space, constraints, (field, pressure)),
            Some(Inverse::Elliptic(two_level, _)) => two_level.solve(field),
            None => {}
        }
        constraints.remove_oblique(space.split_mut(vector).0);
    }

    /// The pressures at the vertices `late` are eliminated after all velocities around them.
    pub fn analyse(&self, has_pressure: bool, late: &[usize]) -> (Jacobian<D>, LinearSolver) {
        let space = &*self.space;
        let (jacobian, of_node) = rayon::join(|| Jacobian::new(space, has_pressure), || space.elimination_blocks());
        let first_pressure = space.unknowns(false);
        let block = |unknown| {
            if self.constraints.is_fixed(unknown) { LEFT_OUT } else { of_node[space.node_of_unknown(unknown)] }
        };
        let mut blocks: Vec<u32> = (0..jacobian.matrix.rows()).map(block).collect();
        for unknown in self.loose.late.iter().chain(late).map(|vertex| first_pressure + vertex) {
            let around =
                row(&jacobian.matrix, unknown).0.iter().map(|&other| of_node[space.node_of_unknown(other as usize)]);
            blocks[unknown] = around.max().unwrap_or(LEFT_OUT);
        }
        self.loose.idle.iter().for_each(|vertex| blocks[first_pressure + vertex] = LEFT_OUT);
        if self.gauge.is_some() {
            pin_last(&mut blocks[first_pressure..], &space.partition.vertex_halo);
        }
        let factorisation = LinearSolver::new(&jacobian.matrix, &blocks, &self.halo, MatrixKind::Jacobian);
        (jacobian, factorisation)
    }
}

pub struct Equations<'a, P, const D: usize> {
    pub discrete: &'a mut Discrete<D>,
    pub physics: &'a P,
    pub fields: Fields<'a, D>,
    pub background: f64,
    pub load: &'a [f64],
    pub interface: &'a Surface,
    pub robin: f64,
    pub terms: &'a mut BoundaryTerms<D>,
    pub is_direct: bool,
    pub progress: &'a Progress,
}

impl<P: Physics<D>, const D: usize> Equations<'_, P, D> {
    /// Adds the last cell integrals and the boundary terms of `x` to `vector`, and applies the kept inverse.
    fn complete(&mut self, x: &[f64], vector: &mut [f64]) {
        let Discrete { space, cells, .. } = &*self.discrete;
        let ((field, pressure), velocity) = (space.split_mut(vector), space.split(x).0);
        cells.add_to((field, pressure));
        self.interface.add_drag(field, self.robin, velocity);
        self.terms.add(space, velocity, field);
        self.invert(vector);
        self.progress.update(|report| report.iterations += 1);
    }

    fn invert(&mut self, vector: &mut [f64]) {
        self.discrete.invert(vector);
        self.terms.correct(&self.discrete.space, vector);
    }

    fn assemble(&self, jacobian: &mut Jacobian<D>, x: &[f64]) {
        let Discrete { space, cells, constraints, .. } = &*self.discrete;
        jacobian.matrix.data_mut().fill(0.0);
        cells.jacobians(self.physics, &self.fields, space.split(x), |nodes, matrices, count| {
            jacobian.add_cells(nodes, matrices, count);
        });
        jacobian.add_surface_mass(self.interface, self.robin);
        self.terms.drags.iter().for_each(|(surface, coefficient)| jacobian.add_surface_mass(surface, *coefficient));
        constraints.oblique().iter().for_each(|(node, normal)| jacobian.forbid_direction(*node, normal));
    }

    fn renewed(&self, old: Option<Inverse<D>>, x: &[f64]) -> Result<Inverse<D>, Singular> {
        let Discrete { space, halo, constraints, .. } = &*self.discrete;
        if self.is_direct {
            let (mut jacobian, mut factorisation) = match old {
                Some(Inverse::Direct(jacobian, factorisation)) => (jacobian, factorisation),
                _ => self.discrete.analyse(P::HAS_PRESSURE, &[]),
            };
            self.assemble(&mut jacobian, x);
            if let Err(singular) = factorisation.factorise(&jacobian.matrix) {
                if !P::HAS_PRESSURE || self.robin == 0.0 || space.communicator().is_distributed() {
                    return Err(singular);
                }
                // A very large L all but fixes the interface's velocities, which then give its pressures no sound pivot.
                let nodes = self.interface.nodes.iter().map(|&node| node as usize);
                let vertices: Vec<usize> = nodes.filter(|&node| node < space.vertex_count()).collect();
                drop(factorisation);
                factorisation = self.discrete.analyse(true, &vertices).1;
                factorisation.factorise(&jacobian.matrix)?;
            }
            Ok(Inverse::Direct(jacobian, factorisation))
        } else if let Some(coefficients) = self.physics.flow_coefficients() {
            let mut preconditioner = match old {
                Some(Inverse::Flow(preconditioner)) => preconditioner,
                _ => FlowPreconditioner::new(self.discrete, coefficients, self.interface, self.robin)?,
            };
            preconditioner.follow(space, self.fields.positions);
            Ok(Inverse::Flow(preconditioner))
        } else {
            let mut jacobian = Jacobian::new(space, false);
            self.assemble(&mut jacobian, x);
            let mut two_level = TwoLevel::new(&jacobian.matrix, &space.levels(constraints), 0.0)?;
            if let Some(Inverse::Elliptic(earlier, _)) = &old {
                two_level.match_strength(earlier);
            }
            let mut weights: Vec<f64> =
                jacobian.matrix.diag_iter().map(|d| d.map_or(0.0, |d| d.abs().sqrt())).collect();
            halo.fill_ghosts(&mut weights, 0.0);
            Ok(Inverse::Elliptic(two_level, weights))
        }
    }
}

impl<P: Physics<D>, const D: usize> System for Equations<'_, P, D> {
    fn correct(&mut self, x: &[f64], correction: &mut [f64]) {
        let Discrete { space, cells, upright, .. } = &mut *self.discrete;
        *upright = cells.evaluate(self.physics, &self.fields, space.split(x)) > 0.0;
        combine(correction, self.load, |_, load| -load);
        self.complete(x, correction);
    }

    fn linearise(&mut self, x: &[f64]) -> Result<(), Singular> {
        let old = self.discrete.inverse.take();
        self.discrete.inverse = Some(self.renewed(old, x)?);
        self.terms.answers.clear();
        for index in 0..self.terms.outlets.len() {
            let mut answer = vec![0.0; x.len()];
            self.terms.outlets[index].0.add_normal_load(self.discrete.space.split_mut(&mut answer).0, 1.0);
            self.invert(&mut answer);
            self.terms.answers.push(answer);
        }
        Ok(())
    }

    fn renewal_cost(&self) -> usize {
        match &self.discrete.inverse {
            // Assembly takes some twenty iterations.
            Some(Inverse::Direct(_, factorisation)) => 20 + factorisation.cost_in_solves(),
            Some(Inverse::Flow(_)) => 100,
            Some(Inverse::Elliptic(..)) | None => 300,
        }
    }

    fn weights(&self) -> &[f64] {
        match &self.discrete.inverse {
            Some(Inverse::Direct(_, factorisation)) => factorisation.weights(),
            Some(Inverse::Flow(preconditioner)) => preconditioner.weights(),
            Some(Inverse::Elliptic(_, weights)) => weights,
            None => &[],
        }
    }

    fn report(&self, residual: f64) {
        self.progress.update(|report| report.residual = Some(residual));
    }

    fn background(&self) -> f64 {
        let motion = self.fields.motion.as_flattened();
        if self.background == 0.0 {
            return 0.0;
        }
        self.background * self.discrete.space.communicator().weighted_norm(motion, &self.weights()[..motion.len()])
    }
}

impl<P: Physics<D>, const D: usize> MatrixFree for Equations<'_, P, D> {
    fn multiply(&mut self, x: &[f64], direction: &[f64], product: &mut [f64]) {
        let Discrete { space, cells, .. } = &mut *self.discrete;
        cells.multiply(self.physics, &self.fields, space.split(x), space.split(direction));
        in_pieces(product, |_, product| product.fill(0.0));
        self.complete(direction, product);
    }

    fn strengthen(&mut self) {
        // What slows a flow down is convection, which no smoothing helps.
        if let Some(Inverse::Elliptic(two_level, _)) = &mut self.discrete.inverse {
            two_level.strengthen();
        }
    }
}
