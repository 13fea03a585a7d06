//! Guesses which name the user meant. Every error about an unknown name takes its remedy from here.

/// A choice is suggested if at least this fraction of its letters agrees with the given name.
const MIN_SIMILARITY: f64 = 0.6;

/// Only so many letters are compared, because the cost grows with the product of the two lengths.
const MAX_COMPARED_LETTERS: usize = 100;

/// The one of `choices` that `given` is likely a misspelling of.
pub fn closest<'a, S: AsRef<str>>(given: &str, choices: &'a [S]) -> Option<&'a str> {
    let names = choices.iter().map(AsRef::as_ref);
    let best = names.max_by(|a, b| similarity(given, a).total_cmp(&similarity(given, b)))?;
    (similarity(given, best) >= MIN_SIMILARITY).then_some(best)
}

/// A remedy for the unknown name `given`: "did you mean" the closest of `choices`, or else the list of them.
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

/// The similarity of two names from 0 to 1, regardless of case.
fn similarity(first: &str, second: &str) -> f64 {
    let normalise = |name: &str| name.chars().take(MAX_COMPARED_LETTERS).collect::<String>().to_lowercase();
    strsim::normalized_damerau_levenshtein(&normalise(first), &normalise(second))
}
