use std::collections::BTreeMap;

use robin_fsi_adapters::{Condition, Frame, InterfaceMesh, Participant, Role, SolverError, Step};
use robin_fsi_common::{
    BulkProperties, Communicator, EnergyBalance, Exact, Field, InterfaceMode, Model, Progress, Region, Scalar, Scales,
    Setup, SolverWork, State, Stepper, agree,
};
use robin_fsi_fem::tensor::{determinant, dot, plus_identity};
use robin_fsi_fem::{Failure, Fields, Point, Reactions, is_closed};
use robin_fsi_input::{Document, Error, Result};
use robin_fsi_mesh::RawMesh;
use robin_fsi_mesh::point::show;
use robin_fsi_solvers::parallel;
use robin_fsi_solvers::vector::PIECE;

use crate::flux::{Energy, Flow, MassSource, Upwinded};
use crate::hydrostatics::BodyForce;
use crate::mesh_motion::{MeshMotion, Outcome};
use crate::ports::Ports;
use crate::settings::{Equations, FluidSettings, Stabilisation};
use crate::wall_shear::wall_shear_stress;

/// Each solve of a steady flow about halves the error in its backflow.
const MOST_BACKFLOW_SOLVES: usize = 100;

/// How many times of a run `check` looks at for the largest prescribed speed. A prime meets no period again and again.
const SAMPLED_TIMES: usize = 53;

struct Fluid<const D: usize> {
    stepper: Stepper<D>,
    density: f64,
    flow: Flow,
    equations: Equations,
    is_upwinded: bool,
    ports: Ports<D>,
    body_force: Option<BodyForce<D>>,
    mass_source: Option<Scalar>,
    mesh_motion: MeshMotion<D>,
    /// Whether the last step has moved the mesh by the motion that resists inversion.
    mesh_resists: bool,
    /// At each node, in the last step: the mesh's displacement, position and velocity, and the source of momentum.
    displacement: Vec<[f64; D]>,
    positions: Vec<[f64; D]>,
    mesh_velocity: Vec<[f64; D]>,
    source: Vec<[f64; D]>,
    /// On the interface: the displacement that its velocity is taken from, and that at the end of the step.
    trace_base: Vec<f64>,
    trace: Vec<f64>,
    gauges: Vec<Reactions<D>>,
    wall_shear_stress: Vec<f64>,
    exact: Exact,
}

pub fn build<const D: usize>(
    document: &Document,
    settings: &FluidSettings,
    raw: &RawMesh,
    mode: InterfaceMode,
    communicator: Communicator,
) -> Result<Setup> {
    let (density, viscosity) = (settings.density.0, settings.viscosity.0);
    let constants = [("density", density), ("viscosity", viscosity)];
    let region = Region::<D>::new(Role::Fluid, document, settings.common(), raw, &constants, &[], communicator)?;
    let Region { space, scope, root, .. } = &region;

    let mut initial = region.initial("velocity", &settings.initial.velocity);
    let pressure = region.note(scope.nonzero_scalar(&settings.initial.pressure, &root.at("initial").at("pressure")));
    let first_pressure = initial.len();
    initial.resize(space.unknowns(true), 0.0);
    if let Some(Some(pressure)) = pressure {
        region
            .note(pressure.at_all(&space.mesh.vertices, 0.0, |vertex, value| initial[first_pressure + vertex] = value));
    }
    let mut exact = Exact::default();
    exact.add_vector(&region, "velocity", &settings.exact.velocity);
    exact.add_scalar(&region, "pressure", &settings.exact.pressure);
    let gauges = settings.forces.iter().filter_map(|(name, force)| {
        let facets = region.note(region.facets(&force.boundaries.0, &root.at("forces").at(name).at("boundaries")))?;
        Some(Reactions::new(space, &facets))
    });
    let zeros = vec![[0.0; D]; space.nodes.len()];
    let (mut ports, boundaries) = Ports::new(&region, settings, mode);
    let conditions = boundaries.conditions.clone();
    let on_interface = space.nodes_on(&region.interface);
    let is_enclosed =
        is_closed(space, &boundaries.constraints(space, &on_interface).with_ghosts(&space.partition.halo));
    let mut stepper = Stepper::new(&region, mode, boundaries, initial, zeros.as_flattened().to_vec())?;
    ports.install(&mut stepper);
    let (flows, outlets) = (ports.open.iter().map(|port| port.0.clone()).collect(), ports.outlet_names());
    let body_force = region.note(scope.nonzero_vector(&settings.body_force, &root.at("body_force"))).flatten();
    let fluid = Fluid {
        mesh_motion: MeshMotion::new(&stepper, settings.mesh_motion, std::mem::take(&mut ports.slides)),
        trace_base: stepper.state.trace.latest.clone(),
        trace: stepper.state.trace.latest.clone(),
        stepper,
        density,
        flow: Flow {
            inertia: 0.0,
            convection: if settings.model == Equations::Stokes { 0.0 } else { density },
            viscosity,
        },
        equations: settings.model,
        is_upwinded: settings.stabilisation == Stabilisation::Supg,
        ports,
        body_force: body_force.map(|force| BodyForce::new(space, force)),
        mass_source: region.note(scope.nonzero_scalar(&settings.mass_source, &root.at("mass_source"))).flatten(),
        mesh_resists: false,
        displacement: zeros.clone(),
        positions: space.nodes.clone(),
        mesh_velocity: zeros.clone(),
        source: zeros,
        gauges: gauges.collect(),
        wall_shear_stress: Vec::new(),
        exact,
    };
    let forces = settings.forces.keys().cloned().collect();
    let setup = region.finish(Role::Fluid, density, fluid, &conditions)?;
    Ok(Setup { forces, flows, outlets, bulk: BulkProperties { viscosity, is_enclosed, ..setup.bulk }, ..setup })
}

