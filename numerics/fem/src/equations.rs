//! One step's equations, as Newton's methods see them.

use robin_fsi_solvers::vector::{combine, in_pieces};
use robin_fsi_solvers::{LARGEST_KEPT_BYTES, LinearSolver, Matrix, MatrixFree, Progress, Singular, System, TwoLevel};

use crate::assembly::Jacobian;
use crate::discretisation::{Discretisation, Inverse};
use crate::robin_smoother::RobinSmoother;
use crate::{BoundaryTerms, CellLoop, Fields, Physics, PreconditionerInput, Surface};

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
    /// Sets `residual` to that of `x`. Its prescribed rows mean nothing.
    fn residual(&mut self, x: &[f64], residual: &mut [f64]) {
        let Discretisation { space, cells, has_inverted_cell, .. } = &mut *self.discretisation;
        let is_upright = cells.evaluate(self.physics, &self.fields, space.split(x)) > 0.0;
        *has_inverted_cell = !is_upright;
        self.sum_residual(&self.discretisation.cells, x, residual);
    }

    /// Sets `residual` from the last integrals over `cells`, the load, and the boundary terms of `x`.
    fn sum_residual(&self, cells: &CellLoop<D>, x: &[f64], residual: &mut [f64]) {
        let space = &self.discretisation.space;
        combine(residual, self.load, |_, load| -load);
        for term in &self.terms.follower_terms {
            term.add_to_residual(space.split(x).0, space.split_mut(residual).0);
        }
        self.add_integrals(cells, x, residual);
    }

    /// Corrects the solution `x` of an iterative solve, so that it satisfies the Robin condition.
    pub fn smooth_interface(&self, smoother: &mut RobinSmoother<D>, x: &mut [f64]) {
        smoother.cells.evaluate(self.physics, &self.fields, self.discretisation.space.split(x));
        self.sum_residual(&smoother.cells, x, &mut smoother.residual);
        smoother.correct(self.discretisation, self.interface, self.robin, self.weights(), x);
    }

    /// Adds the last integrals over `cells` and the linear boundary terms of `x` to `vector`.
    fn add_integrals(&self, cells: &CellLoop<D>, x: &[f64], vector: &mut [f64]) {
        let space = &self.discretisation.space;
        let (field, pressure) = space.split_mut(vector);
        let (unknown, _) = space.split(x);
        cells.add_to((field, pressure));
        self.interface.add_mass_product(field, self.robin, unknown);
        self.terms.add_to_residual(space, unknown, field);
    }

    /// Applies the kept inverse, which counts as an iteration.
    fn iterate(&mut self, vector: &mut [f64]) {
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
        for term in &self.terms.follower_terms {
            term.for_each_block(space.split(x).0, |row, column, block| jacobian.add_block(row, column, &block));
        }
        constraints.oblique().iter().for_each(|(node, normal)| jacobian.forbid_direction(*node, normal));
    }

    /// The inverse of the Jacobian at `x`. It takes over what it can from the `old` one.
    fn renewed(&self, old: Option<Inverse<D>>, x: &[f64]) -> Result<Inverse<D>, Singular> {
        let Discretisation { space, halo, constraints, pressure_rules, .. } = &*self.discretisation;
        let earlier = match old {
            Some(Inverse::Direct(jacobian, solver)) if self.is_direct => {
                return self.factorise(jacobian.unwrap_or_else(|| Jacobian::new(space, P::HAS_PRESSURE)), solver, x);
            }
            _ if self.is_direct => {
                let (jacobian, solver) = self.discretisation.analyse(&[]);
                return self.factorise(jacobian, solver, x);
            }
            Some(Inverse::TwoLevel { solver, .. }) => return self.two_level(Some(&solver), x),
            Some(Inverse::OfPhysics(preconditioner)) => Some(preconditioner),
            Some(Inverse::Direct(..) | Inverse::Monolithic(_)) | None => None,
        };
        let input = PreconditionerInput {
            space,
            halo,
            constraints,
            pressure_rules: pressure_rules.as_deref(),
            interface: self.interface,
            robin: self.robin,
            fields: self.fields,
            unknowns: x,
            vector_block: &|| self.vector_block(x),
        };
        if let Some(mut preconditioner) = earlier {
            preconditioner.update(&input)?;
            return Ok(Inverse::OfPhysics(preconditioner));
        }
        match self.physics.preconditioner(&input) {
            Some(preconditioner) => preconditioner.map(Inverse::OfPhysics),
            None => self.two_level(None, x),
        }
    }

    /// The monolithic preconditioner at `x`. It takes over what it can from the `old` inverse.
    fn monolithic(&self, old: Option<Inverse<D>>, x: &[f64]) -> Result<Inverse<D>, Singular> {
        let earlier = old.and_then(|old| if let Inverse::Monolithic(earlier) = old { Some(*earlier) } else { None });
        let mut jacobian = Jacobian::new(&self.discretisation.space, true);
        self.assemble(&mut jacobian, x);
        Ok(Inverse::Monolithic(self.discretisation.monolithic(&jacobian.matrix, earlier)?.into()))
    }

    /// The Jacobian at `x` without the rows and columns of a pressure.
    fn vector_block(&self, x: &[f64]) -> Matrix {
        let mut jacobian = Jacobian::new(&self.discretisation.space, false);
        self.assemble(&mut jacobian, x);
        jacobian.matrix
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
            if !P::HAS_PRESSURE || self.robin == 0.0 || !space.has_elimination_order() {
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
        Ok(Inverse::Direct((jacobian.bytes() <= LARGEST_KEPT_BYTES).then_some(jacobian), solver))
    }

    fn two_level(&self, earlier: Option<&TwoLevel>, x: &[f64]) -> Result<Inverse<D>, Singular> {
        let Discretisation { space, halo, constraints, .. } = &*self.discretisation;
        let matrix = self.vector_block(x);
        let mut solver = TwoLevel::new(&matrix, &constraints.two_level_nodes(space), 0.0)?;
        if let Some(earlier) = earlier {
            solver.match_strength(earlier);
        }
        let diagonal = matrix.diag_iter();
        let mut weights: Vec<f64> = diagonal.map(|entry| entry.map_or(0.0, |entry| entry.abs().sqrt())).collect();
        halo.fill_ghosts(&mut weights, 0.0);
        Ok(Inverse::TwoLevel { solver, weights })
    }
}

