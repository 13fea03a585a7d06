use std::collections::BTreeMap;

use robin_fsi_adapters::{Condition, Frame, InterfaceMesh, Participant, Role, SolverError, Step};
use robin_fsi_common::{Boundaries, Exact, Field, Ledger, Mode, Model, Region, Setup, State, Stepper, Vector, Work};
use robin_fsi_fem::Fields;
use robin_fsi_input::{Document, Error, Result};
use robin_fsi_mesh::RawMesh;
use robin_fsi_mesh::point::show;
use robin_fsi_solvers::vector::{add_scaled, norm};

use crate::flux::{Elasticity, Energy};
use crate::material::{Law, Material};
use crate::settings::SolidSettings;

/// A stress acts on the deformed area, which is updated between solves at most this often.
const MOST_PASSES: usize = 50;

struct Solid<const D: usize> {
    stepper: Stepper<D>,
    material: Material,
    density: f64,
    recoil: f64,
    body_force: Option<Vector<D>>,
    source: Vec<[f64; D]>,
    /// The displacement that the step's velocity is taken from.
    base: Vec<f64>,
    positions: Vec<[f64; D]>,
    /// The nodal forces of a stress on the interface, in this pass and the last.
    stress_forces: [Vec<f64>; 2],
    exact: Exact,
}

pub fn build<const D: usize>(
    document: &Document,
    settings: &SolidSettings,
    raw: &RawMesh,
    mode: Mode,
) -> Result<Setup> {
    let (material, recoil) = (settings.material(&document.root())?, settings.recoil(&document.root())?);
    let constants =
        [("density", settings.density.0), ("mu", material.mu), ("lambda", material.lambda), ("recoil", recoil)];
    let region = Region::<D>::new(Role::Solid, document, settings.shared(), raw, &constants)?;
    let Region { space, scope, root, .. } = &region;
    if let Some(coupling) = &region.settings.coupling
        && let Some(key) = coupling.robin.map(|_| "robin").or(coupling.dashpots.as_ref().map(|_| "dashpots"))
    {
        let error = root.at("coupling").at(key).error("both sides must use one Robin parameter, which the fluid sends");
        return Err(error.help(format!("set `{key}` in the fluid's [coupling] only")));
    }

    let mut boundaries = Boundaries::default();
    settings.boundary.iter().try_for_each(|(name, boundary)| boundaries.add(&region, name, &boundary.keys()))?;
    let velocity = scope.initial(&settings.initial.velocity, &space.nodes, &root.at("initial").at("velocity"))?;
    let displacement =
        scope.initial(&settings.initial.displacement, &space.nodes, &root.at("initial").at("displacement"))?;
    let mut exact = Exact::default();
    exact.add_vector(&region, "displacement", &settings.exact.displacement)?;
    exact.add_vector(&region, "velocity", &settings.exact.velocity)?;
    let stepper = Stepper::new(&region, mode, boundaries, velocity, displacement.clone())?;
    let solid = Solid {
        stress_forces: [(); 2].map(|()| vec![0.0; stepper.interface.coordinates().len()]),
        stepper,
        base: displacement,
        positions: space.nodes.clone(),
        material,
        density: settings.density.0,
        recoil,
        body_force: scope.nonzero_vector(&settings.body_force, &root.at("body_force"))?,
        source: vec![[0.0; D]; space.nodes.len()],
        exact,
    };
    region.finish(Role::Solid, settings.density.0, solid, Vec::new())
}

impl<const D: usize> Solid<D> {
    /// Sets the source, the loads and the prescribed values of a step to `time`.
    fn prepare(&mut self, condition: Condition, time: f64) -> Result<Elasticity> {
        let stride = self.stepper.stride;
        // In a steady solve there is no inertia, and the unknown is the whole change of the displacement.
        let (mass, size) = (self.density / stride.size, if stride.size.is_finite() { stride.size } else { 1.0 });
        self.base
            .iter_mut()
            .zip(self.stepper.state.displacement.bases(&stride))
            .for_each(|(base, value)| *base = value);
        let earlier = self.stepper.velocity_bases().zip(&self.base);
        self.source
            .as_flattened_mut()
            .iter_mut()
            .zip(earlier)
            .for_each(|(source, (xi, eta))| *source = mass * xi - self.recoil * eta);
        match condition {
            Condition::Dirichlet { displacement: Some(given), .. } => {
                self.stepper.drive(|own, unknown| (given[own] - self.base[unknown]) / size)
            }
            Condition::Dirichlet { velocity: Some(given), .. } => self.stepper.drive(|own, _| given[own]),
            _ => {}
        }
        let Stepper { space, problem, boundaries, unknowns, .. } = &mut self.stepper;
        self.body_force.iter().try_for_each(|force| force.add_to(&mut self.source, &space.nodes, time))?;
        boundaries.add_loads(space, &space.nodes, time, space.split_mut(&mut problem.load).0)?;
        boundaries.values(&space.nodes, time, |node, i, value| {
            unknowns[D * node + i] = (value - self.base[D * node + i]) / size
        })?;
        Ok(Elasticity { material: self.material, inertia: mass + self.recoil * size, step: size })
    }

