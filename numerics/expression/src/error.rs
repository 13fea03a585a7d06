//! The error of `Expression::parse`. The caller adds the file and the line.

/// A fault in the text of an expression.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub message: String,
    /// What the user should do.
    pub help: String,
    /// The named definition that holds the fault, if it is not in the expression itself.
    pub definition: Option<String>,
}
