//! Shows the coupling only the interface nodes that this rank owns. The participant has ghosts there too.

use std::cell::RefCell;
use std::collections::BTreeMap;

use robin_fsi_adapters::{Condition, Frame, InterfaceMesh, Participant, SolverError, Step};
use robin_fsi_input::Result;
use robin_fsi_solvers::{Halo, Progress};

use crate::{BeatProgress, EnergyBalance, Field, Model, SolverWork, State, StoredBeats, Unloading};

pub struct OwnedInterface {
    model: Box<dyn Model>,
    mesh: InterfaceMesh,
    entries: Entries,
    /// Memory for two fields on all the participant's interface nodes.
    buffers: RefCell<[Vec<f64>; 2]>,
    /// The participant's force at the owned nodes.
    force: Vec<f64>,
}

/// Converts between a field on the owned interface nodes and one on all of this rank's.
struct Entries {
    halo: Halo,
    owned: Vec<usize>,
}

impl Entries {
    fn expand<'a>(&self, owned: &[f64], all: &'a mut [f64]) -> &'a [f64] {
        self.owned.iter().zip(owned).for_each(|(&entry, &value)| all[entry] = value);
        self.halo.update(all);
        all
    }

    fn pick(&self, all: &[f64], owned: &mut [f64]) {
        self.owned.iter().zip(owned).for_each(|(&entry, value)| *value = all[entry]);
    }
}

impl OwnedInterface {
    /// `halo` is that of the nodes of the interface of `model`, and `mesh` has the owned ones.
    pub fn new(model: Box<dyn Model>, halo: &Halo, mesh: InterfaceMesh) -> Self {
        let halo = halo.widen(mesh.dimensions());
        let length = model.interface().coordinates().len();
        let owned: Vec<usize> = (0..length).filter(|&entry| halo.owns(entry)).collect();
        let buffers = RefCell::new([vec![0.0; length], vec![0.0; length]]);
        Self { model, mesh, force: vec![0.0; owned.len()], entries: Entries { halo, owned }, buffers }
    }

    fn get(&self, values: &mut [f64], write: impl FnOnce(&mut [f64])) {
        let [all, _] = &mut *self.buffers.borrow_mut();
        write(all);
        self.entries.pick(all, values);
    }

    fn apply(&self, field: &[f64], sums: &mut [f64], operator: impl FnOnce(&[f64], &mut [f64])) {
        let [all, result] = &mut *self.buffers.borrow_mut();
        operator(self.entries.expand(field, all), result);
        self.entries.pick(result, sums);
    }
}

impl Participant for OwnedInterface {
    type State = State;

    fn interface(&self) -> &InterfaceMesh {
        &self.mesh
    }

    fn state(&self) -> &State {
        self.model.state()
    }

    fn restore(&mut self, state: &State) {
        self.model.restore(state);
    }

    fn step(&mut self, step: Step, condition: Condition) -> std::result::Result<(), SolverError> {
        let [first, second] = self.buffers.get_mut();
        let entries = &self.entries;
        let condition = match condition {
            Condition::Robin { coefficient, wave, displacement } => Condition::Robin {
                coefficient,
                wave: entries.expand(wave, first),
                displacement: displacement.map(|field| entries.expand(field, second)),
            },
            Condition::Dirichlet { displacement, velocity } => Condition::Dirichlet {
                displacement: displacement.map(|field| entries.expand(field, first)),
                velocity: velocity.map(|field| entries.expand(field, second)),
            },
            Condition::Neumann { force, stress } => Condition::Neumann {
                force: entries.expand(force, first),
                stress: stress.map(|field| entries.expand(field, second)),
            },
            without_fields => without_fields,
        };
        self.model.step(step, condition)?;
        if let Some(force) = self.model.force() {
            entries.pick(force, &mut self.force);
        }
        Ok(())
    }

    fn defers_state(&self) -> bool {
        self.model.defers_state()
    }

    fn settle_step(&mut self, is_kept: bool) {
        self.model.settle_step(is_kept);
    }

    fn may_retry(&self) -> bool {
        self.model.may_retry()
    }

    fn kinetic_energy(&mut self) -> Option<f64> {
        self.model.kinetic_energy()
    }

    fn velocity(&self, values: &mut [f64]) {
        self.get(values, |all| self.model.velocity(all));
    }

    fn displacement(&self, values: &mut [f64]) {
        self.get(values, |all| self.model.displacement(all));
    }

    fn velocity_to_reach(&self, step: Step, displacement: &[f64], velocity: &mut [f64]) {
        self.apply(displacement, velocity, |displacement, all| self.model.velocity_to_reach(step, displacement, all));
    }

    fn initial_traction(&self) -> Vec<f64> {
        let all = self.model.initial_traction();
        self.entries.owned.iter().map(|&entry| all[entry]).collect()
    }

    fn start_displaced(&mut self, displacement: &[f64]) {
        self.model.start_displaced(self.entries.expand(displacement, &mut self.buffers.get_mut()[0]));
    }

    fn force(&self) -> Option<&[f64]> {
        self.model.force().map(|_| &self.force[..])
    }

    fn integrate(&self, frame: Frame, field: &[f64], sums: &mut [f64]) {
        self.apply(field, sums, |field, sums| self.model.integrate(frame, field, sums));
    }

    fn sum_around(&self, field: &[f64], sums: &mut [f64]) {
        self.apply(field, sums, |field, sums| self.model.sum_around(field, sums));
    }

    fn held(&self) -> Vec<usize> {
        self.model.held().iter().filter_map(|entry| self.entries.owned.binary_search(entry).ok()).collect()
    }

    fn outflow(&self, velocity: &[f64]) -> f64 {
        self.model.outflow(self.entries.expand(velocity, &mut self.buffers.borrow_mut()[0]))
    }
}

impl Model for OwnedInterface {
    fn field(&self, index: usize) -> Option<Field<'_>> {
        self.model.field(index)
    }

    fn prepare_run(&mut self) -> Result<Option<Unloading>> {
        self.model.prepare_run()
    }

    fn add_to_beat(&mut self, times: [f64; 2]) -> bool {
        self.model.add_to_beat(times)
    }

    fn beats(&self) -> Option<BeatProgress> {
        self.model.beats()
    }

    fn store_beats(&mut self) -> Option<StoredBeats> {
        self.model.store_beats()
    }

    fn resume_beats(&mut self, stored: &StoredBeats) {
        self.model.resume_beats(stored);
    }

    fn derive(&mut self) {
        self.model.derive();
    }

    fn resume(&mut self, state: &State) {
        self.model.resume(state);
    }

    fn work(&self) -> SolverWork {
        self.model.work()
    }

    fn progress(&self) -> Progress {
        self.model.progress()
    }

    fn energy_balance(&mut self) -> EnergyBalance {
        self.model.energy_balance()
    }

    fn total_force(&mut self, index: usize) -> [f64; 3] {
        self.model.total_force(index)
    }

    fn flow(&self, index: usize) -> [f64; 2] {
        self.model.flow(index)
    }

    fn errors(&self, time: f64) -> Result<BTreeMap<String, f64>> {
        self.model.errors(time)
    }
}
