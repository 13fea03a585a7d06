//! Collects a field from all ranks for a checkpoint.

use robin_fsi_common::{Communicator, Partition};

/// Brings the ranks' values at some nodes to the primary rank, in the order that a single process has.
pub struct NodeGather {
    communicator: Communicator,
    /// The positions of the owned nodes in this rank's list of nodes.
    owned_positions: Vec<usize>,
    /// On the primary rank, the position of each node among those that arrive.
    arrival_positions: Vec<usize>,
}

impl NodeGather {
    /// All ranks must call this, each with its own numbers of the `nodes`.
    pub fn new(partition: &Partition, nodes: impl Iterator<Item = usize>) -> Self {
        let mut owned_positions = Vec::new();
        let mut global_numbers = Vec::new();
        for (position, node) in nodes.enumerate() {
            if partition.halo.owns(node) {
                owned_positions.push(position);
                global_numbers.push(partition.whole_number(node) as f64);
            }
        }
        let communicator = partition.communicator();
        let arrived_numbers = communicator.gather(global_numbers);
        let mut arrival_positions: Vec<usize> = (0..arrived_numbers.len()).collect();
        arrival_positions.sort_by_key(|&position| arrived_numbers[position] as usize);
        Self { communicator, owned_positions, arrival_positions }
    }

    /// Gathers `values`, which has `components` numbers for each node. The other ranks get an empty list.
    pub fn gather(&self, values: &[f64], components: usize) -> Vec<f64> {
        let pick = |values: &[f64], positions: &[usize]| -> Vec<f64> {
            positions.iter().flat_map(|position| &values[components * position..][..components]).copied().collect()
        };
        let arrived = self.communicator.gather(pick(values, &self.owned_positions));
        pick(&arrived, &self.arrival_positions)
    }
}
