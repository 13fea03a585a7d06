//! The file of a checkpoint: lists of numbers, by name.
//!
//! After a first line that names the format and its version, a line of JSON gives the length of each list. Then come
//! their little-endian doubles, in the order of the names' bytes, and the CRC-32 of all that.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use robin_fsi_input::{Error, Result, read_bytes};

use crate::output::write_durably;

const MAGIC: &str = "robin-fsi checkpoint ";
const VERSION: u32 = 1;
/// More than the largest mesh needs.
const MAX_FILE_BYTES: u64 = 8 << 30;

#[derive(Debug, Default, PartialEq)]
pub struct Archive(pub BTreeMap<String, Vec<f64>>);

impl Archive {
    pub fn add(&mut self, name: impl Into<String>, values: &[f64]) {
        self.0.insert(name.into(), values.to_vec());
    }

    pub fn list(&self, name: &str) -> &[f64] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn number(&self, name: &str) -> f64 {
        self.list(name).first().copied().unwrap_or(0.0)
    }

    /// The lists whose names start with `prefix`, without it.
    pub fn under<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = (&'a str, &'a [f64])> {
        self.0.iter().filter_map(move |(name, values)| Some((name.strip_prefix(prefix)?, &values[..])))
    }

    fn encode(&self) -> Vec<u8> {
        let lengths: serde_json::Value = self.0.iter().map(|(name, values)| (name.as_str(), values.len())).collect();
        let mut bytes = format!("{MAGIC}{VERSION}\n{lengths}\n").into_bytes();
        self.0.values().for_each(|values| bytes.extend(values.iter().flat_map(|value| value.to_le_bytes())));
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    fn decode(bytes: &[u8]) -> std::result::Result<Self, &'static str> {
        const DAMAGED: &str = "is damaged";
        let (body, sum) = bytes.split_last_chunk().ok_or(DAMAGED)?;
        let mut parts = body.splitn(3, |&byte| byte == b'\n');
        let version = parts.next().and_then(|line| str::from_utf8(line).ok()?.strip_prefix(MAGIC)?.parse::<u32>().ok());
        if version.ok_or("is no checkpoint")? > VERSION {
            return Err("is from a later version of robin-fsi");
        } else if crc32fast::hash(body) != u32::from_le_bytes(*sum) {
            return Err(DAMAGED);
        }
        let lengths: BTreeMap<String, usize> = serde_json::from_slice(parts.next().ok_or(DAMAGED)?).or(Err(DAMAGED))?;
        let mut rest = parts.next().ok_or(DAMAGED)?.as_chunks().0;
        let take = |(name, length): (String, usize)| {
            let values = rest.split_off(..length).ok_or(DAMAGED)?;
            Ok((name, values.iter().map(|&value| f64::from_le_bytes(value)).collect()))
        };
        lengths.into_iter().map(take).collect::<std::result::Result<_, _>>().map(Self)
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        write_durably(path, |file| file.write_all(&self.encode()))
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::decode(&read_bytes(path, MAX_FILE_BYTES)?).map_err(|fault| Error::in_file(path, fault))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn sample() -> Archive {
        Archive([("a\n\"".to_owned(), vec![1.5, f64::INFINITY]), ("b".to_owned(), vec![10.0; 9])].into())
    }

    #[test]
    fn it_reads_back_but_not_from_a_later_version() {
        let mut bytes = sample().encode();
        assert_eq!(Archive::decode(&bytes), Ok(sample()));
        bytes[MAGIC.len()] = b'2';
        assert!(Archive::decode(&bytes).unwrap_err().contains("later version"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 5000, failure_persistence: None, ..Default::default() })]
        #[test]
        fn damage_is_noticed_and_a_forged_sum_does_no_harm(place in 0..130_usize, patch in "[0-9\n\"{}:,-]{0,21}", cut: bool) {
            let mut bytes = sample().encode();
            bytes.splice(place..if cut { bytes.len() } else { place + 1 }, patch.bytes());
            prop_assert!(bytes == sample().encode() || Archive::decode(&bytes).is_err());
            bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
            let numbers = Archive::decode(&bytes).map_or(0, |archive| archive.0.values().map(Vec::len).sum());
            prop_assert!(8 * numbers <= bytes.len());
        }
    }
}
