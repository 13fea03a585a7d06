//! The state of a scheme, as a checkpoint stores it.

use std::collections::BTreeMap;

/// What a scheme carries from one window to the next, by name, for a checkpoint.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct SchemeState {
    /// The scheme's single numbers, by name.
    pub numbers: BTreeMap<String, f64>,
    /// The scheme's vector fields on the interface, by name.
    pub fields: BTreeMap<String, Vec<f64>>,
    /// Further lists of numbers, by name, which belong to no vertex of the interface. All ranks have the same ones.
    pub lists: BTreeMap<String, Vec<f64>>,
}

impl SchemeState {
    /// The field `name`, if it has this `length`.
    pub(super) fn field(&self, name: &str, length: usize) -> Option<&[f64]> {
        self.fields.get(name).map(Vec::as_slice).filter(|values| values.len() == length)
    }

    pub(super) fn store<'a>(&mut self, numbers: impl IntoIterator<Item = (&'static str, &'a mut f64)>) {
        self.numbers.extend(numbers.into_iter().map(|(name, value)| (name.to_owned(), *value)));
    }

    /// Sets those of `numbers` that it has.
    pub(super) fn load<'a>(&self, numbers: impl IntoIterator<Item = (&'static str, &'a mut f64)>) {
        for (name, value) in numbers {
            *value = self.numbers.get(name).copied().unwrap_or(*value);
        }
    }
}
