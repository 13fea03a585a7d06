//! Expressions in x, y, z and t. Internal to robin-fsi: the API may change in any release.

mod derivative;
mod graph;
mod parser;

use std::cell::RefCell;
use std::collections::BTreeMap;

use graph::{Graph, Id, Node};
pub use parser::is_free_name;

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
}

impl Expression {
    /// Compiles `text`, which may use the names of `definitions`; so may those among themselves.
    pub fn parse(text: &str, definitions: &BTreeMap<String, String>) -> Result<Self, Error> {
        let mut graph = Graph::default();
        let root = parser::parse(text, definitions, &mut graph)?;
        Ok(Self { tape: graph.tape(root) })
    }

    /// The derivative along coordinate `axis`.
    #[must_use]
    pub fn derivative(&self, axis: usize) -> Self {
        let (mut graph, root) = Graph::from_tape(&self.tape);
        let slope = derivative::derive(&mut graph, root, axis);
        Self { tape: graph.tape(slope) }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.tape[..], [Node::Constant(bits)] if f64::from_bits(bits) == 0.0)
    }

    /// The value at `point`, whose missing coordinates are zero.
    pub fn evaluate(&self, point: &[f64], time: f64) -> f64 {
        thread_local!(static VALUES: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        let mut variables = [0.0, 0.0, 0.0, time];
        variables[..point.len()].copy_from_slice(point);
        VALUES.with_borrow_mut(|values| {
            values.clear();
            for node in &self.tape {
                let value = node.evaluate(&variables, |id: Id| values[id as usize]);
                values.push(value);
            }
            values[values.len() - 1]
        })
    }
}
