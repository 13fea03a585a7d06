use robin_fsi_common::{Communicator, Partition};

/// Brings the ranks' lists over some nodes to the leader, in the order that one process has.
pub struct Gathering {
    communicator: Communicator,
    /// The places of the owned nodes in this rank's list.
    owned: Vec<usize>,
    /// On the leader, where each node stands among those that arrive.
    order: Vec<usize>,
}

impl Gathering {
    pub fn new(share: &Partition, nodes: impl Iterator<Item = usize>) -> Self {
        let owned = nodes.enumerate().filter(|&(_, node)| share.halo.owns(node));
        let (owned, numbers) = owned.map(|(place, node)| (place, share.whole_number(node) as f64)).unzip();
        let numbers = share.communicator().gather(numbers);
        let mut order: Vec<usize> = (0..numbers.len()).collect();
        order.sort_by_key(|&arrival| numbers[arrival] as usize);
        Self { communicator: share.communicator(), owned, order }
    }

    /// `values` has `width` numbers for each node.
    pub fn gather(&self, values: &[f64], width: usize) -> Vec<f64> {
        let pick = |values: &[f64], places: &[usize]| -> Vec<f64> {
            places.iter().flat_map(|place| &values[width * place..][..width]).copied().collect()
        };
        pick(&self.communicator.gather(pick(values, &self.owned)), &self.order)
    }
}
