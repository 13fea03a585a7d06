//! Serde stops at the first fault. To show them all at once, each is mended in a copy, which is then read again.

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer, Error};

use crate::error::{MOST_FAULTS, closest};

/// The kind of a message of serde's, and the names that it quotes in backticks.
pub fn dissect(message: &str) -> (&str, Vec<&str>) {
    (message.split(" `").next().unwrap_or_default(), message.split('`').skip(1).step_by(2).collect())
}

/// The value that `root` gives once mended, unless something that mattered had to go; and the faults.
pub fn read<T: DeserializeOwned>(mut root: Spanned<DeTable>) -> (Option<T>, Vec<Error>) {
    let (mut faults, mut is_faithful) = (Vec::new(), true);
    for round in 0..3 * MOST_FAULTS {
        let fault = match T::deserialize(Deserializer::from(root.clone())) {
            Ok(value) => return (is_faithful.then_some(value), faults),
            Err(fault) => fault,
        };
        let (span, (kind, names)) = (fault.span().unwrap_or(0..0), dissect(fault.message()));
        let is_made_up = span.start >= MADE_UP;
        let mended = match (kind, names.split_first()) {
            ("unknown field", Some((given, choices))) => rename(root.get_mut(), &span, closest(given, choices)),
            ("missing field", Some((name, _))) => supply(&mut root, &span, name, round),
            _ => {
                is_faithful &= !is_made_up;
                replace(root.get_mut(), &span, (!is_made_up).then(|| stand_in(round)))
            }
        };
        // A key that has been taken out is not missing from the file.
        if !is_made_up && (is_faithful || kind != "missing field") {
            faults.push(fault);
        }
        if mended.is_none() {
            break;
        }
    }
    (None, faults)
}

/// Spans from here on are those of stand-ins.
const MADE_UP: usize = usize::MAX / 2;

/// The number 1, which suits most keys.
fn stand_in<'i>(round: usize) -> Spanned<DeValue<'i>> {
    let one = DeValue::parse("1").map_or(DeValue::Boolean(true), Spanned::into_inner);
    Spanned::new(MADE_UP + round..MADE_UP + round + 1, one)
}

/// Calls `mend` on `table` and on the tables within it, the deepest first, until it has mended one.
fn visit<'i>(table: &mut DeTable<'i>, mend: &mut impl FnMut(&mut DeTable<'i>) -> Option<()>) -> Option<()> {
    fn within<'i>(value: &mut DeValue<'i>, mend: &mut impl FnMut(&mut DeTable<'i>) -> Option<()>) -> Option<()> {
        match value {
            DeValue::Table(table) => visit(table, mend),
            DeValue::Array(items) => items.iter_mut().find_map(|item| within(item.get_mut(), mend)),
            _ => None,
        }
    }
    table.iter_mut().find_map(|(_, value)| within(value.get_mut(), mend)).or_else(|| mend(table))
}

fn rename(root: &mut DeTable, span: &Range<usize>, name: Option<&str>) -> Option<()> {
    visit(root, &mut |table| {
        let key = table.keys().find(|key| key.span() == *span)?.clone();
        let value = table.remove(&key)?;
        if let Some(name) = name.filter(|&name| !table.contains_key(name)) {
            table.insert(Spanned::new(key.span(), name.to_owned().into()), value);
        }
        Some(())
    })
}

fn replace<'i>(root: &mut DeTable<'i>, span: &Range<usize>, new: Option<Spanned<DeValue<'i>>>) -> Option<()> {
    visit(root, &mut |table| {
        let key = table.iter().find(|(_, value)| value.span().contains(&span.start))?.0.clone();
        table.remove(&key);
        // Only a number stands in, so a list or a word that was wrong goes in the next round.
        table.extend(new.clone().map(|value| (key, value)));
        Some(())
    })
}

fn supply(root: &mut Spanned<DeTable>, span: &Range<usize>, name: &str, round: usize) -> Option<()> {
    if *span == root.span() {
        let value = stand_in(round);
        root.get_mut().insert(Spanned::new(value.span(), name.to_owned().into()), value);
        return Some(());
    }
    replace(root.get_mut(), span, Some(stand_in(round)))
}
