//! Text to graph, by precedence climbing. `^` binds tighter than a leading minus, and to the right.

use std::collections::{BTreeMap, HashMap};

use robin_fsi_input::suggest;

use crate::derivative::derive;
use crate::graph::{Binary, Graph, Id, Node, Unary};
use crate::{Error, Waveforms};

const MAX_DEPTH: usize = 200;
const MAX_NODES: usize = 100_000;
const VARIABLES: [&str; 4] = ["x", "y", "z", "t"];

#[derive(Clone, Copy)]
enum Function {
    One(Unary),
    Two(Binary),
    If,
    Diff,
    Wave(usize),
}

const FUNCTIONS: [(&str, Function); 21] = [
    ("sin", Function::One(Unary::Sin)),
    ("cos", Function::One(Unary::Cos)),
    ("tan", Function::One(Unary::Tan)),
    ("asin", Function::One(Unary::Asin)),
    ("acos", Function::One(Unary::Acos)),
    ("atan", Function::One(Unary::Atan)),
    ("sinh", Function::One(Unary::Sinh)),
    ("cosh", Function::One(Unary::Cosh)),
    ("tanh", Function::One(Unary::Tanh)),
    ("exp", Function::One(Unary::Exp)),
    ("log", Function::One(Unary::Log)),
    ("sqrt", Function::One(Unary::Sqrt)),
    ("abs", Function::One(Unary::Abs)),
    ("sign", Function::One(Unary::Sign)),
    ("floor", Function::One(Unary::Floor)),
    ("min", Function::Two(Binary::Min)),
    ("max", Function::Two(Binary::Max)),
    ("atan2", Function::Two(Binary::Atan2)),
    ("mod", Function::Two(Binary::Modulo)),
    ("if", Function::If),
    ("diff", Function::Diff),
];

const COMPARISON: u8 = 1;
const POWER: u8 = 4;
/// Symbol, precedence and operation. A symbol stands before those that it begins with.
const OPERATORS: [(&str, u8, Binary); 10] = [
    ("<=", COMPARISON, Binary::LessOrEqual),
    (">=", COMPARISON, Binary::LessOrEqual),
    ("<", COMPARISON, Binary::Less),
    (">", COMPARISON, Binary::Less),
    ("+", 2, Binary::Add),
    ("-", 2, Binary::Subtract),
    ("**", POWER, Binary::Power),
    ("*", 3, Binary::Multiply),
    ("/", 3, Binary::Divide),
    ("^", POWER, Binary::Power),
];

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether a definition may have this name.
pub fn is_free_name(name: &str) -> bool {
    let taken = name == "pi" || VARIABLES.contains(&name);
    !taken && name.chars().all(is_name_char) && name.starts_with(|c: char| !c.is_ascii_digit())
}

pub fn parse(
    text: &str,
    definitions: &BTreeMap<String, String>,
    waveforms: &Waveforms,
    graph: &mut Graph,
) -> Result<Id, Error> {
    Parser { rest: text, definitions, waveforms, graph, expanded: HashMap::new(), open: Vec::new(), depth: 0 }.whole()
}

