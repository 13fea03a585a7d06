use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use precice_config::Role;
use robin_fsi_input::{Error, Result};

/// All that a run puts in its folder.
const ENTRIES: [&str; 10] =
    ["summary.json", "history.csv", "case", "fluid", "solid", "probes", "lines", "forces", "fluid.log", "solid.log"];
/// Marks a folder as holding results, which `--overwrite` may delete.
pub const MARKER: &str = ".robin-fsi";

#[derive(Clone)]
pub struct Folder(PathBuf);

impl Folder {
    /// Takes the folder `wanted`, or else the first free of `results`, `results-2`, ... in `beside`.
    /// Earlier results are deleted only with `overwrite`, and never if they hold one of the run's `inputs`.
    pub fn claim<'a>(
        wanted: Option<&Path>,
        beside: &Path,
        overwrite: bool,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Self> {
        let path = match wanted {
            Some(path) => path.to_owned(),
            None if overwrite => beside.join("results"),
            None => first_free(beside)?,
        };
        let taken: Vec<PathBuf> = ENTRIES.iter().map(|entry| path.join(entry)).filter(|entry| entry.exists()).collect();
        match taken.first() {
            Some(entry) if !path.join(MARKER).exists() => {
                return Err(
                    Error::in_file(entry, "is in the way of the results").help("name another folder with --out")
                );
            }
            Some(_) if !overwrite => {
                return Err(Error::in_file(&path, "holds earlier results")
                    .help("name another folder with --out, or add --overwrite"));
            }
            _ => {}
        }
        let doomed: Vec<PathBuf> = taken.iter().filter_map(|entry| entry.canonicalize().ok()).collect();
        let is_doomed =
            |input: &&Path| input.canonicalize().is_ok_and(|input| doomed.iter().any(|d| input.starts_with(d)));
        if let Some(input) = inputs.into_iter().find(is_doomed) {
            return Err(Error::in_file(input, "would be deleted with the earlier results")
                .help("name another folder with --out"));
        }
        for entry in taken {
            if entry.is_dir() { fs::remove_dir_all(&entry) } else { fs::remove_file(&entry) }
                .map_err(unwritable(&entry))?;
        }
        write_whole(&path.join(MARKER), b"This folder holds results of robin-fsi.\n")?;
        Ok(Self(path))
    }

    /// The folder that `run` has claimed for the processes it starts.
    pub fn of_supervisor(path: &Path) -> Self {
        Self(path.to_owned())
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn case(&self) -> PathBuf {
        self.0.join("case")
    }

    pub fn side(&self, role: Role) -> PathBuf {
        self.0.join(role.name())
    }

    pub fn log(&self, name: &str) -> PathBuf {
        self.0.join(format!("{name}.log"))
    }

    /// Whether the participant has met its peers.
    pub fn has_started(&self, role: Role) -> bool {
        self.side(role).join(super::history::FILE).exists()
    }
}

/// Creating the folder claims it, so runs that start together get one each.
fn first_free(beside: &Path) -> Result<PathBuf> {
    let (mut path, mut number) = (beside.join("results"), 1);
    loop {
        match fs::create_dir(&path) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => number += 1,
            outcome => return outcome.map_err(unwritable(&path)).map(|()| path),
        }
        path = beside.join(format!("results-{number}"));
    }
}

/// A user's name as a file name that stays in its folder: what is not plain is written as %XX.
pub fn file_name(name: &str) -> String {
    let plain = |(index, c): (usize, char)| match c {
        _ if c.is_alphanumeric() || c == '_' || index > 0 && "-. ".contains(c) => c.to_string(),
        _ => c.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(),
    };
    name.char_indices().map(plain).collect()
}

pub fn unwritable(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| {
        Error::in_file(path, format!("cannot be written: {cause}")).help("check the folder's rights and the free space")
    }
}

pub fn create(path: &Path) -> io::Result<File> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create(path)
}

/// Writes a file under another name and then renames it, so that no reader meets half of it.
pub fn write_with(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    let partial = path.with_added_extension("partial");
    let attempt = || {
        let mut file = BufWriter::with_capacity(1 << 16, create(&partial)?);
        write(&mut file)?;
        file.flush()?;
        fs::rename(&partial, path)
    };
    attempt().inspect_err(|_| drop(fs::remove_file(&partial))).map_err(unwritable(path))
}

pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |file| file.write_all(bytes))
}
