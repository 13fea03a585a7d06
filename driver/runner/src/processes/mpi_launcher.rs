//! Builds the command that starts a participant's ranks for `run --ranks`.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use precice_config::Role;
use robin_fsi_case::Case;
use robin_fsi_input::{Error, Result};

use crate::rank_checks::check_before_launch;
use crate::rank_counts::RankCounts;
use crate::ranks::require_mpi;
use crate::threads::core_count;

/// A user may try this many more ranks than there are cores. Beyond that, a slip in `--ranks` could stall the machine.
const MOST_EXTRA_RANKS: u64 = 16;

pub struct MpiLauncher {
    program: String,
    arguments: Vec<String>,
    pub counts: RankCounts,
}

/// A launcher's command line, which lacks only the program to start.
pub struct LaunchCommand(Command);

impl LaunchCommand {
    pub fn with_program(mut self, program: &Path) -> Command {
        self.0.arg(program);
        self.0
    }
}

impl MpiLauncher {
    /// Checks that `case` can run on these ranks. `command_line` is the argument of `--launcher`.
    pub fn new(command_line: &str, counts: RankCounts, case: &Case) -> Result<Self> {
        require_mpi()?;
        for role in [Role::Fluid, Role::Solid] {
            let Some(count) = counts.of(role) else { continue };
            let Some(participant) = case.participant(role) else {
                return Err(Error::new(format!("--ranks names the {}, which is another code", role.name()))
                    .help("start its ranks in its run.sh"));
            };
            if let Some(config) = &case.config {
                check_before_launch(participant, config, count as usize)?;
            }
        }
        let Some(mut arguments) = shlex::split(command_line) else {
            return Err(Error::new("--launcher has an open quote").help("close it"));
        };
        if arguments.is_empty() {
            return Err(Error::new("--launcher is empty").help("name a program, such as mpirun or srun"));
        }
        let mut program = arguments.remove(0);
        if program.contains('/') {
            // The launcher starts in the participant's folder.
            program = std::path::absolute(&program).map_err(Error::new)?.display().to_string();
        }
        Ok(Self { program, arguments, counts })
    }

    /// Returns `None` if the participant is a plain process.
    pub(super) fn command(&self, role: Role) -> Option<LaunchCommand> {
        let mut command = Command::new(&self.program);
        let count = self.counts.of(role)?;
        if Path::new(&self.program).ends_with("srun") {
            let job_nodes = std::env::var("SLURM_JOB_NUM_NODES").ok().and_then(|nodes| nodes.parse().ok());
            command.args(slurm_defaults(count.into(), job_nodes));
        }
        // The user's own options come later, and so take precedence.
        command.args(&self.arguments).arg("-n").arg(count.to_string());
        self.set_open_mpi_defaults(&mut command, role);
        // A launcher answers Ctrl-C by ending its ranks before they have a checkpoint, so it must not get that signal.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        Some(LaunchCommand(command))
    }

    fn set_open_mpi_defaults(&self, command: &mut Command, role: Role) {
        // Two launchers know nothing of each other. They would bind to the same cores, and race for one session folder.
        let session_folder = std::env::temp_dir().join(format!("robin-fsi-{}-{}", std::process::id(), role.name()));
        // Open MPI 4 reads the variables that begin with OMPI, and the launcher of Open MPI 5 those that begin with PRTE.
        set_default_variable(command, "PRTE_MCA_hwloc_default_binding_policy", "none");
        set_default_variable(command, "OMPI_MCA_hwloc_base_binding_policy", "none");
        set_default_variable(command, "OMPI_MCA_orte_top_session_dir", session_folder);
        // Plain processes do without a session folder, but a launcher cannot.
        command.env_remove("OMPI_MCA_orte_create_session_dirs");

        let flag = |is_on: bool| if is_on { "1" } else { "0" };
        let cores = core_count() as u64;
        let may_oversubscribe = self.counts.total() <= cores + MOST_EXTRA_RANKS;
        set_default_variable(command, "OMPI_MCA_rmaps_base_oversubscribe", flag(may_oversubscribe));
        if may_oversubscribe {
            set_default_variable(command, "PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe");
        }
        set_default_variable(command, "OMPI_MCA_mpi_yield_when_idle", flag(self.counts.total() > cores));
        // A launcher that has too few cores must be able to say so.
        set_default_variable(command, "OMPI_MCA_orte_execute_quiet", flag(may_oversubscribe));
        set_default_variable(command, "OMP_NUM_THREADS", "1");
    }
}

/// The options that let two steps of a Slurm job run side by side, and end a step when one of its ranks fails.
///
/// A step inherits the job's number of nodes, and would wait for a free core on each of them. A range lets it take those
/// that the other step has left.
fn slurm_defaults(ranks: u64, job_nodes: Option<u64>) -> Vec<String> {
    let nodes = job_nodes.map(|nodes| format!("--nodes=1-{}", nodes.min(ranks)));
    ["--exact", "--kill-on-bad-exit"].map(String::from).into_iter().chain(nodes).collect()
}

/// Sets an environment variable for `command`, unless the user has set it.
pub fn set_default_variable(command: &mut Command, name: &str, value: impl AsRef<OsStr>) {
    if std::env::var_os(name).is_none() {
        command.env(name, value);
    }
}