impl<P: Physics<D>, const D: usize> System for Equations<'_, P, D> {
    fn correct(&mut self, x: &[f64], correction: &mut [f64]) {
        self.residual(x, correction);
        self.iterate(correction);
    }

    fn linearise(&mut self, x: &[f64]) -> Result<(), Singular> {
        let old = self.discretisation.inverse.take();
        if P::IS_FLOW && !self.is_direct && !self.physics.has_inertia() {
            // The physics' own preconditioner relies on inertia.
            self.discretisation.turn_monolithic();
        }
        let inverse = if !self.is_direct && self.discretisation.is_monolithic == Some(true) {
            // A state far from the solution can defeat the incomplete factorisation. The next renewal tries it again.
            self.monolithic(old, x).or_else(|_| self.renewed(None, x))
        } else {
            self.renewed(old, x)
        };
        self.discretisation.inverse = Some(inverse?);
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
            Some(Inverse::Monolithic(preconditioner)) => preconditioner.cost_in_iterations(),
            Some(Inverse::TwoLevel { .. }) | None => 300,
        }
    }

    fn weights(&self) -> &[f64] {
        match &self.discretisation.inverse {
            Some(Inverse::Direct(_, factorisation)) => factorisation.weights(),
            Some(Inverse::OfPhysics(preconditioner)) => preconditioner.weights(),
            Some(Inverse::Monolithic(preconditioner)) => preconditioner.weights(),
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
        for term in &self.terms.follower_terms {
            term.add_to_product(space.split(x).0, space.split(direction).0, space.split_mut(product).0);
        }
        self.add_integrals(&self.discretisation.cells, direction, product);
        self.iterate(product);
    }

    fn strengthen(&mut self) {
        match &mut self.discretisation.inverse {
            Some(Inverse::TwoLevel { solver, .. }) => solver.strengthen(),
            Some(Inverse::OfPhysics(preconditioner)) => preconditioner.strengthen(),
            Some(Inverse::Direct(..) | Inverse::Monolithic(_)) | None => {}
        }
    }

    fn change_kind_of_inverse(&mut self) -> bool {
        P::IS_FLOW && self.discretisation.turn_monolithic()
    }

    /// With a weaker preconditioner, a step can grow only because the one before it was inexact.
    fn stalls_at_overshoot(&self) -> bool {
        !self.physics.has_inertia() && matches!(self.discretisation.inverse, Some(Inverse::Monolithic(_)))
    }
}
