//! Expressions as a graph in which equal parts are shared and constants are folded.

use std::array::from_fn;
use std::collections::HashMap;

use crate::Waveforms;

pub type Id = u32;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Unary {
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Log,
    Sqrt,
    Abs,
    Sign,
    Floor,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Atan2,
    Modulo,
    Less,
    LessOrEqual,
}

/// An operation on earlier nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of an `f64`.
    Constant(u64),
    /// x, y, z or t.
    Variable(usize),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    If(Id, Id, Id),
    /// A waveform's place in the list of them, the order of its derivative, and its argument.
    Wave(usize, u8, Id),
}

impl Unary {
    fn apply(self, a: f64) -> f64 {
        match self {
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Exp => a.exp(),
            Self::Log => a.ln(),
            Self::Sqrt => a.sqrt(),
            Self::Abs => a.abs(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => a.floor(),
        }
    }
}

impl Binary {
    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            // `min`, `max`, powers and comparisons would otherwise swallow a NaN.
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
            Self::Modulo => a - b * (a / b).floor(),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
        }
    }
}

impl Node {
    /// Its value at `N` points, from those of the variables and of the earlier nodes.
    #[inline]
    pub fn evaluate<const N: usize>(
        self,
        variables: &[[f64; N]; 4],
        earlier: &[[f64; N]],
        waveforms: &Waveforms,
    ) -> [f64; N] {
        let value = |id: Id| &earlier[id as usize];
        // What depends on time alone is the same at all points, and functions are dear.
        let is_uniform = |id: Id| value(id).iter().all(|lane| *lane == value(id)[0]);
        match self {
            Self::Constant(bits) => [f64::from_bits(bits); N],
            Self::Variable(index) => variables[index],
            Self::Unary(operation, a) if is_uniform(a) => [operation.apply(value(a)[0]); N],
            Self::Unary(operation, a) => value(a).map(|a| operation.apply(a)),
            Self::Wave(index, order, a) if is_uniform(a) => [waveforms[index].1.at(value(a)[0], order); N],
            Self::Wave(index, order, a) => value(a).map(|a| waveforms[index].1.at(a, order)),
            // These two have arms of their own so that they vectorise.
            Self::Binary(Binary::Add, a, b) => from_fn(|i| value(a)[i] + value(b)[i]),
            Self::Binary(Binary::Multiply, a, b) => from_fn(|i| value(a)[i] * value(b)[i]),
            Self::Binary(operation, a, b) => from_fn(|i| operation.apply(value(a)[i], value(b)[i])),
            Self::If(condition, a, b) => from_fn(|i| match value(condition)[i] {
                0.0 => value(b)[i],
                condition if condition.is_nan() => f64::NAN,
                _ => value(a)[i],
            }),
        }
    }

    fn map_operands(self, mut map: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Constant(_) | Self::Variable(_) => self,
            Self::Unary(operation, a) => Self::Unary(operation, map(a)),
            Self::Binary(operation, a, b) => Self::Binary(operation, map(a), map(b)),
            Self::Wave(index, order, a) => Self::Wave(index, order, map(a)),
            Self::If(condition, a, b) => Self::If(map(condition), map(a), map(b)),
        }
    }
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    known: HashMap<Node, Id>,
}

impl Graph {
    pub fn from_tape(tape: &[Node]) -> (Self, Id) {
        (Self { nodes: tape.to_vec(), known: tape.iter().copied().zip(0..).collect() }, tape.len() as Id - 1)
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.push(Node::Constant(value.to_bits()))
    }

    pub fn unary(&mut self, operation: Unary, a: Id) -> Id {
        match self.value(a) {
            Some(a) => self.constant(operation.apply(a)),
            None => self.push(Node::Unary(operation, a)),
        }
    }

    pub fn binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        match (operation, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.constant(operation.apply(a, b)),
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide | Power, _, Some(1.0)) => a,
            (Multiply | Divide, Some(0.0), _) => a,
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) | (Multiply, _, Some(0.0)) => b,
            _ => self.push(Node::Binary(operation, a, b)),
        }
    }

    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        let factor = self.constant(factor);
        self.binary(Binary::Multiply, factor, a)
    }

    pub fn push(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as Id - 1
        })
    }

    pub fn value(&self, id: Id) -> Option<f64> {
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

    pub fn tape(&self, root: Id) -> Vec<Node> {
        let needed = self.needed(root);
        let renumber = |id| needed.partition_point(|&other| other < id) as Id;
        needed.iter().map(|&id| self.nodes[id as usize].map_operands(renumber)).collect()
    }
}
