//! The validated case, which `run` solves and `check` describes.

use std::path::PathBuf;

use precice_config::{Iteration, RobinCoupling, Role, Schedule};

use crate::adapter_config::ADAPTER_CONFIG_FILE;
use crate::coupling_config::CouplingConfig;
use crate::layout::ExternalParticipant;
use crate::participant::OwnParticipant;

/// The participants that one command runs, with their coupling and their times.
pub struct Case {
    /// robin-fsi's own participants. A fluid comes first. There are none if `run` only starts other solvers.
    pub participants: Vec<OwnParticipant>,
    /// The other solvers that `run` starts.
    pub externals: Vec<ExternalParticipant>,
    /// This is `None` for a participant that runs alone.
    pub config: Option<CouplingConfig>,
    pub schedule: Schedule,
}

impl Case {
    /// robin-fsi's own participant of this role, if the case has one.
    pub fn participant(&self, role: Role) -> Option<&OwnParticipant> {
        self.participants.iter().find(|participant| participant.role() == role)
    }

    /// The roles of robin-fsi's own participants.
    pub fn roles(&self) -> Vec<Role> {
        self.participants.iter().map(OwnParticipant::role).collect()
    }

    /// The coupling, if the participants exchange Robin data.
    pub fn robin_coupling(&self) -> Option<&RobinCoupling> {
        self.config.as_ref()?.robin.as_ref()
    }

    /// Whether the fluid has a Robin condition, and takes turns with the solid.
    pub fn is_serial(&self) -> bool {
        self.config.as_ref().is_some_and(CouplingConfig::is_serial)
    }

    /// How often a fluid with a Robin condition solves each window.
    pub fn iteration(&self) -> Iteration {
        self.config.as_ref().map_or(Iteration::Corrections(0), CouplingConfig::iteration)
    }

    /// Whether both participants are robin-fsi's own, and have the same interface nodes.
    pub fn meshes_match(&self) -> bool {
        match &self.participants[..] {
            [fluid, solid] => fluid.setup.whole_interface.matches(&solid.setup.whole_interface),
            _ => false,
        }
    }

    /// The files that the case is read from. The optional ones among them may not exist.
    pub fn input_files(&self) -> Vec<PathBuf> {
        let mut files: Vec<PathBuf> = self.config.iter().map(|config| config.path.clone()).collect();
        for participant in &self.participants {
            files.push(participant.document.path().to_owned());
            files.push(participant.document.resolve(ADAPTER_CONFIG_FILE.as_ref()));
            files.extend(participant.named_files().into_iter().map(|file| file.path));
        }
        files.extend(self.externals.iter().map(ExternalParticipant::script));
        files
    }
}
