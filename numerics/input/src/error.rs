use std::fmt;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

pub type Result<T> = std::result::Result<T, Error>;

/// A fault that the user can mend: what is wrong, where, and what to do.
#[derive(Debug, Clone)]
pub struct Error {
    message: String,
    excerpt: Option<Box<Excerpt>>,
    help: Option<String>,
}

#[derive(Debug, Clone)]
struct Excerpt {
    file: String,
    line_number: usize,
    line: String,
    span: Range<usize>,
}

impl Error {
    pub fn new(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), excerpt: None, help: None }
    }

    /// A fault of a whole file, or of one that has no lines to show.
    pub fn in_file(path: &Path, message: impl fmt::Display) -> Self {
        Self::new(format!("{}: {message}", path.display()))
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
        self.help.iter().try_for_each(|help| write!(f, "\nhelp: {help}"))
    }
}

impl std::error::Error for Error {}

/// "did you mean" the closest of `choices`, or else their list.
pub fn suggest<S: AsRef<str>>(given: &str, choices: impl IntoIterator<Item = S>) -> String {
    let choices: Vec<S> = choices.into_iter().collect();
    let likeness =
        |choice: &S| strsim::normalized_damerau_levenshtein(&given.to_lowercase(), &choice.as_ref().to_lowercase());
    match choices.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        None => "there are none to choose from".to_owned(),
        Some(best) if likeness(best) >= 0.6 => format!("did you mean `{}`?", best.as_ref()),
        Some(_) => {
            let quoted: Vec<String> = choices.iter().map(|choice| format!("`{}`", choice.as_ref())).collect();
            format!("choose from {}", quoted.join(", "))
        }
    }
}
