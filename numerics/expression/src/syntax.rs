//! The variables, functions and operators that the parser knows.

use crate::node::{Binary, Unary};

pub const VARIABLES: [&str; 4] = ["x", "y", "z", "t"];
/// A condition on a facet has the components of the normal too.
pub const FACET_VARIABLES: [&str; 7] = ["x", "y", "z", "t", "nx", "ny", "nz"];

/// Something that an expression can call.
#[derive(Clone, Copy)]
pub enum Function {
    Unary(Unary),
    Binary(Binary),
    If,
    /// `diff(expression, variable)`.
    Diff,
    /// The waveform with this index.
    Wave(usize),
}

pub const FUNCTIONS: [(&str, Function); 21] = [
    ("sin", Function::Unary(Unary::Sin)),
    ("cos", Function::Unary(Unary::Cos)),
    ("tan", Function::Unary(Unary::Tan)),
    ("asin", Function::Unary(Unary::Asin)),
    ("acos", Function::Unary(Unary::Acos)),
    ("atan", Function::Unary(Unary::Atan)),
    ("sinh", Function::Unary(Unary::Sinh)),
    ("cosh", Function::Unary(Unary::Cosh)),
    ("tanh", Function::Unary(Unary::Tanh)),
    ("exp", Function::Unary(Unary::Exp)),
    ("log", Function::Unary(Unary::Log)),
    ("sqrt", Function::Unary(Unary::Sqrt)),
    ("abs", Function::Unary(Unary::Abs)),
    ("sign", Function::Unary(Unary::Sign)),
    ("floor", Function::Unary(Unary::Floor)),
    ("min", Function::Binary(Binary::Min)),
    ("max", Function::Binary(Binary::Max)),
    ("atan2", Function::Binary(Binary::Atan2)),
    ("mod", Function::Binary(Binary::Modulo)),
    ("if", Function::If),
    ("diff", Function::Diff),
];

// An operator with a higher precedence binds more tightly.
const OR: u8 = 1;
const AND: u8 = 2;
pub const COMPARISON: u8 = 3;
const SUM: u8 = 4;
const PRODUCT: u8 = 5;
pub const POWER: u8 = 6;

/// The symbol, precedence and operation of each operator. A symbol stands before those that it begins with.
/// The parser swaps the operands of `>` and `>=`.
pub const OPERATORS: [(&str, u8, Binary); 12] = [
    ("||", OR, Binary::Or),
    ("&&", AND, Binary::And),
    ("<=", COMPARISON, Binary::LessOrEqual),
    (">=", COMPARISON, Binary::LessOrEqual),
    ("<", COMPARISON, Binary::Less),
    (">", COMPARISON, Binary::Less),
    ("+", SUM, Binary::Add),
    ("-", SUM, Binary::Subtract),
    ("**", POWER, Binary::Power),
    ("*", PRODUCT, Binary::Multiply),
    ("/", PRODUCT, Binary::Divide),
    ("^", POWER, Binary::Power),
];

pub fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether a definition may have this name.
pub fn is_free_name(name: &str) -> bool {
    let taken = name == "pi" || VARIABLES.contains(&name);
    !taken && name.chars().all(is_name_char) && name.starts_with(|c: char| !c.is_ascii_digit())
}