impl<const D: usize> Fluid<D> {
    /// Sets `self.displacement` to the extension of `self.trace`, and the positions with it.
    fn move_mesh(&mut self, end: f64, new_step: Option<f64>) -> Result<()> {
        if self.equations == Equations::Stokes {
            return Ok(());
        }
        let target = self.trace.as_chunks().0;
        let outcome = self.mesh_motion.follow(&mut self.stepper, target, (end, new_step), &mut self.displacement)?;
        self.mesh_resists = matches!(outcome, Outcome::Resisting);
        self.place_nodes();
        if let Outcome::Inverted = outcome {
            self.stepper.reject();
            return Err(self.inverted_cell());
        }
        Ok(())
    }

    fn place_nodes(&mut self) {
        let (nodes, displacement) = (&self.stepper.space.nodes, &self.displacement);
        parallel::fill(PIECE / 2, &mut self.positions, |node| {
            std::array::from_fn(|i| nodes[node][i] + displacement[node][i])
        });
    }

    fn add_mass_source(&mut self, time: f64) -> Result<()> {
        let Some(mass_source) = &self.mass_source else { return Ok(()) };
        mass_source.at_all(&self.positions, time, |node, value| self.source[node][0] = value)?;
        let fields = Fields { positions: &self.positions, source: &self.source, motion: &self.mesh_velocity };
        self.stepper.problem.add_load(&MassSource, &fields, &self.stepper.unknowns);
        Ok(())
    }

    /// In a closed cavity, what the boundaries let out must be what the mass source gives.
    fn check_balance(&self) -> Result<()> {
        let Stepper { space, problem, unknowns, .. } = &self.stepper;
        let [mut excess, mut scale] = [0.0; 2];
        for (_, source) in (0..).zip(space.split(&problem.load).1).filter(|vertex| space.owns(vertex.0)) {
            (excess, scale) = (excess + source, scale + source.abs());
        }
        for &facet in space.mesh.surface.iter().filter(|facet| space.owns_cell(facet.cell)) {
            for point in space.facet_points(&self.positions, facet) {
                let velocity = point.value(space.split(unknowns).0);
                let outflow = point.weight * dot(&velocity, &point.normal(facet.opposite));
                excess += outflow;
                scale += outflow.abs() + 1e-3 * point.weight * dot(&velocity, &velocity).sqrt();
            }
        }
        let [excess, scale] = space.communicator().sums([excess, scale]);
        if excess.abs() > 0.02 * scale {
            return Err(Error::new(format!(
                "the fluid is enclosed, yet its boundaries let in a net flow of {:.3e}",
                -excess
            ))
            .help(
                "balance the prescribed velocities, or open a boundary with `pressure = 0`; \
 a solid that encloses the fluid needs the Robin exchange",
            ));
        }
        Ok(())
    }

