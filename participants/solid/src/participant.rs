use std::collections::BTreeMap;
use std::sync::Arc;

use robin_fsi_adapters::{Condition, Frame, InterfaceMesh, Participant, Role, SolverError, Step};
use robin_fsi_common::{
    Boundaries, Communicator, EnergyBalance, Exact, Field, InterfaceMode, Model, Progress, Region, Scales, Setup,
    SolverWork, State, Stepper, Vector, agree,
};
use robin_fsi_fem::element::node_position;
use robin_fsi_fem::tensor::dot;
use robin_fsi_fem::{Fields, Point, Surface};
use robin_fsi_input::{Document, Error, Result};
use robin_fsi_mesh::RawMesh;
use robin_fsi_mesh::point::show;
use robin_fsi_solvers::vector::add_scaled;

use crate::flux::{Elasticity, Energy};
use crate::material::{Law, Material};
use crate::period::longest_period;
use crate::settings::{SolidSettings, not_negative};

/// A stress acts on the deformed area, which is updated between solves at most this often.
const MOST_PASSES: usize = 50;

struct Solid<const D: usize> {
    stepper: Stepper<D>,
    /// For each part of the mesh: its material and its body force, and its source at every node.
    materials: Arc<[Material]>,
    body_forces: Vec<Option<Vector<D>>>,
    source: Vec<[f64; D]>,
    /// The stiffness and the damping of each of the problem's drags.
    supports: Vec<[f64; 2]>,
    /// The displacement that the step's velocity is taken from.
    base: Vec<f64>,
    positions: Vec<[f64; D]>,
    /// The nodal forces of a stress on the interface, in this pass and the last.
    stress_forces: [Vec<f64>; 2],
    von_mises: Vec<f64>,
    exact: Exact,
}

pub fn build<const D: usize>(
    document: &Document,
    settings: &SolidSettings,
    raw: &RawMesh,
    mode: InterfaceMode,
    communicator: Communicator,
) -> Result<Setup> {
    let materials = settings.materials(&document.root())?;
    let constants = |m: &Material| [("density", m.density), ("mu", m.mu), ("lambda", m.lambda), ("recoil", m.recoil)];
    let parts: Vec<_> = settings.regions.keys().map(|name| (&**name, document.root().at("regions").at(name))).collect();
    let region = Region::<D>::new(
        Role::Solid,
        document,
        settings.common(),
        raw,
        &constants(&materials[0]),
        &parts,
        communicator,
    )?;
    let Region { space, scope, root, .. } = &region;
    if let Some(coupling) = &region.settings.coupling
        && let Some(key) = coupling.robin.map(|_| "robin").or(coupling.dashpots.as_ref().map(|_| "dashpots"))
    {
        let error = root.at("coupling").at(key).error("both sides must use one Robin parameter, which the fluid sends");
        region.note::<()>(Err(error.help(format!("set `{key}` in the fluid's [coupling] only"))));
    }

    let (mut boundaries, mut supports, mut drags) = (Boundaries::default(), Vec::new(), Vec::new());
    for (name, table) in &settings.boundary {
        let facets = region.note(boundaries.add(&region, name, &table.keys()));
        let support = [("stiffness", table.stiffness), ("damping", table.damping)].map(|(key, given)| {
            region.note(not_negative(given.unwrap_or_default(), &root.at("boundary").at(name).at(key))).unwrap_or(0.0)
        });
        if let Some(facets) = facets.filter(|_| support != [0.0; 2]) {
            supports.push(support);
            drags.push((Surface::new(space, facets), 0.0));
        }
    }
    let velocity = region.initial("velocity", &settings.initial.velocity);
    let displacement = region.initial("displacement", &settings.initial.displacement);
    let mut exact = Exact::default();
    exact.add_vector(&region, "displacement", &settings.exact.displacement);
    exact.add_vector(&region, "velocity", &settings.exact.velocity);
    let body_force = |material: &Material| {
        let scope = scope.clone().with_constants(&constants(material));
        region.note(scope.nonzero_vector(&settings.body_force, &root.at("body_force"))).flatten()
    };
    let (conditions, density) = (boundaries.conditions.clone(), materials[0].density);
    let mut stepper = Stepper::new(&region, mode, boundaries, velocity, displacement.clone())?;
    stepper.problem.terms.drags = drags;
    let solid = Solid {
        stress_forces: [(); 2].map(|()| vec![0.0; stepper.interface.coordinates().len()]),
        stepper,
        base: displacement,
        positions: space.nodes.clone(),
        body_forces: materials.iter().map(body_force).collect(),
        source: vec![[0.0; D]; materials.len() * space.nodes.len()],
        materials: materials.into(),
        supports,
        von_mises: Vec::new(),
        exact,
    };
    region.finish(Role::Solid, density, solid, &conditions)
}

