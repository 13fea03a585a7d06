use std::collections::BTreeMap;

use robin_fsi_adapters::{Condition, InterfaceMesh, Participant, Role, SolverError, Step};
use robin_fsi_common::{Boundaries, Exact, Field, Model, Region, Setup, State, Stepper, Vector, Work};
use robin_fsi_fem::Fields;
use robin_fsi_input::{Document, Error, Result};
use robin_fsi_mesh::RawMesh;
use robin_fsi_mesh::point::show;
use robin_fsi_solvers::vector::add_scaled;

use crate::flux::Elasticity;
use crate::material::Material;
use crate::settings::SolidSettings;

struct Solid<const D: usize> {
    stepper: Stepper<D>,
    material: Material,
    density: f64,
    recoil: f64,
    body_force: Option<Vector<D>>,
    source: Vec<[f64; D]>,
    exact: Exact,
}

pub fn build<const D: usize>(document: &Document, settings: &SolidSettings, raw: &RawMesh) -> Result<Setup> {
    let (material, recoil) = (settings.material(&document.root())?, settings.recoil(&document.root())?);
    let constants =
        [("density", settings.density.0), ("mu", material.mu), ("lambda", material.lambda), ("recoil", recoil)];
    let region = Region::<D>::new(Role::Solid, document, settings.shared(), raw, &constants)?;
    let Region { space, scope, root, .. } = &region;
    if region.settings.coupling.as_ref().is_some_and(|coupling| coupling.robin.is_some()) {
        let error =
            root.at("coupling").at("robin").error("both sides must use one Robin parameter, which the fluid sends");
        return Err(error.help("set `robin` in the fluid's [coupling] only"));
    }

    let mut boundaries = Boundaries::default();
    settings.boundary.iter().try_for_each(|(name, boundary)| boundaries.add(&region, name, &boundary.keys()))?;
    let velocity = scope.initial(&settings.initial.velocity, &space.nodes, &root.at("initial").at("velocity"))?;
    let displacement =
        scope.initial(&settings.initial.displacement, &space.nodes, &root.at("initial").at("displacement"))?;
    let mut exact = Exact::default();
    exact.add_vector(&region, "displacement", &settings.exact.displacement)?;
    exact.add_vector(&region, "velocity", &settings.exact.velocity)?;
    let solid = Solid {
        stepper: Stepper::new(&region, boundaries, velocity, displacement)?,
        material,
        density: settings.density.0,
        recoil,
        body_force: scope.nonzero_vector(&settings.body_force, &root.at("body_force"))?,
        source: vec![[0.0; D]; space.nodes.len()],
        exact,
    };
    region.finish(Role::Solid, solid, Vec::new())
}

impl<const D: usize> Solid<D> {
    fn advance(&mut self, step: Step, condition: Condition) -> Result<()> {
        self.stepper.begin(step, condition)?;
        let Stepper { space, problem, boundaries, state, unknowns, .. } = &mut self.stepper;
        // In a steady solve there is no inertia, and the unknown is the whole change of the displacement.
        let (mass, size) = (self.density / step.size, if step.size.is_finite() { step.size } else { 1.0 });
        let earlier = state.unknowns.latest().iter().zip(&state.displacement);
        self.source
            .as_flattened_mut()
            .iter_mut()
            .zip(earlier)
            .for_each(|(source, (xi, eta))| *source = mass * xi - self.recoil * eta);
        self.body_force.iter().try_for_each(|force| force.add_to(&mut self.source, &space.nodes, step.end))?;
        boundaries.add_loads(space, &space.nodes, step.end, space.split_mut(&mut problem.load).0)?;
        boundaries.values(&space.nodes, step.end, |node, i, value| {
            unknowns[D * node + i] = (value - state.displacement[D * node + i]) / size;
        })?;

        let physics = Elasticity { material: self.material, inertia: mass + self.recoil * size, step: size };
        let fields = Fields { positions: &space.nodes, source: &self.source, motion: state.displacement.as_chunks().0 };
        if let Err(failure) = problem.solve(&physics, fields, 1.0 / size, unknowns) {
            let singular = "hold the solid, with a clamped boundary or a recoil, so that it can neither slide nor turn";
            return Err(self.stepper.explain(failure, || self.inverted_cell(size), singular));
        }
        add_scaled(&mut state.displacement, size, unknowns);
        if step.size.is_infinite() {
            unknowns.fill(0.0);
        }
        self.stepper.accept(step);
        Ok(())
    }

    fn inverted_cell(&self, step: f64) -> Error {
        let Stepper { space, state, unknowns, .. } = &self.stepper;
        let mut displacement = state.displacement.clone();
        add_scaled(&mut displacement, step, unknowns);
        let ratio =
            |point: &robin_fsi_fem::Point<D>| self.material.volume_ratio(&point.gradient(displacement.as_chunks().0));
        Error::new(format!("the solid has an inverted cell at {}", show(&space.place_of_least(&space.nodes, ratio).0)))
            .help("it is too soft for its load. Check the units of both; then try a smaller time.window")
    }
}

impl<const D: usize> Participant for Solid<D> {
    type State = State;

    fn interface(&self) -> &InterfaceMesh {
        &self.stepper.interface
    }

    fn state(&self) -> &State {
        &self.stepper.state
    }

    fn restore(&mut self, state: &State) {
        self.stepper.state.clone_from(state);
    }

    fn initial_traction(&self) -> Vec<f64> {
        let Stepper { space, problem, .. } = &self.stepper;
        problem.interface.traction(space, |point| self.material.stress(&point.gradient(self.stepper.displacement())))
    }

    fn step(&mut self, step: Step, condition: Condition) -> std::result::Result<(), SolverError> {
        Ok(self.advance(step, condition)?)
    }

    fn velocity(&self, values: &mut [f64]) {
        self.stepper.problem.interface.restrict(self.stepper.velocity(), values);
    }

    fn displacement(&self, values: &mut [f64]) {
        self.stepper.problem.interface.restrict(self.stepper.displacement(), values);
    }
}

impl<const D: usize> Model for Solid<D> {
    fn field(&self, index: usize) -> Option<Field<'_>> {
        let state = &self.stepper.state;
        let fields = [
            Field { name: "displacement", is_vector: true, values: &state.displacement },
            Field { name: "velocity", is_vector: true, values: state.unknowns.latest() },
        ];
        fields.get(index).copied()
    }

    fn work(&self) -> Work {
        self.stepper.work()
    }

    fn errors(&self, time: f64) -> Result<BTreeMap<String, f64>> {
        self.exact.errors(self, &self.stepper.space, &self.stepper.space.nodes, time)
    }
}
