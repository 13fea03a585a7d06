//! What a participant tells of the beats of a periodic flow.

/// How far a run has come toward a periodic state.
#[derive(Debug, Clone, Copy)]
pub struct BeatProgress {
    /// The length of a beat.
    pub period: f64,
    /// The number of whole beats so far.
    pub count: u64,
    /// The relative difference between the last two beats, if there were two.
    pub difference: Option<f64>,
    /// The difference at which the run is to stop.
    pub tolerance: Option<f64>,
}

impl BeatProgress {
    pub fn has_converged(&self) -> bool {
        self.difference.zip(self.tolerance).is_some_and(|(difference, tolerance)| difference <= tolerance)
    }
}

/// The sums and the means over the beats, as a checkpoint stores them.
pub struct StoredBeats {
    pub numbers: Vec<f64>,
    /// This list has equally many numbers for each node.
    pub at_nodes: Vec<f64>,
}
