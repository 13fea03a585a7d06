//! A compiled expression, which the participants evaluate for boundary values, loads and initial conditions.

use std::array::from_fn;
use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::derivative::differentiate;
use crate::error::Error;
use crate::graph::Graph;
use crate::node::Node;
use crate::parser;
use crate::syntax::{FACET_VARIABLES, VARIABLES};
use crate::waveform::Waveforms;

/// A compiled expression: operations in an order of evaluation, with the result last.
#[derive(Debug, Clone)]
pub struct Expression {
    tape: Vec<Node>,
    waveforms: Waveforms,
}

impl Expression {
    /// Compiles `text`, which may use the names of `definitions` and `waveforms`; so may the definitions.
    pub fn parse(text: &str, definitions: &BTreeMap<String, String>, waveforms: &Waveforms) -> Result<Self, Error> {
        Self::parse_in(&VARIABLES, text, definitions, waveforms)
    }

    /// Compiles an expression that may also use `nx`, `ny` and `nz`. Only [`Self::evaluate_on_facet`] can evaluate it.
    pub fn parse_for_facets(
        text: &str,
        definitions: &BTreeMap<String, String>,
        waveforms: &Waveforms,
    ) -> Result<Self, Error> {
        Self::parse_in(&FACET_VARIABLES, text, definitions, waveforms)
    }

    fn parse_in(
        variables: &'static [&'static str],
        text: &str,
        definitions: &BTreeMap<String, String>,
        waveforms: &Waveforms,
    ) -> Result<Self, Error> {
        let mut graph = Graph::default();
        let root = parser::parse(text, variables, definitions, waveforms, &mut graph)?;
        Ok(Self { tape: graph.tape(root), waveforms: waveforms.clone() })
    }

    /// The derivative along coordinate `axis`.
    #[must_use]
    pub fn derivative(&self, axis: usize) -> Self {
        let (mut graph, root) = Graph::from_tape(&self.tape);
        let derivative = differentiate(&mut graph, root, axis);
        Self { tape: graph.tape(derivative), waveforms: self.waveforms.clone() }
    }

    /// Whether the expression has been simplified to the constant zero.
    pub fn is_zero(&self) -> bool {
        matches!(self.tape[..], [Node::Constant(bits)] if f64::from_bits(bits) == 0.0)
    }

    /// Whether the expression uses x, y or z.
    pub fn depends_on_place(&self) -> bool {
        self.tape.iter().any(|node| matches!(node, Node::Variable(0..3)))
    }

    /// The value at `point`, whose missing coordinates are zero.
    pub fn evaluate(&self, point: &[f64], time: f64) -> f64 {
        let [x, y, z] = from_fn(|k| [point.get(k).copied().unwrap_or(0.0)]);
        self.evaluate_lanes(&[x, y, z, [time]])[0]
    }

    /// The value at the `centre` of a facet with this `normal`, at the time zero.
    pub fn evaluate_on_facet(&self, [x, y, z]: [f64; 3], [nx, ny, nz]: [f64; 3]) -> f64 {
        self.evaluate_lanes(&[x, y, z, 0.0, nx, ny, nz].map(|value| [value]))[0]
    }

    /// Calls `take` with the index of each of `points` and the value there. This is much faster than `evaluate`.
    pub fn evaluate_all<const D: usize>(&self, points: &[[f64; D]], time: f64, mut take: impl FnMut(usize, f64)) {
        const LANES: usize = 16;
        for (block, points) in points.chunks(LANES).enumerate() {
            // The last point fills the lanes that a short block leaves empty.
            let coordinate = |k: usize, lane: usize| if k < D { points[lane.min(points.len() - 1)][k] } else { 0.0 };
            let [x, y, z] = from_fn(|k| from_fn(|lane| coordinate(k, lane)));
            let values = self.evaluate_lanes::<LANES>(&[x, y, z, [time; LANES]]);
            for lane in 0..points.len() {
                take(block * LANES + lane, values[lane]);
            }
        }
    }

    /// The values at `N` points. Each thread keeps its storage, so that an evaluation allocates nothing.
    fn evaluate_lanes<const N: usize>(&self, variables: &[[f64; N]]) -> [f64; N] {
        thread_local!(static VALUES: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        VALUES.with_borrow_mut(|storage| {
            storage.resize(storage.len().max(N * self.tape.len()), 0.0);
            let values = storage.as_chunks_mut::<N>().0;
            for (index, node) in self.tape.iter().enumerate() {
                values[index] = node.evaluate(variables, values, &self.waveforms);
            }
            values[self.tape.len() - 1]
        })
    }
}
