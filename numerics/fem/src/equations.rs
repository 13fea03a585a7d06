//! One step's equations, as Newton's methods see them.

use robin_fsi_solvers::vector::{combine, in_pieces};
use robin_fsi_solvers::{LinearSolver, MatrixFree, Progress, Singular, System, TwoLevel};

use crate::assembly::Jacobian;
use crate::discretisation::{Discretisation, Inverse};
use crate::{BoundaryTerms, Fields, Physics, PreconditionerInput, Surface};

pub struct Equations<'a, P, const D: usize> {
    pub discretisation: &'a mut Discretisation<D>,
    pub physics: &'a P,
    pub fields: Fields<'a, D>,
    /// Rounding errors in the residual are also relative to this factor times the field `motion`.
    pub background: f64,
    pub load: &'a [f64],
    pub interface: &'a Surface,
    /// The Robin coefficient on the interface.
    pub robin: f64,
    pub terms: &'a mut BoundaryTerms<D>,
    pub is_direct: bool,
    pub progress: &'a Progress,
}

impl<P: Physics<D>, const D: usize> Equations<'_, P, D> {
    /// Adds the last cell integrals and the boundary terms of `x` to `vector`, and applies the kept inverse.
    fn complete(&mut self, x: &[f64], vector: &mut [f64]) {
        let Discretisation { space, cells, .. } = &*self.discretisation;
        let (field, pressure) = space.split_mut(vector);
        let (unknown, _) = space.split(x);
        cells.add_to((field, pressure));
        self.interface.add_mass_product(field, self.robin, unknown);
        self.terms.add_to_residual(space, unknown, field);
        self.invert(vector);
        self.progress.update(|report| report.iterations += 1);
    }

    fn invert(&mut self, vector: &mut [f64]) {
        self.discretisation.invert(vector);
        self.terms.correct(&self.discretisation.space, vector);
    }

    fn assemble(&self, jacobian: &mut Jacobian<D>, x: &[f64]) {
        let Discretisation { space, cells, constraints, .. } = &*self.discretisation;
        jacobian.matrix.data_mut().fill(0.0);
        cells.jacobians(self.physics, &self.fields, space.split(x), |nodes, matrices, count| {
            jacobian.add_cells(nodes, matrices, count);
        });
        jacobian.add_surface_mass(self.interface, self.robin);
        for term in &self.terms.robin_terms {
            jacobian.add_surface_mass(&term.surface, term.coefficient);
        }
        constraints.oblique().iter().for_each(|(node, normal)| jacobian.forbid_direction(*node, normal));
    }

    /// The inverse of the Jacobian at `x`. It takes over what it can from the `old` one.
    fn renewed(&self, old: Option<Inverse<D>>, x: &[f64]) -> Result<Inverse<D>, Singular> {
        let Discretisation { space, halo, constraints, pressure_rules, .. } = &*self.discretisation;
        let mut preconditioner = match old {
            Some(Inverse::Direct(jacobian, solver)) if self.is_direct => return self.factorise(jacobian, solver, x),
            _ if self.is_direct => {
                let (jacobian, solver) = self.discretisation.analyse(&[]);
                return self.factorise(jacobian, solver, x);
            }
            Some(Inverse::TwoLevel { solver, .. }) => return self.two_level(Some(&solver), x),
            Some(Inverse::OfPhysics(preconditioner)) => preconditioner,
            Some(Inverse::Direct(..)) | None => {
                let pressure_rules = pressure_rules.as_deref();
                let Self { interface, robin, .. } = *self;
                let input = PreconditionerInput { space, halo, constraints, pressure_rules, interface, robin };
                match self.physics.preconditioner(&input) {
                    Some(preconditioner) => preconditioner?,
                    None => return self.two_level(None, x),
                }
            }
        };
        preconditioner.move_to(space, self.fields.positions);
        Ok(Inverse::OfPhysics(preconditioner))
    }

    fn factorise(
        &self,
        mut jacobian: Jacobian<D>,
        mut solver: LinearSolver,
        x: &[f64],
    ) -> Result<Inverse<D>, Singular> {
        let space = &self.discretisation.space;
        self.assemble(&mut jacobian, x);
        if let Err(singular) = solver.factorise(&jacobian.matrix) {
            if !P::HAS_PRESSURE || self.robin == 0.0 || space.communicator().is_distributed() {
                return Err(singular);
            }
            // A very large Robin coefficient all but fixes the vector unknowns on the interface, which then give its
            // pressures no sound pivot.
            let nodes = self.interface.nodes.iter().map(|&node| node as usize);
            let vertices: Vec<usize> = nodes.filter(|&node| node < space.vertex_count()).collect();
            drop(solver);
            (_, solver) = self.discretisation.analyse(&vertices);
            solver.factorise(&jacobian.matrix)?;
        }
        Ok(Inverse::Direct(jacobian, solver))
    }

    fn two_level(&self, earlier: Option<&TwoLevel>, x: &[f64]) -> Result<Inverse<D>, Singular> {
        let Discretisation { space, halo, constraints, .. } = &*self.discretisation;
        let mut jacobian = Jacobian::new(space, false);
        self.assemble(&mut jacobian, x);
        let mut solver = TwoLevel::new(&jacobian.matrix, &constraints.two_level_nodes(space), 0.0)?;
        if let Some(earlier) = earlier {
            solver.match_strength(earlier);
        }
        let diagonal = jacobian.matrix.diag_iter();
        let mut weights: Vec<f64> = diagonal.map(|entry| entry.map_or(0.0, |entry| entry.abs().sqrt())).collect();
        halo.fill_ghosts(&mut weights, 0.0);
        Ok(Inverse::TwoLevel { solver, weights })
    }
}

