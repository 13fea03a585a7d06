use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use precice_config::Role;
use robin_fsi_input::{Error, Result};

/// All that a run puts in its folder.
const ENTRIES: [&str; 13] = [
    "summary.json",
    "history.csv",
    "report.html",
    "case",
    "checkpoints",
    "fluid",
    "solid",
    "probes",
    "lines",
    "forces",
    "flows",
    "fluid.log",
    "solid.log",
];
/// The folders of CSV files that have the time in their first column.
pub const TABLE_KINDS: [&str; 4] = ["probes", "lines", "forces", "flows"];
/// How long the processes of a killed run may take to end.
const LAST_WRITES: Duration = Duration::from_secs(3);
/// Marks a folder as holding results, which `--overwrite` may delete.
pub const MARKER: &str = ".robin-fsi";

#[derive(Clone)]
pub struct Folder {
    path: PathBuf,
    /// Every process that writes here holds a shared lock on the marker.
    _lock: Option<Arc<File>>,
}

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
        if !path.join(MARKER).exists() {
            write_whole(&path.join(MARKER), b"This folder holds results of robin-fsi.\n")?;
        }
        let folder = Self::take(path)?;
        for entry in taken {
            if entry.is_dir() { fs::remove_dir_all(&entry) } else { fs::remove_file(&entry) }
                .map_err(unwritable(&entry))?;
        }
        Ok(folder)
    }

    /// The results in `wanted`, or else the last of `results`, `results-2`, ... in `beside`, if there are any.
    pub fn reopen(wanted: Option<&Path>, beside: &Path) -> Result<Option<Self>> {
        let number =
            |name: &str| if name == "results" { Some(1) } else { name.strip_prefix("results-")?.parse::<u32>().ok() };
        let names = fs::read_dir(beside.join("."))
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok());
        let last = names.filter_map(|name| Some((number(&name)?, beside.join(name)))).max().map(|last| last.1);
        wanted.map(Path::to_owned).or(last).filter(|path| path.join(MARKER).exists()).map(Self::take).transpose()
    }

    fn take(path: PathBuf) -> Result<Self> {
        let (marker, asked) = (path.join(MARKER), Instant::now());
        let lock = File::open(&marker).map_err(unwritable(&marker))?;
        // A file system without locks gives another error, and is trusted.
        while let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            if asked.elapsed() > LAST_WRITES {
                return Err(Error::in_file(&path, "is in use by another run")
                    .help("wait for it, or name another folder with --out"));
            }
            std::thread::sleep(crate::progress::POLL);
        }
        drop(lock.lock_shared());
        Ok(Self { path, _lock: Some(lock.into()) })
    }

    /// A folder that another process may have claimed, as `run` does for those that it starts.
    pub fn shared(path: &Path) -> Self {
        let lock = File::open(path.join(MARKER)).ok().filter(|lock| lock.try_lock_shared().is_ok());
        Self { path: path.to_owned(), _lock: lock.map(Arc::new) }
    }

    pub fn checkpoints(&self) -> PathBuf {
        self.path.join("checkpoints")
    }

    /// The CSV files of one of the [`TABLE_KINDS`], each with the name that its user gave it.
    pub fn tables(&self, kind: &str) -> Vec<(String, PathBuf)> {
        let files = fs::read_dir(self.path.join(kind)).into_iter().flatten().flatten();
        let named =
            |entry: fs::DirEntry| Some((given_name(entry.file_name().to_str()?.strip_suffix(".csv")?), entry.path()));
        let mut tables: Vec<_> = files.filter_map(named).collect();
        tables.sort();
        tables
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn case(&self) -> PathBuf {
        self.path.join("case")
    }

    pub fn side(&self, role: Role) -> PathBuf {
        self.path.join(role.name())
    }

    pub fn log(&self, name: &str) -> PathBuf {
        self.path.join(format!("{name}.log"))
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

/// The reverse of [`file_name`].
fn given_name(file: &str) -> String {
    let mut pieces = file.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let code = piece.split_at_checked(2).and_then(|(code, rest)| Some((u8::from_str_radix(code, 16).ok()?, rest)));
        let (byte, rest) = code.unwrap_or((b'%', piece));
        bytes.extend([byte].into_iter().chain(rest.bytes()));
    }
    String::from_utf8_lossy(&bytes).into_owned()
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

/// The same, for a file that must also outlast a power cut.
pub fn write_durably(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    write_with(path, |file| write(file).and_then(|()| file.flush()).and_then(|()| file.get_ref().sync_all()))?;
    // Not every system can do this for a folder.
    drop(File::open(path.with_file_name(".")).and_then(|folder| folder.sync_all()));
    Ok(())
}

pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |file| file.write_all(bytes))
}
