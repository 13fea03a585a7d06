//! A participant as the runner sees it, whatever its dimension.

use std::collections::BTreeMap;
use std::time::Duration;

use robin_fsi_adapters::Participant;
use robin_fsi_fem::{Partition, Space};
use robin_fsi_input::Result;
use robin_fsi_solvers::{History, Progress};

use crate::{BeatProgress, Field, Motion, Past, Rate, StoredBeats};

/// All that a step changes.
#[derive(Debug)]
pub struct State {
    /// The history of the velocity, and of any pressure.
    pub unknowns: History,
    /// The rates of the velocity, if the integrator carries any.
    pub velocity_rates: Vec<Rate>,
    /// The displacement of a solid, or of a fluid's mesh.
    pub displacement: Motion,
    /// The displacement of a fluid's interface, which moves even if the mesh does not.
    pub trace: Motion,
    /// The numbers that boundary conditions carry from step to step, such as the pressure in a Windkessel.
    pub outlets: Motion,
    /// The size of the last step. It is zero at the start.
    pub last_step: f64,
    /// Whether a fluid's mesh has gone over to the motion that resists inversion.
    pub mesh_resists: bool,
}

impl State {
    pub fn velocity_past(&self) -> Past<'_> {
        Past { latest: self.unknowns.latest(), change: self.unknowns.change(), rates: &self.velocity_rates }
    }

    /// Copies what a checkpoint holds of `source`, which is less than what a repeated window needs.
    pub fn keep_for_checkpoint(&mut self, source: &Self) {
        self.unknowns.keep_latest(&source.unknowns);
        self.copy_motion(source);
    }

    fn copy_motion(&mut self, source: &Self) {
        self.velocity_rates.clone_from(&source.velocity_rates);
        self.displacement.clone_from(&source.displacement);
        self.trace.clone_from(&source.trace);
        self.outlets.clone_from(&source.outlets);
        self.last_step = source.last_step;
        self.mesh_resists = source.mesh_resists;
    }
}

impl Clone for State {
    fn clone(&self) -> Self {
        Self {
            unknowns: self.unknowns.clone(),
            velocity_rates: self.velocity_rates.clone(),
            displacement: self.displacement.clone(),
            trace: self.trace.clone(),
            outlets: self.outlets.clone(),
            ..*self
        }
    }

    fn clone_from(&mut self, source: &Self) {
        self.unknowns.clone_from(&source.unknowns);
        self.copy_motion(source);
    }
}

/// Totals over the current state.
#[derive(Debug, Clone, Copy)]
pub struct EnergyBalance {
    /// The sum of the kinetic and the elastic energy.
    pub energy: f64,
    /// The power that viscosity takes.
    pub dissipation: f64,
    /// The least ratio of deformed to undeformed volume.
    pub least_jacobian: f64,
}

/// The work that a participant's solver has done in this process.
#[derive(Debug, Clone, Copy, Default)]
pub struct SolverWork {
    pub solves: usize,
    pub iterations: usize,
    pub factorisations: usize,
    /// The most iterations that one linear solve of the iterative method has taken.
    pub longest_linear_solve: usize,
    pub busy: Duration,
    pub is_iterative: bool,
}

/// The unloaded shape of a prestressed solid.
pub struct Unloading {
    /// The displacement of each node from the mesh to that shape.
    pub displacement: Vec<f64>,
    /// The root mean square of the traction that helps the wall to keep its loaded shape, relative to the pressure.
    pub support: f64,
}

/// What can be told of a participant's physics before a run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Scales {
    /// The largest speed that a fluid's settings prescribe.
    pub speed: Option<f64>,
    /// The longest period of a solid's free vibration, without the fluid. It is infinite if nothing holds the solid.
    pub period: Option<f64>,
}

/// A participant with all that the runner records. All ranks must call `derive`, and the methods that give totals.
pub trait Model: Participant<State = State> + Send {
    /// The current field of this `index`, or `None` past the last. The fields and their order never change.
    fn field(&self, index: usize) -> Option<Field<'_>>;

    /// Does a part of the first step's work, while there is a thread to spare.
    fn look_ahead(&mut self) {}

    /// Does what only a run needs, before it connects or after it has been given a checkpoint. A prestressed solid finds
    /// its unloaded shape.
    fn prepare_run(&mut self) -> Result<Option<Unloading>> {
        Ok(None)
    }

    /// Adds the finished window between these `times` to the means over a beat. Returns whether a beat has ended in it.
    fn add_to_beat(&mut self, _times: [f64; 2]) -> bool {
        false
    }

    /// This is `None` if the participant does not average over beats.
    fn beats(&self) -> Option<BeatProgress> {
        None
    }

    fn store_beats(&mut self) -> Option<StoredBeats> {
        None
    }

    fn resume_beats(&mut self, _stored: &StoredBeats) {}

    /// Computes the derived fields of the current state.
    fn derive(&mut self);

    /// Goes on from the state of a checkpoint.
    fn resume(&mut self, state: &State) {
        self.restore(state);
    }

    fn work(&self) -> SolverWork;

    /// Shows other threads how far a solve has come.
    fn progress(&self) -> Progress;

    /// The scales of a run that ends at the time `end`. The participant must not be run afterwards.
    fn scales(&mut self, _end: f64) -> Scales {
        Scales::default()
    }

    fn energy_balance(&mut self) -> EnergyBalance;

    /// The force that the current state exerts on the `index`th set of boundaries of [`crate::Setup::forces`].
    fn total_force(&mut self, _index: usize) -> [f64; 3] {
        [0.0; 3]
    }

    /// The flow out through the `index`th of [`crate::Setup::flows`], and the mean pressure there.
    fn flow(&self, _index: usize) -> [f64; 2] {
        [0.0; 2]
    }

    /// The norms of the errors against the file's `[exact]` table, if the current state is that of `time`.
    fn errors(&self, time: f64) -> Result<BTreeMap<String, f64>>;
}

impl dyn Model + '_ {
    pub fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        (0..).map_while(|index| self.field(index))
    }
}

/// A rank's nodes, and the quadratic cells that it owns, for output.
#[derive(Debug, Clone)]
pub struct Grid {
    pub dimension: usize,
    /// The undeformed coordinates, node by node.
    pub coordinates: Vec<f64>,
    /// The nodes of each cell, in VTK's order.
    pub cells: Vec<u32>,
    pub cell_count: usize,
    /// The two vertices that each node lies between.
    pub node_ends: Vec<[u32; 2]>,
    /// The vertices are the first nodes.
    pub vertex_count: usize,
    /// The nodes of the interface, in ascending order.
    pub interface: Vec<u32>,
    pub partition: Partition,
}

impl Grid {
    pub fn new<const D: usize>(space: &Space<D>, interface: Vec<u32>) -> Self {
        Self {
            interface,
            partition: space.partition.clone(),
            dimension: D,
            coordinates: space.nodes.as_flattened().to_vec(),
            cells: space.owned_cells().flat_map(|cell| space.cell(cell)).copied().collect(),
            cell_count: space.owned_cells().count(),
            node_ends: space.node_ends().to_vec(),
            vertex_count: space.vertex_count(),
        }
    }

    /// The number of unknowns of `model` on all ranks together.
    pub fn whole_unknowns(&self, model: &dyn Model) -> usize {
        self.partition.whole_unknowns(self.dimension, model.state().unknowns.latest().len() > self.coordinates.len())
    }
}