impl<P: Physics<D>, const D: usize> System for Equations<'_, P, D> {
    fn correct(&mut self, x: &[f64], correction: &mut [f64]) {
        let Discretisation { space, cells, has_inverted_cell, .. } = &mut *self.discretisation;
        let is_upright = cells.evaluate(self.physics, &self.fields, space.split(x)) > 0.0;
        *has_inverted_cell = !is_upright;
        combine(correction, self.load, |_, load| -load);
        self.complete(x, correction);
    }

    fn linearise(&mut self, x: &[f64]) -> Result<(), Singular> {
        let old = self.discretisation.inverse.take();
        self.discretisation.inverse = Some(self.renewed(old, x)?);
        self.terms.flux_responses.clear();
        for index in 0..self.terms.flux_terms.len() {
            let mut response = vec![0.0; x.len()];
            self.terms.flux_terms[index]
                .flux
                .add_normal_load(self.discretisation.space.split_mut(&mut response).0, 1.0);
            self.invert(&mut response);
            self.terms.flux_responses.push(response);
        }
        Ok(())
    }

    fn renewal_cost(&self) -> usize {
        match &self.discretisation.inverse {
            // Assembly takes some twenty iterations.
            Some(Inverse::Direct(_, factorisation)) => 20 + factorisation.cost_in_solves(),
            Some(Inverse::OfPhysics(_)) => 100,
            Some(Inverse::TwoLevel { .. }) | None => 300,
        }
    }

    fn weights(&self) -> &[f64] {
        match &self.discretisation.inverse {
            Some(Inverse::Direct(_, factorisation)) => factorisation.weights(),
            Some(Inverse::OfPhysics(preconditioner)) => preconditioner.weights(),
            Some(Inverse::TwoLevel { weights, .. }) => weights,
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
        self.background
            * self.discretisation.space.communicator().weighted_norm(motion, &self.weights()[..motion.len()])
    }
}

impl<P: Physics<D>, const D: usize> MatrixFree for Equations<'_, P, D> {
    fn multiply(&mut self, x: &[f64], direction: &[f64], product: &mut [f64]) {
        let Discretisation { space, cells, .. } = &mut *self.discretisation;
        cells.multiply(self.physics, &self.fields, space.split(x), space.split(direction));
        in_pieces(product, |_, product| product.fill(0.0));
        self.complete(direction, product);
    }

    fn strengthen(&mut self) {
        if let Some(Inverse::TwoLevel { solver: two_level, .. }) = &mut self.discretisation.inverse {
            two_level.strengthen();
        }
    }
}
