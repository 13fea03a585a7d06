//! Parses the text of an expression into a graph for `Expression::parse`, by precedence climbing.
//!
//! `^` binds more tightly than a leading minus, and to the right.

use std::collections::{BTreeMap, HashMap, HashSet};

use robin_fsi_input::suggest;

use crate::derivative::differentiate;
use crate::error::Error;
use crate::graph::Graph;
use crate::node::{Id, Node};
use crate::syntax::{COMPARISON, FUNCTIONS, Function, OPERATORS, POWER, VARIABLES, is_name_char};
use crate::waveform::Waveforms;

const MAX_DEPTH: usize = 200;
const MAX_NODES: usize = 100_000;

/// So many faulty definitions are reported at most.
const MAX_FAULTS: usize = 20;

/// Adds the expression `text` to `graph`, and returns the node of its result.
pub fn parse(
    text: &str,
    variables: &'static [&'static str],
    definitions: &BTreeMap<String, String>,
    waveforms: &Waveforms,
    graph: &mut Graph,
) -> Result<Id, Error> {
    let mut parser = Parser::new(variables, definitions, waveforms, graph);
    parser.expand_definitions_in(text)?;
    parser.parse_text(text)
}

/// The faults of `definitions`. Each definition is parsed once, however many others use it.
pub fn check_definitions(definitions: &BTreeMap<String, String>, waveforms: &Waveforms) -> Vec<Error> {
    let mut graph = Graph::default();
    let mut parser = Parser::new(&VARIABLES, definitions, waveforms, &mut graph);
    parser.most_nodes = MAX_NODES + definitions.values().map(String::len).sum::<usize>();
    let mut faults = Vec::new();
    for name in definitions.keys() {
        while faults.len() < MAX_FAULTS
            && let Err(fault) = parser.expand_definitions_in(name)
        {
            // The faulty definition now counts as a variable, so that those which use it are checked too.
            let stand_in = parser.graph.push(Node::Variable(0));
            parser.expanded.insert(parser.expanding.take().unwrap_or(name), stand_in);
            faults.push(fault);
        }
    }
    faults
}

struct Parser<'a> {
    /// The text that has not been read yet.
    rest: &'a str,
    variables: &'static [&'static str],
    definitions: &'a BTreeMap<String, String>,
    waveforms: &'a Waveforms,
    graph: &'a mut Graph,
    /// The node of each definition that has been parsed.
    expanded: HashMap<&'a str, Id>,
    /// The definition that is being parsed.
    expanding: Option<&'a str>,
    most_nodes: usize,
    /// How deeply the calls of `parse_operations` are nested.
    depth: usize,
}

