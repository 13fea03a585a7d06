//! Starts a participant's ranks for `run`.

use std::path::Path;
use std::process::Command;

use precice_config::Role;
use robin_fsi_input::{Error, Result};

use super::Split;
use crate::case::Case;

/// How many more ranks than cores may be tried out. Beyond that, a slip in `--ranks` would swamp the machine.
const MOST_EXTRA_RANKS: u64 = 16;

pub struct Launcher {
    /// The program and its first arguments.
    words: Vec<String>,
    pub split: Split,
}

impl Launcher {
    pub fn new(command: &str, split: Split, case: &Case) -> Result<Self> {
        super::library::require()?;
        for role in [Role::Fluid, Role::Solid] {
            let Some(count) = split.of(role) else { continue };
            let Some(side) = case.sides.iter().find(|side| side.setup.role == role) else {
                return Err(Error::new(format!("--ranks names the {}, which is another code", role.name()))
                    .help("start its ranks in its run.sh"));
            };
            case.link.iter().try_for_each(|link| side.check_suits_ranks(link, count as usize))?;
        }
        let mut words =
            shlex::split(command).ok_or_else(|| Error::new("--launcher has an open quote").help("close it"))?;
        let Some(program) = words.first_mut() else {
            return Err(Error::new("--launcher is empty").help("name a program, such as mpirun or srun"));
        };
        if program.contains('/') {
            // It starts in the participant's folder.
            *program = std::path::absolute(&*program).map_err(Error::new)?.display().to_string();
        }
        Ok(Self { words, split })
    }

    /// What starts `program` on the ranks of `role`, if it has any.
    pub fn command(&self, role: Role, program: &Path) -> Option<Command> {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).args(["-n", &self.split.of(role)?.to_string()]).arg(program);
        let (total, cores) = (self.split.total(), crate::threads::cores() as u64);
        let (is_crowded, may_crowd) = (total > cores, total <= cores + MOST_EXTRA_RANKS);
        let session = std::env::temp_dir().join(format!("robin-fsi-{}-{}", std::process::id(), role.name()));
        // Two launchers of Open MPI know nothing of each other: they would take the same cores, and race for one folder.
        let settings = [
            ("OMPI_MCA_hwloc_base_binding_policy", "none".as_ref()),
            ("OMPI_MCA_orte_top_session_dir", session.as_os_str()),
            ("OMPI_MCA_rmaps_base_oversubscribe", if may_crowd { "1" } else { "0" }.as_ref()),
            ("OMPI_MCA_mpi_yield_when_idle", if is_crowded { "1" } else { "0" }.as_ref()),
            // It stays free to say that it has too few cores.
            ("OMPI_MCA_orte_execute_quiet", if may_crowd { "1" } else { "0" }.as_ref()),
            ("OMP_NUM_THREADS", "1".as_ref()),
        ];
        command.envs(settings.into_iter().filter(|setting| std::env::var_os(setting.0).is_none()));
        // Plain processes do without that folder, but a launcher cannot.
        command.env_remove("OMPI_MCA_orte_create_session_dirs");
        // A launcher answers Ctrl-C by ending its ranks, before they have a checkpoint.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        Some(command)
    }
}