struct Parser<'a> {
    rest: &'a str,
    definitions: &'a BTreeMap<String, String>,
    waveforms: &'a Waveforms,
    graph: &'a mut Graph,
    expanded: HashMap<&'a str, Id>,
    /// The definitions being expanded, innermost last.
    open: Vec<&'a str>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn error(&self, message: impl Into<String>, help: impl Into<String>) -> Error {
        Error { message: message.into(), help: help.into(), definition: self.open.last().map(|&name| name.to_owned()) }
    }

    fn expected(&self, what: &str) -> Error {
        let place = match self.rest.chars().take(12).collect::<String>() {
            next if next.is_empty() => "at the end of the expression".to_owned(),
            next => format!("at `{next}`"),
        };
        self.error(format!("expected {what} {place}"), "write it like `2.5 * sin(pi * t) * y^2`")
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (token, rest) = self.rest.split_at(length);
        self.rest = rest;
        token
    }

    fn whole(&mut self) -> Result<Id, Error> {
        let root = self.operations(0)?;
        if self.rest.is_empty() { Ok(root) } else { Err(self.expected("an operator")) }
    }

    fn operations(&mut self, least: u8) -> Result<Id, Error> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.error(format!("the expression nests deeper than {MAX_DEPTH} levels"), "simplify it"));
        }
        let (mut left, mut compared) = (self.operand()?, false);
        loop {
            if self.graph.nodes.len() > MAX_NODES {
                return Err(self.error(format!("the expression has over {MAX_NODES} operations"), "simplify it"));
            }
            self.rest = self.rest.trim_start();
            let next = OPERATORS.iter().find(|(symbol, ..)| self.rest.starts_with(symbol));
            let Some(&(symbol, precedence, operation)) = next.filter(|operator| operator.1 >= least) else { break };
            if precedence == COMPARISON && std::mem::replace(&mut compared, true) {
                return Err(self.error("comparisons cannot be chained", "write `a < x < b` as `(a < x) * (x < b)`"));
            }
            self.take(symbol.len());
            let right = self.operations(if precedence == POWER { POWER } else { precedence + 1 })?;
            let (a, b) = if symbol.starts_with('>') { (right, left) } else { (left, right) };
            left = self.graph.binary(operation, a, b);
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Id, Error> {
        for (symbol, sign) in [("-", -1.0), ("+", 1.0)] {
            if self.eat(symbol) {
                let value = self.operations(POWER)?;
                return Ok(self.graph.scale(sign, value));
            }
        }
        if self.eat("(") {
            let inner = self.operations(0)?;
            return if self.eat(")") { Ok(inner) } else { Err(self.expected("`)`")) };
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return self.number();
        }
        match self.take(self.rest.find(|c| !is_name_char(c)).unwrap_or(self.rest.len())) {
            "" => Err(self.expected("a number, a name or `(`")),
            name if self.eat("(") => self.call(name),
            name => self.name(name),
        }
    }

    fn number(&mut self) -> Result<Id, Error> {
        let bytes = self.rest.as_bytes();
        let belongs = |i: usize| match bytes[i] {
            b'+' | b'-' => matches!(bytes[i - 1], b'e' | b'E'),
            byte => byte.is_ascii_digit() || b".eE".contains(&byte),
        };
        let token = self.take((1..bytes.len()).find(|&i| !belongs(i)).unwrap_or(bytes.len()));
        match token.parse() {
            Ok(value) => Ok(self.graph.constant(value)),
            Err(_) => Err(self.error(format!("`{token}` is not a number"), "write numbers like 2, 0.5 or 1.3e-4")),
        }
    }

    fn name(&mut self, name: &'a str) -> Result<Id, Error> {
        if let Some(index) = VARIABLES.iter().position(|&variable| variable == name) {
            return Ok(self.graph.push(Node::Variable(index)));
        }
        if name == "pi" {
            return Ok(self.graph.constant(std::f64::consts::PI));
        }
        if let Some(index) = self.waveform(name) {
            let time = self.name("t")?;
            return Ok(self.graph.push(Node::Wave(index, 0, time)));
        }
        if let Some(&id) = self.expanded.get(name) {
            return Ok(id);
        }
        let Some(text) = self.definitions.get(name) else {
            let known = VARIABLES.into_iter().chain(["pi"]).chain(
                self.definitions.keys().chain(self.waveforms.iter().map(|waveform| &waveform.0)).map(String::as_str),
            );
            return Err(self.error(format!("unknown name `{name}`"), suggest(name, known)));
        };
        if self.open.contains(&name) {
            return Err(self.error(format!("`{name}` is defined by itself"), "break the circle of definitions"));
        }
        self.open.push(name);
        let outer = std::mem::replace(&mut self.rest, text);
        let id = self.whole()?;
        self.rest = outer;
        self.open.pop();
        self.expanded.insert(name, id);
        Ok(id)
    }

    fn waveform(&self, name: &str) -> Option<usize> {
        self.waveforms.iter().position(|waveform| waveform.0 == name)
    }

    fn call(&mut self, name: &str) -> Result<Id, Error> {
        let built_in = FUNCTIONS.iter().find(|(known, _)| *known == name).map(|known| known.1);
        let Some(function) = self.waveform(name).map(Function::Wave).or(built_in) else {
            return Err(self.error(format!("unknown function `{name}`"), suggest(name, FUNCTIONS.map(|f| f.0))));
        };
        let mut arguments = vec![self.operations(0)?];
        while self.eat(",") {
            arguments.push(self.operations(0)?);
        }
        if !self.eat(")") {
            return Err(self.expected("`)`"));
        }
        let usage = match (function, &arguments[..]) {
            (Function::One(operation), &[a]) => return Ok(self.graph.unary(operation, a)),
            (Function::Two(operation), &[a, b]) => return Ok(self.graph.binary(operation, a, b)),
            (Function::If, &[condition, a, b]) => return Ok(self.graph.push(Node::If(condition, a, b))),
            (Function::Diff, &[a, by]) if let Node::Variable(index) = self.graph.nodes[by as usize] => {
                return Ok(derive(self.graph, a, index));
            }
            (Function::Wave(index), &[time]) => return Ok(self.graph.push(Node::Wave(index, 0, time))),
            (Function::One(_) | Function::Wave(_), _) => "a",
            (Function::Two(_), _) => "a, b",
            (Function::If, _) => "condition, a, b",
            (Function::Diff, _) => "expression, x",
        };
        Err(self.error(format!("wrong arguments to `{name}`"), format!("write `{name}({usage})`")))
    }
}
