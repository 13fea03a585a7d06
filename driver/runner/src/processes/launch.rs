//! Starts a process for each participant of a case.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::process::Command;

use precice_config::Role;
use robin_fsi_case::{Case, ExternalParticipant, OwnParticipant, usual_settings_path};
use robin_fsi_input::Result;
use robin_fsi_results::layout::CASE_FOLDER;
use robin_fsi_results::{OutputFolder, write_error};

use super::addresses::clear_addresses;
use super::child::ChildProcess;
use super::external_copy::copy_external;
use super::mpi_launcher::{MpiLauncher, set_default_variable};
use super::precice_logs::PreciceLogs;
use super::workplace::Workplace;
use crate::restart::write_restart_config;
use crate::threads::ThreadCounts;
use crate::timeline::Timeline;

/// How the processes of a run are started.
pub struct ProcessPlan<'a> {
    /// The output folder, which holds the copy of the case already.
    pub out: &'a OutputFolder,
    pub workplace: &'a Workplace,
    pub timeline: Timeline,
    pub threads: ThreadCounts,
    pub wait_seconds: Option<NonZeroU32>,
    pub launcher: Option<&'a MpiLauncher>,
}

impl ProcessPlan<'_> {
    /// Starts robin-fsi's own participants, and then the other solvers. This frees the case's memory, because each
    /// process builds its participant again.
    pub fn start(&self, case: Case, logs: &PreciceLogs) -> Result<Vec<ChildProcess>> {
        if let Workplace::CopyOfCase = self.workplace {
            clear_addresses(&self.out.case_folder())?;
            case.externals.iter().try_for_each(|external| copy_external(external, self.out))?;
        }
        logs.clear();
        let restart_config = write_restart_config(&case, self.timeline, self.out)?;
        let mut processes = Vec::new();
        for participant in &case.participants {
            processes.push(self.start_own(participant, &case, restart_config.as_deref())?);
        }
        let mut started_roles = case.roles();
        for external in &case.externals {
            started_roles.push(external.role);
            let number = started_roles.iter().filter(|&&role| role == external.role).count();
            processes.push(self.start_external(external, number)?);
        }
        Ok(processes)
    }

    /// Starts `robin-fsi fluid` or `robin-fsi solid` on the copy of the participant's settings.
    fn start_own(
        &self,
        participant: &OwnParticipant,
        case: &Case,
        restart_config: Option<&Path>,
    ) -> Result<ChildProcess> {
        let role = participant.role();
        let out_path = std::path::absolute(self.out.path()).map_err(write_error(self.out.path()))?;
        let settings_file = out_path.join(CASE_FOLDER).join(usual_settings_path(role));
        let ranks = self.launcher.and_then(|launcher| launcher.counts.of(role));
        let configure = |command: &mut Command| {
            command.args([role.name(), "--supervised", "--threads", &self.threads.of(role).to_string()]);
            command.arg("--out").arg(&out_path).arg(&settings_file);
            if let Some(seconds) = self.wait_seconds {
                command.arg(format!("--wait={seconds}"));
            }
            // A participant on ranks has no access to its peer's mesh, so it cannot find this out itself.
            if self.launcher.is_some() && case.meshes_match() {
                command.arg("--meshes-match");
            }
            match ranks {
                Some(count) => drop(command.arg(format!("--ordered-ranks={count}"))),
                None if case.externals.is_empty() => set_defaults_for_plain_process(command),
                None => {}
            }
            if let Some(config) = restart_config {
                command.arg(format!("--restart={}", self.timeline.start.window)).arg("--keep-xml");
                command.arg(config_argument(config));
            }
            if let Workplace::Case { config, .. } = self.workplace {
                command.arg(config_argument(config));
            }
            command.current_dir(self.folder_of_own(participant));
        };
        let launcher = self.launcher.and_then(|launcher| launcher.command(role));
        ChildProcess::start_through(launcher, format!("the {}", role.name()), self.log_file(role, 1), configure)
    }

    /// Starts the `run.sh` of another solver. Its `number` counts the participants of its role, from one.
    fn start_external(&self, external: &ExternalParticipant, number: usize) -> Result<ChildProcess> {
        let folder = self.folder_of_external(external);
        let title = format!("the {} in {}", external.role.name(), external.name());
        ChildProcess::start(title, self.log_file(external.role, number), |command| {
            command.arg("keep").current_dir(folder);
        })
    }

    /// The logs that preCICE will write for `case`.
    pub fn logs(&self, case: &Case) -> PreciceLogs {
        let own = case.participants.iter().map(|participant| self.folder_of_own(participant));
        let folders = own.chain(case.externals.iter().map(|external| self.folder_of_external(external)));
        PreciceLogs::new(case.config.as_ref().map(|config| &config.xml), folders.collect(), self.timeline)
    }

    /// The folder in which one of robin-fsi's participants works.
    fn folder_of_own(&self, participant: &OwnParticipant) -> PathBuf {
        match self.workplace {
            Workplace::CopyOfCase => {
                self.out.case_folder().join(usual_settings_path(participant.role())).with_file_name("")
            }
            Workplace::Case { .. } => participant.document.resolve(".".as_ref()),
        }
    }

    fn folder_of_external(&self, external: &ExternalParticipant) -> PathBuf {
        match self.workplace {
            Workplace::CopyOfCase => self.out.case_folder().join(external.name()),
            Workplace::Case { .. } => external.folder.clone(),
        }
    }

    fn log_file(&self, role: Role, number: usize) -> PathBuf {
        match number {
            1 => self.out.log_file(role.name()),
            _ => self.out.log_file(&format!("{}-{number}", role.name())),
        }
    }
}

fn config_argument(path: &Path) -> String {
    format!("--set=coupling.config={}", path.display())
}

/// These settings are for a preCICE that was built with Open MPI. It would spend a quarter of a second looking for
/// networks that it does not use, and two processes that make its session folder at once may fail to start.
fn set_defaults_for_plain_process(command: &mut Command) {
    set_default_variable(command, "OMPI_MCA_pml", "ob1");
    set_default_variable(command, "OMPI_MCA_orte_create_session_dirs", "0");
}
