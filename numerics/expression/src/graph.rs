//! The graph that the parser and the differentiation build. Equal parts are shared, and constants are folded.

use std::collections::HashMap;

use crate::node::{Binary, Id, Node, Unary};

/// A list of nodes, each of which comes after its operands.
#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// The index of each node, by which an equal node is found and shared.
    known: HashMap<Node, Id>,
}

impl Graph {
    /// The graph of a tape, and the node of its result.
    pub fn from_tape(tape: &[Node]) -> (Self, Id) {
        let known = tape.iter().copied().zip(0..).collect();
        let result = tape.len() as Id - 1;
        (Self { nodes: tape.to_vec(), known }, result)
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.push(Node::Constant(value.to_bits()))
    }

    pub fn unary(&mut self, operation: Unary, a: Id) -> Id {
        match self.constant_value(a) {
            Some(a) => self.constant(operation.apply(a)),
            None => self.push(Node::Unary(operation, a)),
        }
    }

    /// Adds an operation on two nodes, unless it is constant or has no effect, as a + 0 and a · 1 have.
    pub fn binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        match (operation, self.constant_value(a), self.constant_value(b)) {
            (_, Some(a), Some(b)) => self.constant(operation.apply(a, b)),
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide | Power, _, Some(1.0)) => a,
            (Multiply | Divide, Some(0.0), _) => a,
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) | (Multiply, _, Some(0.0)) => b,
            _ => self.push(Node::Binary(operation, a, b)),
        }
    }

    /// Adds the product `factor` · `a`.
    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        let factor = self.constant(factor);
        self.binary(Binary::Multiply, factor, a)
    }

    /// Adds `node` as it is, unless the graph has it already.
    pub fn push(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as Id - 1
        })
    }

    /// The value of a node that is a constant.
    pub fn constant_value(&self, id: Id) -> Option<f64> {
        if let Node::Constant(bits) = self.nodes[id as usize] { Some(f64::from_bits(bits)) } else { None }
    }

    /// The nodes that `root` depends on, itself included, in ascending order.
    pub fn needed(&self, root: Id) -> Vec<Id> {
        let mut needed = vec![false; root as usize + 1];
        needed[root as usize] = true;
        for id in (0..=root as usize).rev() {
            if needed[id] {
                self.nodes[id].map_operands(|operand| {
                    needed[operand as usize] = true;
                    operand
                });
            }
        }
        (0..=root).filter(|&id| needed[id as usize]).collect()
    }

    /// The nodes that `root` needs, numbered anew in their order of evaluation, with `root` last.
    pub fn tape(&self, root: Id) -> Vec<Node> {
        let needed = self.needed(root);
        let renumber = |id| needed.partition_point(|&other| other < id) as Id;
        needed.iter().map(|&id| self.nodes[id as usize].map_operands(renumber)).collect()
    }
}
