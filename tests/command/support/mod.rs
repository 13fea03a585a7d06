//! Runs the command in a folder of its own, and reads what it writes.

pub mod alone;
pub mod calculix;
pub mod dirichlet_neumann;
pub mod manufactured;
pub mod ranks;
pub mod tube;

use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::rc::Rc;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_robin-fsi");
pub const FLUID: &str = "case/fluid-robin/fluid.toml";
pub const SOLID: &str = "case/solid-robin/solid.toml";
pub const XML: &str = "case/precice-config.xml";
pub const GEOMETRY: &str = "case/geometry.toml";

/// Makes the pressure wave small: 60 by 5 and 60 by 1 squares, and 30 windows.
pub const SMALL: [&str; 2] = ["mesh.refinement=0.2", "time.end=0.003"];

pub struct Sandbox {
    folder: Rc<TempDir>,
    runs: Cell<u32>,
}

impl Sandbox {
    pub fn empty() -> Self {
        Self { folder: tempfile::Builder::new().prefix("robin fsi é").tempdir().unwrap().into(), runs: Cell::new(0) }
    }

    /// With the tutorial in the folder `case`.
    pub fn with(tutorial: &str) -> Self {
        let sandbox = Self::empty();
        sandbox.succeed(&["new", tutorial, "case"]);
        sandbox
    }

    /// With a copy of a folder of `tests/cases` in the folder `case`.
    pub fn with_case(name: &str) -> Self {
        let sandbox = Self::empty();
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(name);
        succeeded(Command::new("cp").arg("-R").arg(source).arg(sandbox.path("case")).output().unwrap());
        sandbox
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.folder.path().join(file)
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    pub fn write(&self, file: &str, text: impl AsRef<[u8]>) {
        fs::write(self.path(file), text).unwrap();
    }

    /// Makes a participant's folder whose `run.sh` is `script`.
    pub fn external(&self, folder: &str, script: &str) {
        fs::create_dir_all(self.path(folder)).unwrap();
        // Written by another process: a file that one thread has open when another forks cannot be run.
        let write = "printf '#!/bin/sh\\n%s\\n' \"$0\" > run.sh && chmod +x run.sh";
        succeeded(Command::new("sh").args(["-c", write, script]).current_dir(self.path(folder)).output().unwrap());
    }

    /// Replaces every `old` in `file`, and returns the line of the first.
    pub fn edit(&self, file: &str, old: &str, new: &str) -> usize {
        let text = self.read(file);
        let start = text.find(old).unwrap_or_else(|| panic!("{file} has no {old}"));
        self.write(file, text.replace(old, new));
        text[..start].matches('\n').count() + 1
    }

    pub fn command(&self, arguments: &[&str], set: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.current_dir(self.folder.path()).args(arguments).args(set.iter().flat_map(|change| ["--set", change]));
        command.envs(ranks::ON_THIS_MACHINE);
        command
    }

    pub fn succeed(&self, arguments: &[&str]) -> String {
        succeeded(self.command(arguments, &[]).output().unwrap())
    }

    /// The message of a command that must fail cleanly.
    pub fn fail(&self, arguments: &[&str], set: &[&str]) -> String {
        let output = self.command(arguments, set).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(1), "{arguments:?} {set:?}: {message}");
        assert!(message.starts_with("error: ") && !message.contains("panicked"), "{message}");
        message
    }

    fn next_folder(&self) -> String {
        format!("out-{}", self.runs.replace(self.runs.get() + 1))
    }

    /// Runs a subcommand that takes `--out`.
    pub fn solve(&self, arguments: &[&str], set: &[&str]) -> Results {
        let out = self.next_folder();
        succeeded(self.command(arguments, set).args(["--out", &out]).output().unwrap());
        self.results(&out)
    }

    pub fn results(&self, folder: &str) -> Results {
        Results { path: self.path(folder), _kept: self.folder.clone() }
    }

    pub fn run(&self, set: &[&str]) -> Results {
        self.solve(&["run", "case"], set)
    }
}

pub fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub struct Results {
    path: PathBuf,
    _kept: Rc<TempDir>,
}

impl Results {
    pub fn summary(&self) -> Value {
        serde_json::from_slice(&fs::read(self.path.join("summary.json")).unwrap()).unwrap()
    }

    pub fn verdict(&self) -> String {
        self.summary()["verdict"].to_string()
    }

    pub fn solves_per_window(&self) -> f64 {
        self.count("fluid", "solves") as f64 / self.count("fluid", "windows") as f64
    }

    pub fn column(&self, file: &str, title: &str) -> Vec<f64> {
        column(&self.path.join(file), title)
    }

    pub fn last(&self, file: &str, title: &str) -> f64 {
        *self.column(file, title).last().unwrap()
    }

    /// An error norm, such as `fluid.velocity_l2`.
    pub fn error(&self, name: &str) -> f64 {
        let (side, norm) = name.split_once('.').unwrap();
        self.summary()[side]["errors"][norm].as_f64().unwrap()
    }

    pub fn count(&self, side: &str, what: &str) -> u64 {
        self.summary()[side][what].as_u64().unwrap()
    }
}

pub fn column(path: &Path, title: &str) -> Vec<f64> {
    let text = fs::read_to_string(path).unwrap();
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    let index = rows[0].iter().position(|&cell| cell == title).unwrap_or_else(|| panic!("no {title} in {:?}", rows[0]));
    assert!(rows.iter().all(|row| row.len() == rows[0].len()), "{} has a broken row", path.display());
    rows[1..].iter().map(|row| row[index].parse().unwrap()).collect()
}

/// The L² norm of the difference, relative to that of `reference`.
pub fn difference(found: &[f64], reference: &[f64]) -> f64 {
    assert_eq!(found.len(), reference.len());
    let squares: f64 = found.iter().zip(reference).map(|(a, b)| (a - b).powi(2)).sum();
    (squares / reference.iter().map(|b| b * b).sum::<f64>()).sqrt()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found} is not within {share} of {expected}");
}

#[track_caller]
pub fn assert_mentions(message: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(message.contains(part), "no `{part}` in:\n{message}"));
}

/// A column of a file in `reference/`.
pub fn reference(file: &str, title: &str) -> Vec<f64> {
    column(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/command/reference").join(file), title)
}

pub fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !condition() {
        assert!(Instant::now() < deadline, "waited in vain");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// The place of another program, from the environment.
pub fn setting(name: &str) -> PathBuf {
    std::env::var_os(name).unwrap_or_else(|| panic!("set {name}")).into()
}
