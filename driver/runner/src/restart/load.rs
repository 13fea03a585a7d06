//! Gives a participant the state that `save.rs` has put into a checkpoint.

use std::convert::identity;

use robin_fsi_adapters::{RestartPoint, Role, SchemeState};
use robin_fsi_common::{Integrator, Motion, Setup, State, StoredBeats};
use robin_fsi_results::Checkpoint;
use robin_fsi_solvers::History;

use super::point_matching::match_points;
use crate::totals::Totals;

/// What a participant goes on from, beside the state that its model has been given.
pub struct RestoredState {
    pub role: Role,
    pub restart_point: RestartPoint,
    pub totals: Totals,
}

/// Returns `None`, and changes nothing, if the checkpoint is of another mesh or interface.
pub fn restore(setup: &mut Setup, checkpoint: &Checkpoint) -> Option<RestoredState> {
    let numbers = StoredNumbers::find(setup, checkpoint)?;
    let state = read_state(setup, checkpoint, &numbers)?;
    let restart_point = RestartPoint {
        window: checkpoint.number("window") as u64,
        time: checkpoint.number("time"),
        memory: read_scheme_state(checkpoint, &numbers.owned_interface, setup.grid.dimension)?,
    };
    let mut totals = Totals::default();
    for (name, value) in totals.by_name() {
        *value = checkpoint.number(name);
    }
    setup.model.resume(&state);
    let of_beats = checkpoint.list("beats/nodes");
    let width = of_beats.len() / setup.grid.partition.whole_nodes;
    if let Some(at_nodes) = pick(of_beats, &numbers.nodes, width) {
        setup.model.resume_beats(&StoredBeats { numbers: checkpoint.list("beats/numbers").to_vec(), at_nodes });
    }
    Some(RestoredState { role: setup.role, restart_point, totals })
}

/// For each of this rank's nodes, its number in the checkpoint's lists.
struct StoredNumbers {
    nodes: Vec<usize>,
    interface: Vec<usize>,
    /// The coupling scheme has values only at the interface nodes that this rank owns.
    owned_interface: Vec<usize>,
}

impl StoredNumbers {
    fn find(setup: &Setup, checkpoint: &Checkpoint) -> Option<Self> {
        let grid = &setup.grid;
        let stored_nodes = checkpoint.list("nodes");
        let stored_interface = checkpoint.list("interface");
        if stored_nodes.len() != grid.dimension * grid.partition.whole_nodes
            || stored_interface.len() != grid.dimension * setup.whole_interface.vertex_count()
        {
            return None;
        }
        let global_number = |node| grid.partition.whole_number(node);
        let on_interface = |coordinates: &[f64]| match_points(coordinates, identity, stored_interface, grid.dimension);
        let interface_nodes: Vec<usize> = grid.interface.iter().map(|&node| node as usize).collect();
        Some(Self {
            nodes: match_points(&grid.coordinates, global_number, stored_nodes, grid.dimension)?,
            interface: on_interface(&pick(&grid.coordinates, &interface_nodes, grid.dimension)?)?,
            owned_interface: on_interface(setup.model.interface().coordinates())?,
        })
    }
}

/// The `components` values of each of the `points`, or `None` if the list is too short.
fn pick(values: &[f64], points: &[usize], components: usize) -> Option<Vec<f64>> {
    let mut picked = Vec::with_capacity(components * points.len());
    for point in points {
        picked.extend(values.get(components * point..components * (point + 1))?);
    }
    Some(picked)
}

fn read_state(setup: &Setup, checkpoint: &Checkpoint, numbers: &StoredNumbers) -> Option<State> {
    let dimension = setup.grid.dimension;
    let mut state = setup.model.state().clone();
    let needs_rates = !state.velocity_rates.is_empty();
    let last_step = checkpoint.number("step");
    // Another integrator has stored no rates, so they are taken from its last step.
    let rate_of = |change: &f64| if last_step > 0.0 { [change / last_step, 0.0] } else { [0.0; 2] };
    let field = |name: &str, points: &[usize], components: usize| {
        let change = pick(checkpoint.list(&format!("{name}/change")), points, components)?;
        let rates = match checkpoint.list(&format!("{name}/rates")) {
            _ if !needs_rates => Vec::new(),
            [] => change.iter().map(rate_of).collect(),
            stored => pick(stored, points, 2 * components)?.as_chunks().0.to_vec(),
        };
        Some(Motion { latest: pick(checkpoint.list(name), points, components)?, change, rates })
    };
    // The vertices are the first nodes. A fluid has a pressure at each, and so may a solid.
    let pressure_count = state.unknowns.latest().len() - setup.grid.coordinates.len();
    let velocity = field("velocity", &numbers.nodes, dimension)?;
    // A solid that had no pressure finds it in its first step.
    let pressure = match checkpoint.list("pressure") {
        [] => Motion::new(vec![0.0; pressure_count], Integrator::default()),
        _ => field("pressure", &numbers.nodes[..pressure_count], 1)?,
    };

    state.last_step = last_step;
    state.velocity_rates = velocity.rates;
    state.mesh_resists = checkpoint.number("mesh_resists") != 0.0;
    state.unknowns = History::resumed(
        [velocity.latest, pressure.latest].concat(),
        [velocity.change, pressure.change].concat(),
        state.last_step,
    );
    state.displacement = field("displacement", &numbers.nodes, dimension)?;
    state.trace = field("trace", &numbers.interface, dimension)?;
    for (index, name) in setup.outlets.iter().enumerate() {
        // An outlet that the checkpoint does not have starts from its settings.
        if let &[latest, change] = checkpoint.list(&format!("outlet/{name}")) {
            state.outlets.latest[index] = latest;
            state.outlets.change[index] = change;
            if let Some(rate) = state.outlets.rates.get_mut(index) {
                *rate = checkpoint.list(&format!("outlet_rates/{name}")).try_into().unwrap_or(rate_of(&change));
            }
        }
    }
    Some(state)
}

fn read_scheme_state(checkpoint: &Checkpoint, points: &[usize], dimension: usize) -> Option<SchemeState> {
    let mut state = SchemeState::default();
    for (name, values) in checkpoint.lists_under("scheme/number/") {
        if let Some(&value) = values.first() {
            state.numbers.insert(name.to_owned(), value);
        }
    }
    for (name, values) in checkpoint.lists_under("scheme/list/") {
        state.lists.insert(name.to_owned(), values.to_vec());
    }
    for (name, values) in checkpoint.lists_under("scheme/field/") {
        state.fields.insert(name.to_owned(), pick(values, points, dimension)?);
    }
    Some(state)
}
