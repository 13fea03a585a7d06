use std::fmt;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

pub type Result<T> = std::result::Result<T, Error>;

/// More are not shown at once.
pub(crate) const MOST_FAULTS: usize = 30;

/// A fault that the user can mend: what is wrong, where, and what to do.
#[derive(Debug, Clone)]
pub struct Error {
    message: String,
    excerpt: Option<Box<Excerpt>>,
    help: Option<String>,
    change: Option<Box<Change>>,
    /// Further faults that were found with this one.
    others: Vec<Error>,
}

#[derive(Debug, Clone, PartialEq)]
struct Excerpt {
    file: String,
    line_number: usize,
    line: String,
    span: Range<usize>,
}

/// A faulty change from the command line, and the files to which it was applied.
#[derive(Debug, Clone)]
struct Change {
    label: String,
    files: Vec<String>,
}

impl Error {
    pub fn new(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), excerpt: None, help: None, change: None, others: Vec::new() }
    }

    /// A fault of a whole file, or of one that has no lines to show.
    pub fn in_file(path: &Path, message: impl fmt::Display) -> Self {
        Self::new(format!("{}: {message}", path.display()))
    }

    /// A fault of the change that is called `label`, as it was applied to the file at `path`.
    pub fn in_change(label: &str, path: &Path, message: impl fmt::Display) -> Self {
        let change = Change { label: label.to_owned(), files: vec![path.display().to_string()] };
        Self { change: Some(change.into()), ..Self::new(format!("{label}: {message}")) }
    }

    /// A fault at the bytes `span` of `text`, shown with its first line.
    pub fn in_text(file: &str, text: &str, span: Range<usize>, message: impl fmt::Display) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |i| i + 1);
        let line = text[line_start..].lines().next().unwrap_or_default();
        let within = |offset: usize| line.floor_char_boundary(offset.max(start) - line_start);
        let excerpt = Excerpt {
            file: file.to_owned(),
            line_number: text[..start].matches('\n').count() + 1,
            line: line.to_owned(),
            span: within(start)..within(span.end),
        };
        Self { excerpt: Some(Box::new(excerpt)), ..Self::new(message) }
    }

    #[must_use]
    pub fn help(mut self, remedy: impl fmt::Display) -> Self {
        self.help = Some(remedy.to_string());
        self
    }

    /// This fault, and then those of `other` that it does not have yet.
    #[must_use]
    pub fn and(mut self, mut other: Self) -> Self {
        let later = std::mem::take(&mut other.others);
        for fault in [other].into_iter().chain(later) {
            let is_same = |known: &Self| known.message == fault.message && known.excerpt == fault.excerpt;
            if is_same(&self) {
                self.add_files(fault.change);
            } else if let Some(known) = self.others.iter_mut().find(|known| is_same(known)) {
                known.add_files(fault.change);
            } else if self.others.len() + 1 < MOST_FAULTS {
                self.others.push(fault);
            }
        }
        self
    }

    /// This fault, and then those of `other` that are at other places.
    #[must_use]
    pub(crate) fn and_elsewhere(self, mut other: Self) -> Self {
        let place = |fault: &Self| (fault.excerpt.clone(), fault.change.as_ref().map(|change| change.label.clone()));
        let known: Vec<_> = [&self].into_iter().chain(&self.others).map(place).collect();
        let later = std::mem::take(&mut other.others);
        let is_new = |fault: &Self| place(fault) == (None, None) || !known.contains(&place(fault));
        [other].into_iter().chain(later).filter(is_new).fold(self, Self::and)
    }

    fn add_files(&mut self, other: Option<Box<Change>>) {
        if let (Some(change), Some(other)) = (&mut self.change, other) {
            change.files.extend(other.files);
            change.files.dedup();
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
    let faults = results.into_iter().filter_map(|result| result.map(|value| values.push(value)).err());
    faults.take(MOST_FAULTS).reduce(Error::and).map_or(Ok(values), Err)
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
        if let Some(change) = &self.change {
            write!(f, " (applied to {})", change.files.join(" and "))?;
        }
        self.help.iter().try_for_each(|help| write!(f, "\nhelp: {help}"))?;
        self.others.iter().try_for_each(|other| write!(f, "\n\nerror: {other}"))
    }
}

impl std::error::Error for Error {}

/// The one of `choices` that `given` is likely a slip for.
pub fn closest<'a, S: AsRef<str>>(given: &str, choices: &'a [S]) -> Option<&'a str> {
    let short = |text: &str| text.chars().take(100).collect::<String>().to_lowercase();
    let likeness = |choice: &str| strsim::normalized_damerau_levenshtein(&short(given), &short(choice));
    let best = choices.iter().map(AsRef::as_ref).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    best.filter(|best| likeness(best) >= 0.6)
}

/// "did you mean" the closest of `choices`, or else their list.
pub fn suggest<S: AsRef<str>>(given: &str, choices: impl IntoIterator<Item = S>) -> String {
    let choices: Vec<S> = choices.into_iter().collect();
    match closest(given, &choices) {
        Some(best) => format!("did you mean `{best}`?"),
        None if choices.is_empty() => "there are none to choose from".to_owned(),
        None => {
            let quoted: Vec<String> = choices.iter().map(|choice| format!("`{}`", choice.as_ref())).collect();
            format!("choose from {}", quoted.join(", "))
        }
    }
}
