//! Runs a participant on MPI ranks, and compares all that two runs have recorded.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

use super::{BINARY, Results, Sandbox, assert_near, succeeded};

/// Lets Open MPI run anywhere that tests do, and keeps it off the network.
pub const ON_THIS_MACHINE: [(&str, &str); 9] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ("OMP_NUM_THREADS", "1"),
];

/// Cargo's settings turn them off for plain processes, but a launcher needs them.
const SESSION_FOLDERS: &str = "OMPI_MCA_orte_create_session_dirs";

impl Sandbox {
    pub fn mpirun(&self, ranks: usize, arguments: &[&str], set: &[&str]) -> Command {
        static LAUNCHES: AtomicU32 = AtomicU32::new(0);
        let session = format!("robin-fsi-test-{}-{}", std::process::id(), LAUNCHES.fetch_add(1, Ordering::Relaxed));
        let mut command = Command::new("mpirun");
        command
            .args(["--timeout", "200", "-n", &ranks.to_string(), BINARY])
            .args(self.command(arguments, set).get_args());
        command.envs(ON_THIS_MACHINE).env("OMPI_MCA_orte_top_session_dir", std::env::temp_dir().join(session));
        command.env_remove(SESSION_FOLDERS).current_dir(self.path("")).stdin(Stdio::null());
        command
    }

    pub fn solve_on(&self, ranks: usize, arguments: &[&str], set: &[&str]) -> Results {
        let out = self.next_folder();
        succeeded(self.mpirun(ranks, arguments, set).args(["--out", &out]).output().unwrap());
        self.results(&out)
    }

    /// The message of ranks that must all fail, and say so once.
    pub fn fail_on(&self, ranks: usize, arguments: &[&str], set: &[&str]) -> String {
        let output = self.mpirun(ranks, arguments, set).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), message.matches("error: ").count()), (Some(1), 1), "{message}");
        message
    }
}

/// The numbers of each file by quantity, with a vector's components together, and without the work done.
fn quantities(folder: &Path) -> BTreeMap<(String, String), Vec<f64>> {
    let mut files = vec![folder.join("history.csv")];
    for kind in ["probes", "lines", "forces", "flows"] {
        files.extend(fs::read_dir(folder.join(kind)).into_iter().flatten().map(|entry| entry.unwrap().path()));
    }
    let mut quantities = BTreeMap::<_, Vec<f64>>::new();
    for file in files {
        let name = file.strip_prefix(folder).unwrap().display().to_string();
        for title in fs::read_to_string(&file).unwrap().lines().next().unwrap().split(',') {
            let quantity = match title.rsplit_once('_') {
                Some((_, "solves" | "iterations" | "factorisations" | "seconds")) => continue,
                Some((field, "x" | "y" | "z")) => field,
                _ if ["drag", "lift", "side"].contains(&title) => "force",
                _ => title,
            };
            quantities.entry((name.clone(), quantity.to_owned())).or_default().extend(super::column(&file, title));
        }
    }
    quantities
}

#[track_caller]
pub fn assert_agree(found: &Results, serial: &Results, tolerance: f64) {
    let [found_numbers, serial_numbers] = [found, serial].map(|results| quantities(&results.path));
    assert!(found_numbers.keys().eq(serial_numbers.keys()));
    for (name, expected) in &serial_numbers {
        let gap = super::difference(&found_numbers[name], expected);
        assert!(gap < tolerance || found_numbers[name] == *expected, "{name:?}: {gap}");
    }
    let [found, serial] = [found, serial].map(Results::summary);
    for side in ["fluid", "solid"] {
        ["status", "windows", "cells", "unknowns", "method"]
            .iter()
            .for_each(|key| assert_eq!(found[side][key], serial[side][key]));
        for (norm, error) in serial[side]["errors"].as_object().into_iter().flatten() {
            assert_near(found[side]["errors"][norm].as_f64().unwrap(), error.as_f64().unwrap(), tolerance);
        }
    }
}
