//! The line that starts a card of a deck, such as `*NODE, NSET=all`.

pub struct KeywordLine<'a> {
    /// The keyword in capitals and without spaces, as in `*ENDSTEP`.
    pub keyword: String,
    cells: &'a [&'a str],
}

impl<'a> KeywordLine<'a> {
    /// `cells` are the parts of the line between its commas.
    pub fn new(cells: &'a [&'a str]) -> Self {
        Self { keyword: cells[0].replace(' ', "").to_uppercase(), cells }
    }

    /// The value of the parameter `name`. It is empty for a parameter without `=`.
    pub fn parameter(&self, name: &str) -> Option<&'a str> {
        self.cells[1..].iter().find_map(|cell| {
            let (key, value) = cell.split_once('=').unwrap_or((cell, ""));
            key.trim().eq_ignore_ascii_case(name).then(|| value.trim().trim_matches('"'))
        })
    }

    /// The value of the parameter `name`. The error is a message.
    pub fn required(&self, name: &str) -> Result<&'a str, String> {
        self.parameter(name).ok_or_else(|| format!("{} has no {name}", self.cells[0]))
    }
}
