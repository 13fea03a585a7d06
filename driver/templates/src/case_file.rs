//! One file of a new case, as the tutorials and the starter case hand it to the command.

/// A file that `robin-fsi new` is to write.
pub struct CaseFile {
    /// The path of the file, relative to the case's folder.
    pub path: String,
    pub contents: Vec<u8>,
}

impl CaseFile {
    pub(crate) fn new(path: &str, contents: impl Into<Vec<u8>>) -> Self {
        Self { path: path.to_owned(), contents: contents.into() }
    }

    /// Whether the file is a script, which needs the permission to be executed.
    pub fn is_executable(&self) -> bool {
        self.path.ends_with(".sh")
    }
}
