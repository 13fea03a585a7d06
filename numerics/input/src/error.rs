//! The error type of everything that reads the user's input. It shows each fault with its place and its remedy.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The largest number of faults that one error shows.
pub(crate) const MAX_FAULTS: usize = 30;

/// A fault that the user can correct: what is wrong, where, and what to do.
#[derive(Debug, Clone)]
pub struct Error {
    message: String,
    excerpt: Option<Box<Excerpt>>,
    help: Option<String>,
    faulty_override: Option<Box<FaultyOverride>>,
    /// Further faults that were found with this one.
    others: Vec<Error>,
}

/// The line of a file that holds a fault.
#[derive(Debug, Clone, PartialEq)]
struct Excerpt {
    file: String,
    line_number: usize,
    line: String,
    /// The bytes of `line` that are underlined.
    span: Range<usize>,
}

/// The override that holds a fault, and the files to which it was applied.
#[derive(Debug, Clone)]
struct FaultyOverride {
    label: String,
    files: Vec<String>,
}

impl Error {
    pub fn new(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), excerpt: None, help: None, faulty_override: None, others: Vec::new() }
    }

    /// A fault of a whole file, or of a file that has no lines to show.
    pub fn in_file(path: &Path, message: impl fmt::Display) -> Self {
        Self::new(format!("{}: {message}", path.display()))
    }

    /// A fault of the override that is called `label`, as it was applied to the file at `path`.
    pub fn in_change(label: &str, path: &Path, message: impl fmt::Display) -> Self {
        let faulty_override = FaultyOverride { label: label.to_owned(), files: vec![path.display().to_string()] };
        Self { faulty_override: Some(Box::new(faulty_override)), ..Self::new(format!("{label}: {message}")) }
    }

    /// A fault at the bytes `span` of `text`. The error shows the line on which the span starts.
    pub fn in_text(file: &str, text: &str, span: Range<usize>, message: impl fmt::Display) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line = text[line_start..].lines().next().unwrap_or_default();
        let offset_in_line = |offset: usize| line.floor_char_boundary(offset.max(start) - line_start);
        let excerpt = Excerpt {
            file: file.to_owned(),
            line_number: text[..start].matches('\n').count() + 1,
            line: line.to_owned(),
            span: offset_in_line(start)..offset_in_line(span.end),
        };
        Self { excerpt: Some(Box::new(excerpt)), ..Self::new(message) }
    }

    /// Adds what the user should do.
    #[must_use]
    pub fn help(mut self, remedy: impl fmt::Display) -> Self {
        self.help = Some(remedy.to_string());
        self
    }

    /// The faults of this error, and then those of `other` that it does not have yet.
    #[must_use]
    pub fn and(mut self, other: Self) -> Self {
        for fault in other.into_faults() {
            let is_same = |known: &Self| known.message == fault.message && known.excerpt == fault.excerpt;
            if is_same(&self) {
                self.add_files_of(fault);
            } else if let Some(known) = self.others.iter_mut().find(|known| is_same(known)) {
                known.add_files_of(fault);
            } else if self.others.len() + 1 < MAX_FAULTS {
                self.others.push(fault);
            }
        }
        self
    }

    /// The faults of this error, and then those of `other` that are at other places.
    #[must_use]
    pub(crate) fn and_elsewhere(self, other: Self) -> Self {
        let mut faults = other.into_faults();
        faults.retain(|fault| !self.is_at_place_of(fault));
        faults.retain(|fault| !self.others.iter().any(|known| known.is_at_place_of(fault)));
        faults.into_iter().fold(self, Self::and)
    }

    /// Splits this error into errors of one fault each.
    fn into_faults(mut self) -> Vec<Self> {
        let mut faults = std::mem::take(&mut self.others);
        faults.insert(0, self);
        faults
    }

    /// Whether both errors point at the same bytes of a file, or at the same override.
    fn is_at_place_of(&self, other: &Self) -> bool {
        match (&self.faulty_override, &other.faulty_override) {
            (Some(own), Some(other)) => own.label == other.label,
            _ => self.excerpt.is_some() && self.excerpt == other.excerpt,
        }
    }

    /// Notes that an override has the same fault in the files of `repetition`.
    fn add_files_of(&mut self, repetition: Self) {
        if let (Some(own), Some(other)) = (&mut self.faulty_override, repetition.faulty_override) {
            own.files.extend(other.files);
            own.files.dedup();
        }
    }
}

/// Both values, or the faults of both.
pub fn both<A, B>(first: Result<A>, second: Result<B>) -> Result<(A, B)> {
    match (first, second) {
        (Err(first), Err(second)) => Err(first.and(second)),
        (first, second) => Ok((first?, second?)),
    }
}

/// All values, or all faults.
pub fn all<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut values = Vec::new();
    let mut faults = Vec::new();
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(fault) => faults.push(fault),
        }
        if faults.len() == MAX_FAULTS {
            break;
        }
    }
    match faults.into_iter().reduce(Error::and) {
        Some(error) => Err(error),
        None => Ok(values),
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.excerpt {
            Some(excerpt) => {
                let snippet = Snippet::source(&excerpt.line)
                    .line_start(excerpt.line_number)
                    .path(&excerpt.file)
                    .annotation(AnnotationKind::Primary.span(excerpt.span.clone()));
                let report = [Level::ERROR.no_name().primary_title(&self.message).element(snippet)];
                f.write_str(&Renderer::plain().render(&report))?;
            }
            None => f.write_str(&self.message)?,
        }
        if let Some(faulty_override) = &self.faulty_override {
            write!(f, " (applied to {})", faulty_override.files.join(" and "))?;
        }
        if let Some(help) = &self.help {
            write!(f, "\nhelp: {help}")?;
        }
        for other in &self.others {
            write!(f, "\n\nerror: {other}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
