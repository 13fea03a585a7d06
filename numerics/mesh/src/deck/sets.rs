//! The node sets and the element sets of a deck.

use std::collections::{BTreeMap, BTreeSet};

/// The first number, the last number and the step of a range.
pub type Range = [u32; 3];

#[derive(Default, Clone)]
pub struct NamedSet {
    /// The name as the deck first spells it.
    pub name: String,
    /// The numbers of the nodes or the elements. They ascend, once the deck has been read.
    pub members: Vec<u32>,
    /// Whether a `*NODE` or an `*ELEMENT` card has named the set, or a section has given it a material.
    pub is_body: bool,
    /// These are resolved at the end, because a set may stand before its members.
    pub(super) ranges: BTreeSet<Range>,
}

impl NamedSet {
    pub(super) fn include(&mut self, other: Self) {
        self.members.extend(other.members);
        self.ranges.extend(other.ranges);
        self.sort();
    }

    /// Adds those numbers in the ranges that are `defined`. Only they are visited, so a huge range costs nothing.
    pub(super) fn resolve<T>(&mut self, defined: &BTreeMap<u32, T>) {
        for [first, last, step] in std::mem::take(&mut self.ranges) {
            let in_range = defined.range(first..=last.max(first)).map(|(&number, _)| number);
            self.members.extend(in_range.filter(|number| (number - first) % step == 0));
        }
        self.sort();
    }

    fn sort(&mut self) {
        self.members.sort();
        self.members.dedup();
    }
}

/// The set called `name` in upper or lower case, which is created if need be.
pub fn set_named<'a>(sets: &'a mut BTreeMap<String, NamedSet>, name: &str) -> &'a mut NamedSet {
    sets.entry(name.to_uppercase()).or_insert_with(|| NamedSet { name: name.to_owned(), ..NamedSet::default() })
}
