//! The refusals that several changes share.

use crate::Error;
use crate::vocabulary::among;
use crate::xml::Element;

/// Refuses a `word` that is not one of the `choices` for this `subject`. The error has the place of `element`.
pub fn check_choice(element: &Element, subject: &str, word: &str, choices: &[&str]) -> Result<(), Error> {
    among(word, choices).map_err(|help| element.error(format!("there is no {subject} `{word}`"), help))
}

/// Refuses an explicit `scheme`, which has no such `subject`.
pub fn check_implicit(scheme: &Element, subject: &str) -> Result<(), Error> {
    if scheme.name.ends_with("-explicit") {
        let message = format!("an explicit scheme does not iterate, so it has no {subject}");
        return Err(scheme.error(message, "choose an implicit scheme"));
    }
    Ok(())
}
