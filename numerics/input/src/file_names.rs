//! Turns the names that users give to probes, lines and forces into file names, and back.

/// Returns a file name for `name` that cannot leave its folder. Each byte of a special character becomes `%XX`.
pub fn escape_file_name(name: &str) -> String {
    let mut escaped = String::new();
    for (index, character) in name.char_indices() {
        let is_plain = character.is_alphanumeric() || character == '_';
        let is_inner_punctuation = index > 0 && "-. ".contains(character);
        if is_plain || is_inner_punctuation {
            escaped.push(character);
        } else {
            for byte in character.to_string().bytes() {
                escaped += &format!("%{byte:02X}");
            }
        }
    }
    escaped
}

/// Reverses [`escape_file_name`]. A `%` without two hexadecimal digits after it stays as it is.
pub fn unescape_file_name(file_name: &str) -> String {
    let mut pieces = file_name.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        if let Some((digits, rest)) = piece.split_at_checked(2)
            && let Ok(byte) = u8::from_str_radix(digits, 16)
        {
            bytes.push(byte);
            bytes.extend(rest.bytes());
        } else {
            bytes.push(b'%');
            bytes.extend(piece.bytes());
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_in_its_folder_and_can_be_read_back() {
        assert_eq!(escape_file_name("../tip"), "%2E.%2Ftip");
        for name in ["tip", "../tip", "50% é/\\", "-a b.c", "→"] {
            assert_eq!(unescape_file_name(&escape_file_name(name)), name);
        }
    }
}