impl<'a> Parser<'a> {
    fn new(
        variables: &'static [&'static str],
        definitions: &'a BTreeMap<String, String>,
        waveforms: &'a Waveforms,
        graph: &'a mut Graph,
    ) -> Self {
        let expanded = HashMap::new();
        Self {
            rest: "",
            variables,
            definitions,
            waveforms,
            graph,
            expanded,
            expanding: None,
            most_nodes: MAX_NODES,
            depth: 0,
        }
    }

    /// Parses the definitions that `text` uses, each after those that it uses itself. A long chain of them takes no
    /// depth of recursion.
    fn expand_definitions_in(&mut self, text: &'a str) -> Result<(), Error> {
        // Each definition is met twice: first to list those that it uses, and then to be parsed.
        let mut waiting: Vec<(&'a str, bool)> = names_in(text).map(|name| (name, false)).collect();
        let mut listed = HashSet::new();
        while let Some((name, is_ready)) = waiting.pop() {
            let Some(text) = self.definitions.get(name).filter(|_| !self.expanded.contains_key(name)) else { continue };
            if is_ready {
                self.expanding = Some(name);
                let id = self.parse_text(text)?;
                self.expanded.insert(name, id);
                self.expanding = None;
            } else if listed.insert(name) {
                waiting.push((name, true));
                waiting.extend(names_in(text).map(|name| (name, false)));
            }
        }
        Ok(())
    }

    fn error(&self, message: impl Into<String>, help: impl Into<String>) -> Error {
        Error { message: message.into(), help: help.into(), definition: self.expanding.map(str::to_owned) }
    }

    fn expected(&self, what: &str) -> Error {
        let place = match self.rest.chars().take(12).collect::<String>() {
            next if next.is_empty() => "at the end of the expression".to_owned(),
            next => format!("at `{next}`"),
        };
        self.error(format!("expected {what} {place}"), "write it like `2.5 * sin(pi * t) * y^2`")
    }

    /// Reads `symbol` if it comes next, and returns whether it did.
    fn accept(&mut self, symbol: &str) -> bool {
        self.rest = self.rest.trim_start();
        let Some(rest) = self.rest.strip_prefix(symbol) else { return false };
        self.rest = rest;
        true
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (token, rest) = self.rest.split_at(length);
        self.rest = rest;
        token
    }

    fn parse_text(&mut self, text: &'a str) -> Result<Id, Error> {
        self.rest = text;
        self.depth = 0;
        let root = self.parse_operations(0)?;
        if self.rest.starts_with('=') {
            return Err(
                self.error("rounding makes a test for equality unsafe", "write `x == 1` as `abs(x - 1) < 1e-6`")
            );
        }
        if self.rest.is_empty() { Ok(root) } else { Err(self.expected("an operator")) }
    }

    /// Parses operands that are joined by operators of at least `min_precedence`.
    fn parse_operations(&mut self, min_precedence: u8) -> Result<Id, Error> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.error(format!("the expression nests deeper than {MAX_DEPTH} levels"), "simplify it"));
        }
        let mut left = self.parse_operand()?;
        let mut has_comparison = false;
        loop {
            if self.graph.nodes.len() > self.most_nodes {
                return Err(self.error(format!("the expression has over {MAX_NODES} operations"), "simplify it"));
            }
            self.rest = self.rest.trim_start();
            let next = OPERATORS.iter().find(|(symbol, ..)| self.rest.starts_with(symbol));
            let Some(&(symbol, precedence, operation)) = next else { break };
            if precedence < min_precedence {
                break;
            }
            if precedence == COMPARISON && has_comparison {
                return Err(self.error("comparisons cannot be chained", "write `a < x < b` as `a < x && x < b`"));
            }
            has_comparison = precedence == COMPARISON;
            self.take(symbol.len());
            let right = self.parse_operations(if precedence == POWER { POWER } else { precedence + 1 })?;
            let (a, b) = if symbol.starts_with('>') { (right, left) } else { (left, right) };
            left = self.graph.binary(operation, a, b);
        }
        self.depth -= 1;
        Ok(left)
    }

    fn parse_operand(&mut self) -> Result<Id, Error> {
        for (symbol, sign) in [("-", -1.0), ("+", 1.0)] {
            if self.accept(symbol) {
                let value = self.parse_operations(POWER)?;
                return Ok(self.graph.scale(sign, value));
            }
        }
        if self.accept("(") {
            let inner = self.parse_operations(0)?;
            return if self.accept(")") { Ok(inner) } else { Err(self.expected("`)`")) };
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return self.parse_number();
        }
        let name_length = self.rest.find(|c| !is_name_char(c)).unwrap_or(self.rest.len());
        match self.take(name_length) {
            "" => Err(self.expected("a number, a name or `(`")),
            name if self.accept("(") => self.parse_call(name),
            name => self.parse_name(name),
        }
    }

    fn parse_number(&mut self) -> Result<Id, Error> {
        let bytes = self.rest.as_bytes();
        let belongs = |i: usize| match bytes[i] {
            b'+' | b'-' => matches!(bytes[i - 1], b'e' | b'E'),
            byte => byte.is_ascii_digit() || b".eE".contains(&byte),
        };
        let length = (1..bytes.len()).find(|&i| !belongs(i)).unwrap_or(bytes.len());
        let token = self.take(length);
        match token.parse() {
            Ok(value) => Ok(self.graph.constant(value)),
            Err(_) => Err(self.error(format!("`{token}` is not a number"), "write numbers like 2, 0.5 or 1.3e-4")),
        }
    }

    /// The node of a variable, of `pi`, of a waveform at the time t, or of a definition.
    fn parse_name(&mut self, name: &'a str) -> Result<Id, Error> {
        if let Some(index) = self.variables.iter().position(|&variable| variable == name) {
            return Ok(self.graph.push(Node::Variable(index)));
        }
        if name == "pi" {
            return Ok(self.graph.constant(std::f64::consts::PI));
        }
        if let Some(index) = self.waveform_index(name) {
            let time = self.parse_name("t")?;
            return Ok(self.graph.push(Node::Wave(index, 0, time)));
        }
        if let Some(&id) = self.expanded.get(name) {
            return Ok(id);
        }
        // Any other definition has been expanded by now, unless it waits for this one.
        if self.definitions.contains_key(name) {
            return Err(self.error(format!("`{name}` is defined by itself"), "break the circle of definitions"));
        }
        let mut known = self.variables.to_vec();
        known.push("pi");
        known.extend(self.definitions.keys().map(String::as_str));
        known.extend(self.waveforms.iter().map(|(name, _)| name.as_str()));
        Err(self.error(format!("unknown name `{name}`"), suggest(name, known)))
    }

    fn waveform_index(&self, name: &str) -> Option<usize> {
        self.waveforms.iter().position(|(known, _)| known == name)
    }

    /// Parses the arguments of the function `name`, whose `(` has been read.
    fn parse_call(&mut self, name: &str) -> Result<Id, Error> {
        let function = if let Some(index) = self.waveform_index(name) {
            Function::Wave(index)
        } else if let Some(&(_, built_in)) = FUNCTIONS.iter().find(|(known, _)| *known == name) {
            built_in
        } else {
            let known = FUNCTIONS.map(|(known, _)| known);
            return Err(self.error(format!("unknown function `{name}`"), suggest(name, known)));
        };
        let mut arguments = vec![self.parse_operations(0)?];
        while self.accept(",") {
            arguments.push(self.parse_operations(0)?);
        }
        if !self.accept(")") {
            return Err(self.expected("`)`"));
        }
        let usage = match (function, &arguments[..]) {
            (Function::Unary(operation), &[a]) => return Ok(self.graph.unary(operation, a)),
            (Function::Binary(operation), &[a, b]) => return Ok(self.graph.binary(operation, a, b)),
            (Function::If, &[condition, a, b]) => return Ok(self.graph.push(Node::If(condition, a, b))),
            (Function::Diff, &[a, by]) if let Node::Variable(index) = self.graph.nodes[by as usize] => {
                return Ok(differentiate(self.graph, a, index));
            }
            (Function::Wave(index), &[time]) => return Ok(self.graph.push(Node::Wave(index, 0, time))),
            (Function::Unary(_) | Function::Wave(_), _) => "a",
            (Function::Binary(_), _) => "a, b",
            (Function::If, _) => "condition, a, b",
            (Function::Diff, _) => "expression, x",
        };
        Err(self.error(format!("wrong arguments to `{name}`"), format!("write `{name}({usage})`")))
    }
}

/// The names in `text` that are not called as functions.
fn names_in(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = &rest[rest.find(is_name_char)?..];
            // The exponent of a number such as `1.e3` is no name.
            let is_number = rest.starts_with(|c: char| c.is_ascii_digit());
            let (word, after) =
                rest.split_at(rest.find(|c| !(is_name_char(c) || is_number && c == '.')).unwrap_or(rest.len()));
            rest = after;
            if !is_number && !after.trim_start().starts_with('(') {
                return Some(word);
            }
        }
    })
}
