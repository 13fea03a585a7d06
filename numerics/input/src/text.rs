//! Reads input files within a size limit, and decodes the encodings that editors on Windows write.

use std::fs;
use std::path::Path;

use crate::error::{Error, Result};

/// The size of the largest settings file.
const MAX_TEXT_BYTES: u64 = 16 << 20;

/// Reads a regular file of at most `limit` bytes.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::in_file(path, format!("cannot be read: {cause}")).help("check the path");
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(Error::in_file(path, "is not a file").help("check the path"));
    }
    if metadata.len() > limit {
        let message = format!("has {} bytes, and the limit for such a file is {limit}", metadata.len());
        return Err(Error::in_file(path, message).help("check that this is the right file"));
    }
    fs::read(path).map_err(unreadable)
}

/// Reads a settings file in UTF-8, or in UTF-16 with a byte-order mark.
pub fn read_text(path: &Path) -> Result<String> {
    String::from_utf8(decode(path, read_bytes(path, MAX_TEXT_BYTES)?)?).map_err(|fault| {
        let valid = &fault.as_bytes()[..fault.utf8_error().valid_up_to()];
        let line = valid.iter().filter(|&&byte| byte == b'\n').count() + 1;
        Error::in_file(path, format!("line {line} is not valid UTF-8")).help("save the file as UTF-8")
    })
}

/// Drops a byte-order mark, and turns the UTF-16 that one announces into UTF-8. Other bytes pass unchanged.
pub fn decode(path: &Path, bytes: Vec<u8>) -> Result<Vec<u8>> {
    let (decode_unit, body): (fn([u8; 2]) -> u16, _) = match bytes.as_slice() {
        [0xEF, 0xBB, 0xBF, body @ ..] => return Ok(body.to_vec()),
        [0xFF, 0xFE, body @ ..] => (u16::from_le_bytes, body),
        [0xFE, 0xFF, body @ ..] => (u16::from_be_bytes, body),
        // ASCII letters that alternate with zeros are UTF-16.
        [0, 1..=127, 0, 1..=127, ..] | [1..=127, 0, 1..=127, 0, ..] => {
            return Err(Error::in_file(path, "looks like UTF-16 with no byte-order mark").help("save it as UTF-8"));
        }
        _ => return Ok(bytes),
    };
    let (pairs, rest) = body.as_chunks();
    let units: Vec<u16> = pairs.iter().map(|&pair| decode_unit(pair)).collect();
    match String::from_utf16(&units) {
        Ok(text) if rest.is_empty() => Ok(text.into_bytes()),
        _ => Err(Error::in_file(path, "is not valid UTF-16").help("save the file as UTF-8")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marked_encodings_give_the_same_text() {
        let text = "name = \"entrée\"";
        let marked = format!("\u{feff}{text}");
        let little = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [marked.clone().into_bytes(), little, big] {
            assert_eq!(decode(Path::new("a"), bytes).unwrap(), text.as_bytes());
        }
    }
}