impl<const D: usize> Solid<D> {
    fn material(&self, point: &Point<D>) -> &Material {
        &self.materials[self.stepper.space.mesh.part(point.cell)]
    }

    /// Sets the source, the loads and the prescribed values of a step to `time`.
    fn prepare(&mut self, physics: &Elasticity, condition: Condition, time: f64) -> Result<()> {
        let (bdf_step, size) = (self.stepper.bdf_step, physics.step);
        bdf_step.fill(&mut self.base, self.stepper.state.displacement.both(), |base, _| base);
        let sources = self.source.chunks_mut(self.positions.len());
        for ((source, material), force) in sources.zip(physics.materials).zip(&self.body_forces) {
            let mass = material.density * physics.rate;
            self.stepper.fill_from_velocity(source, |xi, index| mass * xi - material.recoil * self.base[index]);
            force.iter().try_for_each(|force| force.add_to(source, &self.stepper.space.nodes, time))?;
        }
        match condition {
            Condition::Dirichlet { displacement: Some(given), .. } => {
                self.stepper.drive(|own, unknown| (given[own] - self.base[unknown]) / size)
            }
            Condition::Dirichlet { velocity: Some(given), .. } => self.stepper.drive(|own, _| given[own]),
            _ => {}
        }
        let Stepper { space, problem, boundaries, unknowns, .. } = &mut self.stepper;
        for ((surface, coefficient), [stiffness, damping]) in problem.terms.drags.iter_mut().zip(&self.supports) {
            *coefficient = (stiffness + damping * physics.rate) * size;
            surface.add_drag(space.split_mut(&mut problem.load).0, -stiffness, self.base.as_chunks().0);
        }
        boundaries.add_loads(space, &space.nodes, time, space.split_mut(&mut problem.load).0)?;
        boundaries.values(&space.nodes, time, |node, i, value| {
            unknowns[D * node + i] = (value - self.base[D * node + i]) / size
        })
    }

    fn solve(&mut self, physics: &Elasticity) -> Result<()> {
        let Stepper { space, problem, unknowns, .. } = &mut self.stepper;
        let fields = Fields { positions: &space.nodes, source: &self.source, motion: self.base.as_chunks().0 };
        problem.solve_safely(physics, fields, 1.0 / physics.step, unknowns, None).map_err(|failure| {
            self.stepper.reject();
            let singular = "hold the solid, with a clamped boundary or a recoil, so that it can neither slide nor turn";
            self.stepper.explain(failure, || self.inverted_cell(physics.step), singular)
        })
    }

    /// Gives the deformed interface the areas of the current unknowns. A linear material has no deformed shape.
    fn deform_interface(&mut self, step: f64) {
        let Stepper { space, deformed, unknowns, .. } = &mut self.stepper;
        if self.materials.iter().any(|material| material.law != Law::Linear) {
            self.positions.copy_from_slice(&space.nodes);
            add_scaled(self.positions.as_flattened_mut(), 1.0, &self.base);
            add_scaled(self.positions.as_flattened_mut(), step, unknowns);
            deformed.move_to(space, &self.positions);
        }
    }

