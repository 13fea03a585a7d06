//! Exact derivatives, by the chain rule over the graph.

use crate::graph::Binary::{self, Add, Divide, Multiply, Power, Subtract};
use crate::graph::{Graph, Id, Node, Unary};

pub fn derive(graph: &mut Graph, root: Id, variable: usize) -> Id {
    let zero = graph.constant(0.0);
    let mut slopes = vec![zero; root as usize + 1];
    for id in graph.needed(root) {
        let slope = |operand: Id| slopes[operand as usize];
        slopes[id as usize] = match graph.nodes[id as usize] {
            Node::Variable(index) if index == variable => graph.constant(1.0),
            Node::Constant(_) | Node::Variable(_) => zero,
            Node::Unary(operation, a) => {
                let outer = unary_slope(graph, operation, a, id);
                graph.binary(Multiply, outer, slope(a))
            }
            Node::Binary(operation, a, b) => binary_slope(graph, operation, [a, b, id], [slope(a), slope(b)]),
            Node::Wave(index, order, a) => {
                let outer = graph.push(Node::Wave(index, order.saturating_add(1), a));
                graph.binary(Multiply, outer, slope(a))
            }
            Node::If(condition, a, b) => graph.push(Node::If(condition, slope(a), slope(b))),
        };
    }
    slopes[root as usize]
}

/// f'(a), where `value` is f(a).
fn unary_slope(graph: &mut Graph, operation: Unary, a: Id, value: Id) -> Id {
    // (1 + sign b²)^exponent
    let mut quadratic = |sign: f64, b: Id, exponent: f64| {
        let (one, exponent) = (graph.constant(1.0), graph.constant(exponent));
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

fn binary_slope(graph: &mut Graph, operation: Binary, [a, b, value]: [Id; 3], [da, db]: [Id; 2]) -> Id {
    let (zero, one) = (graph.constant(0.0), graph.constant(1.0));
    // The partial derivatives by a and by b.
    let (by_a, by_b) = match operation {
        Add | Subtract => return graph.binary(operation, da, db),
        Binary::Less | Binary::LessOrEqual => return zero,
        Binary::Min | Binary::Max => {
            let a_is_less = graph.binary(Binary::Less, a, b);
            let (if_less, otherwise) = if operation == Binary::Min { (da, db) } else { (db, da) };
            return graph.push(Node::If(a_is_less, if_less, otherwise));
        }
        Multiply => (b, a),
        Divide => {
            let ratio = graph.binary(Divide, value, b);
            (reciprocal(graph, b), graph.scale(-1.0, ratio))
        }
        Power => {
            let lowered = graph.binary(Subtract, b, one);
            let power = graph.binary(Power, a, lowered);
            let logarithm = if graph.value(db) == Some(0.0) { zero } else { graph.unary(Unary::Log, a) };
            (graph.binary(Multiply, b, power), graph.binary(Multiply, value, logarithm))
        }
        Binary::Atan2 => {
            let (aa, bb) = (graph.binary(Multiply, a, a), graph.binary(Multiply, b, b));
            let (sum, minus_a) = (graph.binary(Add, aa, bb), graph.scale(-1.0, a));
            (graph.binary(Divide, b, sum), graph.binary(Divide, minus_a, sum))
        }
        Binary::Modulo => {
            let ratio = graph.binary(Divide, a, b);
            let periods = graph.unary(Unary::Floor, ratio);
            (one, graph.scale(-1.0, periods))
        }
    };
    let (first, second) = (graph.binary(Multiply, by_a, da), graph.binary(Multiply, by_b, db));
    graph.binary(Add, first, second)
}
