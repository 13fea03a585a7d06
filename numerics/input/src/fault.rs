//! The error type of the deserializer. Serde tells it what is wrong as data, on which error recovery then acts.

use std::fmt;

use serde::de::{self, Expected, Unexpected};

use crate::suggestion::suggest;

/// The reason why a tree does not fit a settings type.
#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    pub kind: FaultKind,
    /// The path of the wrong value, or of the table that has an unknown key or lacks a key.
    pub path: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum FaultKind {
    UnknownKey {
        key: String,
        choices: &'static [&'static str],
    },
    MissingKey(&'static str),
    /// A word that names no variant of an enum.
    UnknownValue {
        word: String,
        choices: &'static [&'static str],
    },
    WrongType {
        expected: String,
        found: String,
    },
    /// A value of the right type that is out of range, or a list of the wrong length.
    WrongValue {
        expected: String,
        found: String,
    },
    /// A fault that a settings type has put into words itself.
    Custom(String),
}

impl Fault {
    /// This fault as the parent sees it, which holds the faulty node at `step`.
    pub fn below(mut self, step: impl ToString) -> Self {
        self.path.insert(0, step.to_string());
        self
    }

    /// What the user can do, unless the message itself says so.
    pub fn remedy(&self) -> Option<String> {
        match &self.kind {
            FaultKind::UnknownKey { key, choices } => Some(suggest(key, *choices)),
            FaultKind::UnknownValue { word, choices } => Some(suggest(word, *choices)),
            FaultKind::MissingKey(key) => Some(format!("add `{key} = ...`")),
            FaultKind::WrongType { .. } | FaultKind::WrongValue { .. } | FaultKind::Custom(_) => None,
        }
    }
}

impl From<FaultKind> for Fault {
    fn from(kind: FaultKind) -> Self {
        Self { kind, path: Vec::new() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.kind {
            FaultKind::UnknownKey { key, .. } => write!(f, "unknown key `{key}`"),
            FaultKind::MissingKey(key) => write!(f, "the key `{key}` is missing"),
            FaultKind::UnknownValue { word, .. } => write!(f, "unknown value `{word}`"),
            FaultKind::WrongType { expected, found } | FaultKind::WrongValue { expected, found } => {
                write!(f, "expected {expected}, found {found}")
            }
            FaultKind::Custom(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Fault {}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        FaultKind::Custom(message.to_string()).into()
    }

    fn unknown_field(key: &str, choices: &'static [&'static str]) -> Self {
        FaultKind::UnknownKey { key: key.to_owned(), choices }.into()
    }

    fn missing_field(key: &'static str) -> Self {
        FaultKind::MissingKey(key).into()
    }

    fn unknown_variant(word: &str, choices: &'static [&'static str]) -> Self {
        FaultKind::UnknownValue { word: word.to_owned(), choices }.into()
    }

    fn invalid_type(found: Unexpected, expected: &dyn Expected) -> Self {
        FaultKind::WrongType { expected: expected.to_string(), found: describe(found) }.into()
    }

    fn invalid_value(found: Unexpected, expected: &dyn Expected) -> Self {
        FaultKind::WrongValue { expected: expected.to_string(), found: describe(found) }.into()
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        FaultKind::WrongValue { expected: expected.to_string(), found: format!("a list of {length}") }.into()
    }
}

/// Names a value in the words of the manual.
fn describe(found: Unexpected) -> String {
    match found {
        Unexpected::Bool(flag) => format!("`{flag}`"),
        Unexpected::Signed(number) => number.to_string(),
        Unexpected::Float(number) => format!("{number:?}"),
        Unexpected::Str(text) => format!("the text {text:?}"),
        Unexpected::Seq => "a list".to_owned(),
        Unexpected::Map => "a table".to_owned(),
        other => other.to_string(),
    }
}
