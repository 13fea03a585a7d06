//! Finds the index of a point from the number that its file gives it.

use std::collections::HashMap;

/// Most files number their nodes without gaps. Only the nodes behind the first gap need a table.
#[derive(Default)]
pub struct NodeNumbers {
    first: u64,
    /// So many numbers follow each other from the first on.
    consecutive: u32,
    others: HashMap<u64, u32>,
}

impl NodeNumbers {
    /// Gives the next point this `number`. Returns false if an earlier point has it.
    pub fn push(&mut self, number: u64) -> bool {
        if self.index_of(number).is_some() {
            return false;
        }
        if self.consecutive == 0 {
            self.first = number;
        }
        if self.others.is_empty() && number.checked_sub(self.first) == Some(self.consecutive.into()) {
            self.consecutive += 1;
        } else {
            self.others.insert(number, self.consecutive + self.others.len() as u32);
        }
        true
    }

    pub fn index_of(&self, number: u64) -> Option<u32> {
        match number.checked_sub(self.first) {
            Some(index) if index < self.consecutive.into() => Some(index as u32),
            _ => self.others.get(&number).copied(),
        }
    }
}
