//! Quotes the names from a user's mesh, which may hold any character, for the TOML text of a starter case.

/// A string or a list of strings as a TOML value. TOML writes them as JSON does, except that it also escapes DEL.
pub fn toml_value(value: &(impl serde::Serialize + ?Sized)) -> String {
    serde_json::to_string(value).unwrap_or_default().replace('\u{7f}', "\\u007f")
}

/// One name as a string, and any other number of names as a list.
pub fn toml_names(names: &[String]) -> String {
    match names {
        [name] => toml_value(name),
        _ => toml_value(names),
    }
}

/// A name as a key in a table's header. It is quoted only if it must be.
pub fn toml_key(name: &str) -> String {
    let is_bare = |character: char| character.is_ascii_alphanumeric() || character == '_' || character == '-';
    if !name.is_empty() && name.chars().all(is_bare) { name.to_owned() } else { toml_value(name) }
}