    fn solve(&mut self, physics: &Elasticity) -> Result<()> {
        let Stepper { space, problem, unknowns, .. } = &mut self.stepper;
        let fields = Fields { positions: &space.nodes, source: &self.source, motion: self.base.as_chunks().0 };
        problem.solve(physics, fields, 1.0 / physics.step, unknowns).map_err(|failure| {
            let singular = "hold the solid, with a clamped boundary or a recoil, so that it can neither slide nor turn";
            self.stepper.explain(failure, || self.inverted_cell(physics.step), singular)
        })
    }

    /// Gives the deformed interface the areas of the current unknowns. A linear material has no deformed shape.
    fn deform_interface(&mut self, step: f64) {
        let Stepper { space, deformed, unknowns, .. } = &mut self.stepper;
        if self.material.law != Law::Linear {
            self.positions.copy_from_slice(&space.nodes);
            add_scaled(self.positions.as_flattened_mut(), 1.0, &self.base);
            add_scaled(self.positions.as_flattened_mut(), step, unknowns);
            deformed.move_to(space, &self.positions);
        }
    }

    fn solve_under_stress(&mut self, physics: &Elasticity, stress: &[f64]) -> Result<()> {
        self.stress_forces[0].fill(0.0);
        for pass in 0..MOST_PASSES {
            self.deform_interface(physics.step);
            self.stress_forces.swap(0, 1);
            let [forces, excess] = &mut self.stress_forces;
            self.stepper.integrate(Frame::Current, stress, forces);
            add_scaled(excess, -1.0, forces);
            if pass > 0 && norm(excess) <= self.stepper.problem.options.tolerance.max(1e-12) * norm(forces) {
                return Ok(());
            }
            self.stepper.add_forces(excess, -1.0);
            self.solve(physics)?;
        }
        Err(Error::new("the interface's area and the stress on it do not settle").help("try a smaller time.window"))
    }

    fn advance(&mut self, step: Step, condition: Condition) -> Result<()> {
        self.stepper.begin(step, condition)?;
        let physics = self.prepare(condition, step.end)?;
        match condition {
            Condition::Neumann { stress: Some(stress), .. } => self.solve_under_stress(&physics, stress)?,
            _ => self.solve(&physics)?,
        }
        if let Stepper { reactions: Some(reactions), space, unknowns, .. } = &mut self.stepper {
            let fields = Fields { positions: &space.nodes, source: &self.source, motion: self.base.as_chunks().0 };
            reactions.measure(space, &physics, &fields, unknowns);
            self.deform_interface(physics.step);
        }
        let Stepper { state, unknowns, .. } = &mut self.stepper;
        state.displacement.push(self.base.iter().zip(&*unknowns).map(|(base, xi)| base + physics.step * xi));
        if step.size.is_infinite() {
            unknowns.fill(0.0);
        }
        self.stepper.accept(step);
        Ok(())
    }

    fn inverted_cell(&self, step: f64) -> Error {
        let Stepper { space, unknowns, .. } = &self.stepper;
        let mut displacement = self.base.clone();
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

    fn force(&self) -> Option<&[f64]> {
        self.stepper.force()
    }

    fn integrate(&self, frame: Frame, field: &[f64], sums: &mut [f64]) {
        self.stepper.integrate(frame, field, sums);
    }
}

impl<const D: usize> Model for Solid<D> {
    fn field(&self, index: usize) -> Option<Field<'_>> {
        let state = &self.stepper.state;
        let fields = [
            Field { name: "displacement", is_vector: true, values: &state.displacement.latest },
            Field { name: "velocity", is_vector: true, values: state.unknowns.latest() },
        ];
        fields.get(index).copied()
    }

    fn work(&self) -> Work {
        self.stepper.work()
    }

    fn ledger(&mut self) -> Ledger {
        let Stepper { space, problem, state, .. } = &mut self.stepper;
        let fields =
            Fields { positions: &space.nodes, source: &self.source, motion: state.displacement.latest.as_chunks().0 };
        let energy = Energy { material: self.material, density: self.density, recoil: self.recoil };
        let (sums, least_jacobian) = problem.integrate(&energy, &fields, state.unknowns.latest());
        Ledger { energy: sums[0], dissipation: 0.0, least_jacobian }
    }

    fn errors(&self, time: f64) -> Result<BTreeMap<String, f64>> {
        self.exact.errors(self, &self.stepper.space, &self.stepper.space.nodes, time)
    }
}
