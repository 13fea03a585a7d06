//! Exact derivatives by the chain rule, for `diff(...)` in an expression and for `Expression::derivative`.

use crate::graph::Graph;
use crate::node::Binary::{self, Add, Divide, Multiply, Power, Subtract};
use crate::node::{Id, Node, Unary};

/// Adds the derivative of `root` by `variable` to the graph, and returns its node.
pub fn differentiate(graph: &mut Graph, root: Id, variable: usize) -> Id {
    let zero = graph.constant(0.0);
    let mut derivatives = vec![zero; root as usize + 1];
    for id in graph.needed(root) {
        let derivative = |operand: Id| derivatives[operand as usize];
        derivatives[id as usize] = match graph.nodes[id as usize] {
            Node::Variable(index) if index == variable => graph.constant(1.0),
            Node::Constant(_) | Node::Variable(_) => zero,
            Node::Unary(operation, a) => {
                let outer = unary_derivative(graph, operation, a, id);
                graph.binary(Multiply, outer, derivative(a))
            }
            Node::Binary(operation, a, b) => {
                binary_derivative(graph, operation, [a, b, id], [derivative(a), derivative(b)])
            }
            Node::Wave(index, order, a) => {
                let outer = graph.push(Node::Wave(index, order.saturating_add(1), a));
                graph.binary(Multiply, outer, derivative(a))
            }
            Node::If(condition, a, b) => graph.push(Node::If(condition, derivative(a), derivative(b))),
        };
    }
    derivatives[root as usize]
}

/// The derivative f'(a) of the function f = `operation`, where `value` is f(a).
fn unary_derivative(graph: &mut Graph, operation: Unary, a: Id, value: Id) -> Id {
    // (1 + sign b²)^exponent
    let mut quadratic = |sign: f64, b: Id, exponent: f64| {
        let one = graph.constant(1.0);
        let exponent = graph.constant(exponent);
        let square = graph.binary(Multiply, b, b);
        let signed = graph.scale(sign, square);
        let sum = graph.binary(Add, one, signed);
        graph.binary(Power, sum, exponent)
    };
    let (factor, shape) = match operation {
        Unary::Tan => (1.0, quadratic(1.0, value, 1.0)),
        Unary::Tanh => (1.0, quadratic(-1.0, value, 1.0)),
        Unary::Asin => (1.0, quadratic(-1.0, a, -0.5)),
        Unary::Acos => (-1.0, quadratic(-1.0, a, -0.5)),
        Unary::Atan => (1.0, quadratic(1.0, a, -1.0)),
        Unary::Sin => (1.0, graph.unary(Unary::Cos, a)),
        Unary::Cos => (-1.0, graph.unary(Unary::Sin, a)),
        Unary::Sinh => (1.0, graph.unary(Unary::Cosh, a)),
        Unary::Cosh => (1.0, graph.unary(Unary::Sinh, a)),
        Unary::Exp => (1.0, value),
        Unary::Log => (1.0, reciprocal(graph, a)),
        Unary::Sqrt => (0.5, reciprocal(graph, value)),
        Unary::Abs => (1.0, graph.unary(Unary::Sign, a)),
        Unary::Sign | Unary::Floor => (1.0, graph.constant(0.0)),
    };
    graph.scale(factor, shape)
}

fn reciprocal(graph: &mut Graph, a: Id) -> Id {
    let one = graph.constant(1.0);
    graph.binary(Divide, one, a)
}

/// The derivative ∂f/∂a · da + ∂f/∂b · db of `value` = f(a, b), where f = `operation`.
fn binary_derivative(graph: &mut Graph, operation: Binary, [a, b, value]: [Id; 3], [da, db]: [Id; 2]) -> Id {
    let zero = graph.constant(0.0);
    let one = graph.constant(1.0);
    let (by_a, by_b) = match operation {
        Add | Subtract => return graph.binary(operation, da, db),
        Binary::Less | Binary::LessOrEqual | Binary::And | Binary::Or => return zero,
        Binary::Min | Binary::Max => {
            let a_is_less = graph.binary(Binary::Less, a, b);
            let (if_less, otherwise) = if operation == Binary::Min { (da, db) } else { (db, da) };
            return graph.push(Node::If(a_is_less, if_less, otherwise));
        }
        Multiply => (b, a),
        // ∂f/∂a = 1 / b and ∂f/∂b = −f / b
        Divide => {
            let ratio = graph.binary(Divide, value, b);
            (reciprocal(graph, b), graph.scale(-1.0, ratio))
        }
        // ∂f/∂a = b a^(b − 1) and ∂f/∂b = f ln a
        Power => {
            let lowered = graph.binary(Subtract, b, one);
            let power = graph.binary(Power, a, lowered);
            let logarithm = if graph.constant_value(db) == Some(0.0) { zero } else { graph.unary(Unary::Log, a) };
            (graph.binary(Multiply, b, power), graph.binary(Multiply, value, logarithm))
        }
        // ∂f/∂a = b / (a² + b²) and ∂f/∂b = −a / (a² + b²)
        Binary::Atan2 => {
            let a_squared = graph.binary(Multiply, a, a);
            let b_squared = graph.binary(Multiply, b, b);
            let sum = graph.binary(Add, a_squared, b_squared);
            let minus_a = graph.scale(-1.0, a);
            (graph.binary(Divide, b, sum), graph.binary(Divide, minus_a, sum))
        }
        // ∂f/∂a = 1 and ∂f/∂b = −⌊a / b⌋
        Binary::Modulo => {
            let ratio = graph.binary(Divide, a, b);
            let periods = graph.unary(Unary::Floor, ratio);
            (one, graph.scale(-1.0, periods))
        }
    };
    let first = graph.binary(Multiply, by_a, da);
    let second = graph.binary(Multiply, by_b, db);
    graph.binary(Add, first, second)
}