    fn solve_under_stress(&mut self, physics: &Elasticity, stress: &[f64]) -> Result<()> {
        self.stress_forces[0].fill(0.0);
        self.stepper.problem.update_ghosts(&mut self.stepper.unknowns);
        let communicator = self.stepper.space.communicator();
        for pass in 0..MOST_PASSES {
            self.deform_interface(physics.step);
            self.stress_forces.swap(0, 1);
            let [forces, excess] = &mut self.stress_forces;
            self.stepper.integrate(Frame::Current, stress, forces);
            add_scaled(excess, -1.0, forces);
            if pass > 0
                && communicator.norm(excess)
                    <= self.stepper.problem.options.tolerance.max(1e-12) * communicator.norm(forces)
            {
                return Ok(());
            }
            self.stepper.add_forces(excess, -1.0);
            self.solve(physics)?;
        }
        Err(Error::new("the interface's area and the stress on it do not settle").help("try a smaller time.window"))
    }

    fn advance(&mut self, step: Step, condition: Condition) -> Result<()> {
        self.stepper.begin(step, condition)?;
        let materials = self.materials.clone();
        let physics = Elasticity::new(&materials, self.stepper.bdf_step.size);
        agree(self.stepper.space.communicator(), self.prepare(&physics, condition, step.end))?;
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
        state.displacement.push(|index| self.base[index] + physics.step * unknowns[index]);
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
        let ratio = |point: &Point<D>| self.material(point).volume_ratio(&point.gradient(displacement.as_chunks().0));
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
        problem
            .interface
            .traction(space, |point| self.material(point).stress(&point.gradient(self.stepper.displacement())))
    }

    fn step(&mut self, step: Step, condition: Condition) -> std::result::Result<(), SolverError> {
        Ok(self.advance(step, condition)?)
    }

    fn may_retry(&self) -> bool {
        self.stepper.may_retry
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
            Field::vector("displacement", &state.displacement.latest),
            Field::vector("velocity", state.unknowns.latest()),
            Field::scalar("von_mises", &self.von_mises).derived(),
        ];
        fields.get(index).copied()
    }

    /// At each vertex, the mean by volume of the cells that meet there.
    fn derive(&mut self) {
        let space = &self.stepper.space;
        let mut sums = vec![[0.0; 2]; space.vertex_count()];
        for (cell, corner) in (0..space.cell_count()).flat_map(|cell| (0..=D).map(move |corner| (cell, corner))) {
            let point = space.point(&space.nodes, cell, node_position(D, corner));
            let [stress, volume] = &mut sums[point.nodes[corner] as usize];
            *stress +=
                point.weight.abs() * self.material(&point).von_mises(&point.gradient(self.stepper.displacement()));
            *volume += point.weight.abs();
        }
        self.von_mises = sums.into_iter().map(|[stress, volume]| stress / volume).collect();
        self.stepper.space.partition.vertex_halo.update(&mut self.von_mises);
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

    fn scales(&mut self, _: f64) -> Scales {
        Scales { speed: None, period: longest_period(&mut self.stepper, &self.materials, &self.supports) }
    }

    fn energy_balance(&mut self) -> EnergyBalance {
        let Stepper { space, problem, state, .. } = &mut self.stepper;
        let fields =
            Fields { positions: &space.nodes, source: &self.source, motion: state.displacement.latest.as_chunks().0 };
        let energy = Energy(Elasticity::new(&self.materials, f64::INFINITY));
        let (sums, least_jacobian) = problem.integrate(&energy, &fields, state.unknowns.latest());
        let (mut energy, mut dissipation) = (sums[0], 0.0);
        for ((surface, _), [stiffness, damping]) in problem.terms.drags.iter().zip(&self.supports) {
            let square = |field: &[[f64; D]]| {
                let at = |own: usize| &field[surface.nodes[own] as usize];
                let owned = surface.mass_entries().filter(|entry| space.owns(surface.nodes[entry.0]));
                space.communicator().sum(owned.map(|(a, b, mass)| mass * dot(at(a), at(b))).sum())
            };
            energy += stiffness / 2.0 * square(fields.motion);
            dissipation += damping * square(state.unknowns.latest().as_chunks().0);
        }
        EnergyBalance { energy, dissipation, least_jacobian }
    }

    fn errors(&self, time: f64) -> Result<BTreeMap<String, f64>> {
        self.exact.errors(self, &self.stepper.space, &self.stepper.space.nodes, time)
    }
}
