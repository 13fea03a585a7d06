//! Reads the files of a mesh, which may be compressed by gzip and in any encoding that `decode` knows.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use robin_fsi_input::{Error, Result, decode, read_bytes};

use crate::limits::MAX_FILE_BYTES;

const GZIP_SIGNATURE: [u8; 2] = [0x1f, 0x8b];
/// So many bytes tell a file's format, even behind a long comment.
const START_BYTES: u64 = 1 << 16;

/// The content of the file at `path`.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = read_bytes(path, MAX_FILE_BYTES)?;
    if bytes.starts_with(&GZIP_SIGNATURE) {
        let mut content = Vec::new();
        let outcome = MultiGzDecoder::new(&bytes[..]).take(MAX_FILE_BYTES).read_to_end(&mut content);
        outcome.map_err(|cause| damaged(path, format!("cannot be decompressed: {cause}")))?;
        bytes = content;
    }
    decode(path, bytes)
}

/// The beginning of what [`read_file`] returns. A folder has none.
pub fn read_start(path: &Path) -> Result<Vec<u8>> {
    if path.is_dir() {
        return Ok(Vec::new());
    }
    let unreadable = |cause| Error::in_file(path, format!("cannot be read: {cause}")).help("check the path");
    let mut start = Vec::new();
    File::open(path).and_then(|file| file.take(START_BYTES).read_to_end(&mut start)).map_err(unreadable)?;
    if start.starts_with(&GZIP_SIGNATURE) {
        let mut content = Vec::new();
        // The stream breaks off, because this is only its beginning.
        drop(MultiGzDecoder::new(&start[..]).take(START_BYTES).read_to_end(&mut content));
        start = content;
    }
    decode(path, start)
}

/// Whether `bytes` contain `word`.
pub fn contains(bytes: &[u8], word: &str) -> bool {
    memchr::memmem::find(bytes, word.as_bytes()).is_some()
}

/// The number of the line in which the byte at `offset` lies.
pub fn line_at(bytes: &[u8], offset: usize) -> usize {
    memchr::memchr_iter(b'\n', &bytes[..offset.min(bytes.len())]).count() + 1
}

/// The entries of `folder`, sorted by name, without hidden ones.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut files: Vec<PathBuf> = visible.map(|entry| entry.path()).collect();
    files.sort();
    files
}

/// The error for a file that breaks the rules of its format.
pub fn damaged(path: &Path, message: impl std::fmt::Display) -> Error {
    Error::in_file(path, message).help("the file is cut short or damaged: write it again")
}
