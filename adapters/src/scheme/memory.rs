use std::collections::BTreeMap;

/// What a scheme carries from one window to the next, by name, for a checkpoint.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Memory {
    /// Single numbers.
    pub numbers: BTreeMap<String, f64>,
    /// Vector fields on the interface.
    pub fields: BTreeMap<String, Vec<f64>>,
}

/// The parts of a scheme that go into its memory. One list serves both ways.
#[derive(Default)]
pub(super) struct Slots<'a> {
    pub numbers: Vec<(&'static str, &'a mut f64)>,
    pub fields: Vec<(&'static str, &'a mut Vec<f64>)>,
}

impl Slots<'_> {
    pub fn into_memory(self) -> Memory {
        Memory {
            numbers: self.numbers.into_iter().map(|(name, value)| (name.to_owned(), *value)).collect(),
            fields: self.fields.into_iter().map(|(name, values)| (name.to_owned(), values.clone())).collect(),
        }
    }

    /// Leaves those as they are that `memory` does not have.
    pub fn fill(self, memory: &Memory) {
        for (name, value) in self.numbers {
            *value = memory.numbers.get(name).copied().unwrap_or(*value);
        }
        for (name, values) in self.fields {
            if let Some(kept) = memory.fields.get(name).filter(|kept| kept.len() == values.len()) {
                values.clone_from(kept);
            }
        }
    }
}
