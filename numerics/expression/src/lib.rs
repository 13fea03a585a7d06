//! Expressions in x, y, z and t. Internal to robin-fsi: the API may change in any release.

mod derivative;
mod graph;
mod parser;
mod waveform;

use std::array::from_fn;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use graph::{Graph, Node};
pub use parser::is_free_name;
pub use waveform::Waveform;

/// Each with its name.
pub type Waveforms = Arc<[(String, Waveform)]>;

#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub message: String,
    pub help: String,
    /// The named definition that holds the fault, if it is not in the expression itself.
    pub definition: Option<String>,
}

/// A compiled expression: operations in an order of evaluation, with the result last.
#[derive(Debug, Clone)]
pub struct Expression {
    tape: Vec<Node>,
    waveforms: Waveforms,
}

impl Expression {
    /// Compiles `text`, which may use the names of `definitions` and `waveforms`; so may the definitions.
    pub fn parse(text: &str, definitions: &BTreeMap<String, String>, waveforms: &Waveforms) -> Result<Self, Error> {
        let mut graph = Graph::default();
        let root = parser::parse(text, definitions, waveforms, &mut graph)?;
        Ok(Self { tape: graph.tape(root), waveforms: waveforms.clone() })
    }

    /// The derivative along coordinate `axis`.
    #[must_use]
    pub fn derivative(&self, axis: usize) -> Self {
        let (mut graph, root) = Graph::from_tape(&self.tape);
        let slope = derivative::derive(&mut graph, root, axis);
        Self { tape: graph.tape(slope), waveforms: self.waveforms.clone() }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.tape[..], [Node::Constant(bits)] if f64::from_bits(bits) == 0.0)
    }

    pub fn depends_on_place(&self) -> bool {
        self.tape.iter().any(|node| matches!(node, Node::Variable(0..3)))
    }

    /// The value at `point`, whose missing coordinates are zero.
    pub fn evaluate(&self, point: &[f64], time: f64) -> f64 {
        self.evaluate_lanes::<1>(&from_fn(|k| [point.get(k).copied().unwrap_or(0.0)]), time)[0]
    }

    /// Calls `take` with the index of each of `points` and the value there. It is much faster than one by one.
    pub fn evaluate_all<const D: usize>(&self, points: &[[f64; D]], time: f64, mut take: impl FnMut(usize, f64)) {
        const LANES: usize = 16;
        for (block, points) in points.chunks(LANES).enumerate() {
            let coordinates =
                from_fn(|k| from_fn(|lane| if k < D { points[lane.min(points.len() - 1)][k] } else { 0.0 }));
            let values = self.evaluate_lanes::<LANES>(&coordinates, time);
            (0..points.len()).for_each(|lane| take(block * LANES + lane, values[lane]));
        }
    }

    fn evaluate_lanes<const N: usize>(&self, [x, y, z]: &[[f64; N]; 3], time: f64) -> [f64; N] {
        thread_local!(static VALUES: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        let variables = [*x, *y, *z, [time; N]];
        VALUES.with_borrow_mut(|storage| {
            storage.resize(storage.len().max(N * self.tape.len()), 0.0);
            let values = storage.as_chunks_mut::<N>().0;
            for (index, node) in self.tape.iter().enumerate() {
                values[index] = node.evaluate(&variables, values, &self.waveforms);
            }
            values[self.tape.len() - 1]
        })
    }
}
