//! The file format of a checkpoint, which holds lists of numbers by name.
//!
//! The first line names the format and its version. The second is a JSON object with the length of each list. Then come
//! the lists as little-endian doubles, in the byte order of their names, and last the CRC-32 of all that went before.

use std::collections::BTreeMap;
use std::path::Path;

use robin_fsi_input::{Error, Result, read_bytes};

use crate::files::write_durably;

const MAGIC: &str = "robin-fsi checkpoint ";
const VERSION: u32 = 1;
/// This limit is more than the largest mesh needs.
const MAX_FILE_BYTES: u64 = 8 << 30;

/// The contents of one participant's checkpoint. The runner decides what the names mean.
#[derive(Debug, Default, PartialEq)]
pub struct Checkpoint {
    lists: BTreeMap<String, Vec<f64>>,
}

impl Checkpoint {
    pub fn read(path: &Path) -> Result<Self> {
        Self::decode(&read_bytes(path, MAX_FILE_BYTES)?).map_err(|fault| Error::in_file(path, fault))
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        write_durably(path, &self.encode())
    }

    pub fn add_list(&mut self, name: impl Into<String>, values: Vec<f64>) {
        self.lists.insert(name.into(), values);
    }

    pub fn add_number(&mut self, name: impl Into<String>, value: f64) {
        self.add_list(name, vec![value]);
    }

    /// The list called `name`, which is empty if the checkpoint has none.
    pub fn list(&self, name: &str) -> &[f64] {
        self.lists.get(name).map_or(&[], Vec::as_slice)
    }

    /// The number called `name`, which is zero if the checkpoint has none.
    pub fn number(&self, name: &str) -> f64 {
        self.list(name).first().copied().unwrap_or(0.0)
    }

    /// The lists whose names start with `prefix`, each with the rest of its name.
    pub fn lists_under<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = (&'a str, &'a [f64])> {
        self.lists.iter().filter_map(move |(name, values)| Some((name.strip_prefix(prefix)?, values.as_slice())))
    }

    fn encode(&self) -> Vec<u8> {
        let lengths: serde_json::Value = self.lists.iter().map(|(name, list)| (name.as_str(), list.len())).collect();
        let mut bytes = format!("{MAGIC}{VERSION}\n{lengths}\n").into_bytes();
        for list in self.lists.values() {
            bytes.extend(list.iter().flat_map(|value| value.to_le_bytes()));
        }
        let checksum = crc32fast::hash(&bytes);
        bytes.extend(checksum.to_le_bytes());
        bytes
    }

    /// The error completes a sentence that starts with the file's name.
    fn decode(bytes: &[u8]) -> std::result::Result<Self, &'static str> {
        const DAMAGED: &str = "is damaged";
        let (body, checksum) = bytes.split_last_chunk().ok_or(DAMAGED)?;
        let mut sections = body.splitn(3, |&byte| byte == b'\n');
        let version = sections.next().and_then(version_in_line).ok_or("is no checkpoint")?;
        if version > VERSION {
            return Err("is from a later version of robin-fsi");
        }
        if crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
            return Err(DAMAGED);
        }
        let length_line = sections.next().ok_or(DAMAGED)?;
        let lengths: BTreeMap<String, usize> = serde_json::from_slice(length_line).or(Err(DAMAGED))?;
        let (mut doubles, _) = sections.next().ok_or(DAMAGED)?.as_chunks::<8>();
        let mut checkpoint = Self::default();
        for (name, length) in lengths {
            let list = doubles.split_off(..length).ok_or(DAMAGED)?;
            checkpoint.add_list(name, list.iter().map(|&value| f64::from_le_bytes(value)).collect());
        }
        Ok(checkpoint)
    }
}

fn version_in_line(line: &[u8]) -> Option<u32> {
    str::from_utf8(line).ok()?.strip_prefix(MAGIC)?.parse().ok()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn sample() -> Checkpoint {
        let mut checkpoint = Checkpoint::default();
        checkpoint.add_list("a\n\"", vec![1.5, f64::INFINITY]);
        checkpoint.add_list("b", vec![10.0; 9]);
        checkpoint
    }

    #[test]
    fn a_checkpoint_reads_back_but_not_from_a_later_version() {
        let mut bytes = sample().encode();
        assert_eq!(Checkpoint::decode(&bytes), Ok(sample()));
        bytes[MAGIC.len()] = b'2';
        assert!(Checkpoint::decode(&bytes).unwrap_err().contains("later version"));
    }

    fn seeded() -> ProptestConfig {
        ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 5000, failure_persistence: None, ..Default::default() }
    }

    proptest! {
        #![proptest_config(seeded())]
        #[test]
        fn damage_is_noticed_and_a_forged_checksum_does_no_harm(
            start in 0..130_usize,
            replacement in "[0-9\n\"{}:,-]{0,21}",
            is_truncated: bool,
        ) {
            let mut bytes = sample().encode();
            let end = if is_truncated { bytes.len() } else { start + 1 };
            bytes.splice(start..end, replacement.bytes());
            prop_assert!(bytes == sample().encode() || Checkpoint::decode(&bytes).is_err());

            bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
            let numbers = Checkpoint::decode(&bytes).map_or(0, |read| read.lists.values().map(Vec::len).sum());
            prop_assert!(8 * numbers <= bytes.len());
        }
    }
}