    /// Moves the interface and the mesh as `condition` says.
    fn follow(&mut self, condition: Condition, end: f64, new_step: Option<f64>) -> Result<()> {
        let (bdf_step, state) = (self.stepper.bdf_step, &self.stepper.state);
        self.trace_base.iter_mut().zip(state.trace.bases(&bdf_step)).for_each(|(base, value)| *base = value);
        match condition {
            Condition::Robin { displacement: Some(given), .. }
            | Condition::Dirichlet { displacement: Some(given), .. } => self.trace.copy_from_slice(given),
            Condition::Dirichlet { velocity: Some(velocity), .. } => {
                (0..velocity.len()).for_each(|i| self.trace[i] = self.trace_base[i] + bdf_step.size * velocity[i]);
            }
            _ => return Ok(()),
        }
        self.move_mesh(end, new_step)?;
        let (new, earlier, rate) =
            (self.displacement.as_flattened(), self.stepper.state.displacement.both(), 1.0 / bdf_step.size);
        bdf_step.fill(self.mesh_velocity.as_flattened_mut(), earlier, |base, index| (new[index] - base) * rate);
        match condition {
            Condition::Dirichlet { velocity: Some(velocity), .. } => self.stepper.drive(|own, _| velocity[own]),
            Condition::Dirichlet { .. } => {
                self.stepper.drive(|own, _| (self.trace[own] - self.trace_base[own]) / bdf_step.size)
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes the solved step into the state.
    fn accept(&mut self, step: Step, condition: Condition) {
        let Stepper { space, problem, deformed, reactions, state, unknowns, bdf_step, .. } = &mut self.stepper;
        if let Some(reactions) = reactions {
            let fields = Fields { positions: &self.positions, source: &self.source, motion: &self.mesh_velocity };
            if self.is_upwinded {
                reactions.measure(space, &Upwinded(self.flow), &fields, unknowns);
            } else {
                reactions.measure(space, &self.flow, &fields, unknowns);
            }
            self.body_force.iter().for_each(|force| force.add_forces(reactions, space, &self.positions, unknowns));
            deformed.move_to(space, &self.positions);
        }
        if let Condition::Neumann { .. } = condition {
            problem.interface.restrict(space.split(unknowns).0, &mut self.trace);
            self.trace
                .iter_mut()
                .zip(&self.trace_base)
                .for_each(|(value, base)| *value = base + bdf_step.size * *value);
        }
        state.trace.push(|index| self.trace[index]);
        state.displacement.push(|index| self.displacement.as_flattened()[index]);
        state.mesh_resists = self.mesh_resists;
        self.ports.accept(&mut self.stepper);
        self.stepper.accept(step);
    }

    /// Sets the sources, the loads and the prescribed values of a step to `time`.
    fn evaluate_formulas(&mut self, time: f64) -> Result<()> {
        self.add_mass_source(time)?;
        self.flow.inertia = self.density / self.stepper.bdf_step.size;
        self.stepper.fill_from_velocity(&mut self.source, |u, _| self.flow.inertia * u);
        let Stepper { space, problem, boundaries, unknowns, .. } = &mut self.stepper;
        if let Some(force) = &mut self.body_force {
            force.add_to(&mut self.source, space, &self.positions, time)?;
            force.add_load(problem, &self.positions, unknowns);
        }
        boundaries.add_loads(space, &self.positions, time, space.split_mut(&mut problem.load).0)?;
        boundaries.values(&self.positions, time, |node, i, value| unknowns[D * node + i] = value)
    }

    fn advance(&mut self, step: Step, condition: Condition) -> Result<()> {
        let is_new = self.stepper.begin(step, condition)?;
        self.follow(condition, step.end, is_new.then_some(step.size))?;
        if let Condition::Neumann { stress: Some(stress), .. } = condition {
            let Stepper { space, problem, deformed, .. } = &mut self.stepper;
            deformed.add_load(space.split_mut(&mut problem.load).0, |node| stress.as_chunks().0[node]);
        }
        agree(self.stepper.space.communicator(), self.evaluate_formulas(step.end))?;
        self.ports.prepare(&mut self.stepper, &self.positions, self.density, step.end)?;
        if self.stepper.problem.is_closed() {
            self.stepper.problem.update_ghosts(&mut self.stepper.unknowns);
            self.check_balance()?;
        }
        for _ in 0..MOST_BACKFLOW_SOLVES {
            self.solve()?;
            if self.ports.settle_backflow(&mut self.stepper, &self.positions, self.density) {
                self.accept(step, condition);
                return Ok(());
            }
        }
        self.stepper.reject();
        Err(Error::new("the flow that enters through the boundaries with `backflow` does not settle")
            .help("there may be no steady state: remove time.steady, and run in time"))
    }

    fn solve(&mut self) -> Result<()> {
        let fields = Fields { positions: &self.positions, source: &self.source, motion: &self.mesh_velocity };
        let Stepper { problem, unknowns, state, .. } = &mut self.stepper;
        let sound = Some(state.unknowns.latest());
        let outcome = if self.is_upwinded {
            problem.solve_safely(&Upwinded(self.flow), fields, 0.0, unknowns, sound)
        } else {
            problem.solve_safely(&self.flow, fields, 0.0, unknowns, sound)
        };
        outcome.map_err(|failure| {
            self.stepper.reject();
            self.explain(failure)
        })
    }

    fn explain(&self, failure: Failure) -> Error {
        let singular = "check that every part of the fluid meets a wall, and has more than one layer of cells";
        let error = self.stepper.explain(failure, || self.inverted_cell(), singular);
        let is_carried = self.flow.convection > 0.0 && self.flow.inertia > 0.0 && failure != Failure::Inverted;
        match self.ports.unguarded_inflow(&self.stepper.space, &self.positions, self.stepper.velocity()) {
            Some((name, speed)) if is_carried => error.help(format!(
                "the fastest flow, at {speed:.2e}, was entering through the open boundary `{name}`, where it gains energy \
                 without bound; add `backflow = 1` to [boundary.{name}]"
            )),
            _ => error,
        }
    }

    fn inverted_cell(&self) -> Error {
        let space = &self.stepper.space;
        let ratio = |point: &Point<D>| determinant(&plus_identity(&point.gradient(&self.displacement)));
        let (place, _) = space.place_of_least(&space.nodes, ratio);
        Error::new(format!("the moving mesh has an inverted cell at {}", show(&place))).help(
            "the solid moves farther than any mesh can follow, or touches another boundary. Check the units of its \
             stiffness and of the loads; then try a smaller time.window",
        )
    }
}

impl<const D: usize> Participant for Fluid<D> {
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
        let Stepper { space, problem, state, .. } = &self.stepper;
        let (velocity, pressure) = space.split(state.unknowns.latest());
        problem
            .interface
            .traction(space, |point| self.flow.stress(&point.gradient(velocity), point.linear_value(pressure)))
    }

    fn start_displaced(&mut self, displacement: &[f64]) {
        self.trace.copy_from_slice(displacement);
        self.stepper.state.trace.latest.copy_from_slice(displacement);
        // A mesh that cannot move fails again in the first step, which reports it.
        if self.move_mesh(0.0, None).is_ok() {
            self.stepper.state.mesh_resists = self.mesh_resists;
            self.stepper.state.displacement.latest.copy_from_slice(self.displacement.as_flattened());
        }
    }

    fn step(&mut self, step: Step, condition: Condition) -> std::result::Result<(), SolverError> {
        Ok(self.advance(step, condition)?)
    }

    fn may_retry(&self) -> bool {
        self.stepper.may_retry
    }

    fn kinetic_energy(&mut self) -> Option<f64> {
        Some(self.energy_balance().energy)
    }

    fn velocity(&self, values: &mut [f64]) {
        self.stepper.problem.interface.restrict(self.stepper.velocity(), values);
    }

    fn displacement(&self, values: &mut [f64]) {
        values.copy_from_slice(&self.stepper.state.trace.latest);
    }

    fn force(&self) -> Option<&[f64]> {
        self.stepper.force()
    }

    fn integrate(&self, frame: Frame, field: &[f64], sums: &mut [f64]) {
        self.stepper.integrate(frame, field, sums);
    }

    fn held(&self) -> Vec<usize> {
        let (nodes, fixed) = (&self.stepper.problem.interface.nodes, self.stepper.problem.constraints().fixed());
        (0..D * nodes.len()).filter(|entry| fixed[nodes[entry / D] as usize][entry % D]).collect()
    }

    fn outflow(&self, velocity: &[f64]) -> f64 {
        self.stepper.problem.interface.outflow(&self.stepper.space, &self.positions, velocity.as_chunks().0)
    }
}

impl<const D: usize> Model for Fluid<D> {
    fn field(&self, index: usize) -> Option<Field<'_>> {
        let Stepper { space, state, .. } = &self.stepper;
        let (velocity, pressure) = space.split(state.unknowns.latest());
        let fields = [
            Field::vector("velocity", velocity.as_flattened()),
            Field::scalar("pressure", pressure),
            Field::vector("displacement", &state.displacement.latest),
            Field::vector("wall_shear_stress", &self.wall_shear_stress).derived(),
        ];
        fields.get(index).copied()
    }

    fn derive(&mut self) {
        let (Stepper { space, .. }, velocity) = (&self.stepper, self.stepper.velocity());
        self.wall_shear_stress = wall_shear_stress(space, &self.positions, &self.ports.walls, &self.flow, velocity);
        space.partition.halo.update(self.wall_shear_stress.as_chunks_mut::<D>().0);
    }

    fn resume(&mut self, state: &State) {
        self.restore(state);
        self.displacement.as_flattened_mut().copy_from_slice(&state.displacement.latest);
        self.trace.copy_from_slice(&state.trace.latest);
        self.place_nodes();
        self.stepper.deformed.move_to(&self.stepper.space, &self.positions);
    }

    fn flow(&self, index: usize) -> [f64; 2] {
        self.ports.flow(index, &self.stepper.space, &self.positions, self.stepper.state.unknowns.latest())
    }

    fn look_ahead(&mut self) {
        self.stepper.problem.look_ahead();
    }

    fn work(&self) -> SolverWork {
        self.stepper.work()
    }

    fn progress(&self) -> Progress {
        self.stepper.problem.progress.clone()
    }

    fn scales(&mut self, end: f64) -> Scales {
        let Stepper { space, boundaries, unknowns, .. } = &mut self.stepper;
        let fastest = |unknowns: &[f64]| space.split(unknowns).0.iter().map(|u| dot(u, u).sqrt()).fold(0.0, f64::max);
        let mut speed = fastest(unknowns);
        for time in (1..=SAMPLED_TIMES).map(|sample| end * sample as f64 / SAMPLED_TIMES as f64) {
            let given = boundaries.values(&self.positions, time, |node, i, value| unknowns[D * node + i] = value);
            // The run reports a formula that fails.
            if given.and_then(|()| self.ports.impose_inflows(space, &self.positions, time, unknowns)).is_ok() {
                speed = speed.max(fastest(unknowns));
            }
        }
        Scales { speed: (speed > 0.0).then_some(speed), period: None }
    }

    fn energy_balance(&mut self) -> EnergyBalance {
        let fields = Fields { positions: &self.positions, source: &self.source, motion: &self.displacement };
        let Stepper { problem, state, .. } = &mut self.stepper;
        let (sums, least_jacobian) =
            problem.integrate(&Energy { density: self.density, flow: self.flow }, &fields, state.unknowns.latest());
        self.mesh_motion.record_ratio(self.trace.as_chunks().0, least_jacobian);
        EnergyBalance { energy: sums[0], dissipation: sums[1], least_jacobian }
    }

    fn total_force(&mut self, index: usize) -> [f64; 3] {
        let fields = Fields { positions: &self.positions, source: &self.source, motion: &self.mesh_velocity };
        let (gauge, Stepper { space, state, .. }) = (&mut self.gauges[index], &self.stepper);
        if self.is_upwinded {
            gauge.measure(space, &Upwinded(self.flow), &fields, state.unknowns.latest());
        } else {
            gauge.measure(space, &self.flow, &fields, state.unknowns.latest());
        }
        self.body_force
            .iter()
            .for_each(|force| force.add_forces(gauge, space, &self.positions, state.unknowns.latest()));
        let total = gauge.total(space);
        std::array::from_fn(|i| total.get(i).copied().unwrap_or(0.0))
    }

    fn errors(&self, time: f64) -> Result<BTreeMap<String, f64>> {
        self.exact.errors(self, &self.stepper.space, &self.positions, time)
    }
}
