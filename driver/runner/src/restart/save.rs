//! Puts a participant's state into a checkpoint. `load.rs` reads it back.
//!
//! The fields are stored with the positions of their nodes, so they depend neither on how the nodes are numbered nor
//! on how ranks share them.

use robin_fsi_adapters::{SchemeState, Window};
use robin_fsi_common::{Grid, Model, State};
use robin_fsi_results::Checkpoint;

use super::gather::NodeGather;
use crate::totals::Totals;

/// All that a checkpoint holds of a finished window.
pub struct FinishedWindow {
    pub window: Window,
    pub state: State,
    pub scheme_state: SchemeState,
    pub totals: Totals,
}

impl FinishedWindow {
    /// All ranks must call this, but only the primary rank's checkpoint has the fields. `outlets` are the names of the
    /// boundaries with a Windkessel.
    pub fn to_checkpoint(&self, model: &mut dyn Model, grid: &Grid, outlets: &[String]) -> Checkpoint {
        let mut checkpoint = Checkpoint::default();
        checkpoint.add_number("dimension", grid.dimension as f64);
        self.add_numbers(&mut checkpoint, outlets);
        self.add_fields(&mut checkpoint, grid);
        self.add_scheme_fields(&mut checkpoint, model, grid);
        if let Some(beats) = model.store_beats() {
            let count = grid.node_ends.len();
            let at_nodes =
                NodeGather::new(&grid.partition, 0..count).gather(&beats.at_nodes, beats.at_nodes.len() / count);
            checkpoint.add_list("beats/numbers", beats.numbers);
            checkpoint.add_list("beats/nodes", at_nodes);
        }
        checkpoint
    }

    fn add_numbers(&self, checkpoint: &mut Checkpoint, outlets: &[String]) {
        checkpoint.add_number("window", self.window.index as f64);
        checkpoint.add_number("time", self.window.time);
        checkpoint.add_number("step", self.state.last_step);
        checkpoint.add_number("mesh_resists", self.state.mesh_resists.into());
        let mut totals = self.totals;
        for (name, value) in totals.by_name() {
            checkpoint.add_number(name, *value);
        }
        let pressures = &self.state.outlets;
        for (index, name) in outlets.iter().enumerate() {
            checkpoint.add_list(format!("outlet/{name}"), vec![pressures.latest[index], pressures.change[index]]);
            if let Some(rate) = pressures.rates.get(index) {
                checkpoint.add_list(format!("outlet_rates/{name}"), rate.to_vec());
            }
        }
        for (name, value) in &self.scheme_state.numbers {
            checkpoint.add_number(format!("scheme/number/{name}"), *value);
        }
        for (name, values) in &self.scheme_state.lists {
            checkpoint.add_list(format!("scheme/list/{name}"), values.clone());
        }
    }

    /// Adds each field at the end of the window, its change over the last step, and any rates of the integrator.
    fn add_fields(&self, checkpoint: &mut Checkpoint, grid: &Grid) {
        let dimension = grid.dimension;
        let nodes = NodeGather::new(&grid.partition, 0..grid.node_ends.len());
        let vertices = NodeGather::new(&grid.partition, 0..grid.vertex_count);
        let interface = NodeGather::new(&grid.partition, grid.interface.iter().map(|&node| node as usize));
        checkpoint.add_list("nodes", nodes.gather(&grid.coordinates, dimension));

        let mut add = |suffix: &str, unknowns: &[f64], displacement: &[f64], trace: &[f64]| {
            let (velocity, pressure) = unknowns.split_at(grid.coordinates.len());
            // A compressible solid has no pressure.
            let pressure_components = pressure.len() / grid.vertex_count;
            checkpoint.add_list(format!("velocity{suffix}"), nodes.gather(velocity, dimension));
            checkpoint.add_list(format!("pressure{suffix}"), vertices.gather(pressure, pressure_components));
            checkpoint.add_list(format!("displacement{suffix}"), nodes.gather(displacement, dimension));
            checkpoint.add_list(format!("trace{suffix}"), interface.gather(trace, dimension));
        };
        let state = &self.state;
        add("", state.unknowns.latest(), &state.displacement.latest, &state.trace.latest);
        add("/change", state.unknowns.change(), &state.displacement.change, &state.trace.change);
        if !state.velocity_rates.is_empty() {
            checkpoint.add_list("velocity/rates", nodes.gather(state.velocity_rates.as_flattened(), 2 * dimension));
            checkpoint
                .add_list("displacement/rates", nodes.gather(state.displacement.rates.as_flattened(), 2 * dimension));
            checkpoint.add_list("trace/rates", interface.gather(state.trace.rates.as_flattened(), 2 * dimension));
        }
    }

    /// Adds the coupling scheme's fields, which each rank has on the interface nodes that it owns.
    fn add_scheme_fields(&self, checkpoint: &mut Checkpoint, model: &dyn Model, grid: &Grid) {
        let interface_nodes = grid.interface.iter().map(|&node| node as usize);
        let owned = NodeGather::new(&grid.partition, interface_nodes.filter(|&node| grid.partition.halo.owns(node)));
        checkpoint.add_list("interface", owned.gather(model.interface().coordinates(), grid.dimension));
        for (name, values) in &self.scheme_state.fields {
            checkpoint.add_list(format!("scheme/field/{name}"), owned.gather(values, grid.dimension));
        }
    }
}
