//! The operations of which an expression consists, and how `Expression` evaluates each of them.

use std::array::from_fn;

use crate::waveform::Waveforms;

/// The index of a node in its graph or tape.
pub type Id = u32;

/// A function of one argument.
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

/// An operator, or a function of two arguments. A comparison gives 1 or 0.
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
    And,
    Or,
}

/// An operation on earlier nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of an `f64`.
    Constant(u64),
    /// The index of the variable among x, y, z and t.
    Variable(usize),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    /// A condition, the value if it is not zero, and the value if it is zero.
    If(Id, Id, Id),
    /// A waveform's index in the list of them, the order of its derivative, and its argument.
    Wave(usize, u8, Id),
}

impl Unary {
    pub fn apply(self, a: f64) -> f64 {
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
    pub fn apply(self, a: f64, b: f64) -> f64 {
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
            Self::And => f64::from(a != 0.0 && b != 0.0),
            Self::Or => f64::from(a != 0.0 || b != 0.0),
        }
    }
}

impl Node {
    /// The node's value at `N` points, from those of the variables and of the earlier nodes.
    #[inline]
    pub fn evaluate<const N: usize>(
        self,
        variables: &[[f64; N]],
        earlier: &[[f64; N]],
        waveforms: &Waveforms,
    ) -> [f64; N] {
        let value = |id: Id| &earlier[id as usize];
        // What depends on time alone is the same at all points, and functions are costly.
        let is_uniform = |id: Id| value(id).iter().all(|lane| *lane == value(id)[0]);
        match self {
            Self::Constant(bits) => [f64::from_bits(bits); N],
            Self::Variable(index) => variables[index],
            Self::Unary(operation, a) if is_uniform(a) => [operation.apply(value(a)[0]); N],
            Self::Unary(operation, a) => value(a).map(|a| operation.apply(a)),
            Self::Wave(index, order, a) if is_uniform(a) => [waveforms[index].1.at(value(a)[0], order); N],
            Self::Wave(index, order, a) => value(a).map(|a| waveforms[index].1.at(a, order)),
            // Sums and products have arms of their own so that they vectorise.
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

    /// The same operation on the operands that `map` gives.
    pub fn map_operands(self, mut map: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Constant(_) | Self::Variable(_) => self,
            Self::Unary(operation, a) => Self::Unary(operation, map(a)),
            Self::Binary(operation, a, b) => Self::Binary(operation, map(a), map(b)),
            Self::Wave(index, order, a) => Self::Wave(index, order, map(a)),
            Self::If(condition, a, b) => Self::If(map(condition), map(a), map(b)),
        }
    }
}
