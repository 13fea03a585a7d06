//! Builds one of robin-fsi's own participants from its parsed settings, either coupled or alone.

use std::path::PathBuf;

use precice_config::{Iteration, RobinCoupling, Role};
use robin_fsi_common::settings::{Coupling, Solver};
use robin_fsi_common::{Communicator, InterfaceMode, Setup};
use robin_fsi_input::{Document, Error, Override, Positive, Result};

use crate::coupling_config::CouplingConfig;
use crate::exchange::{
    Exchange, ExchangeContext, dashpot_exchange, dirichlet_neumann_exchange, find_dirichlet_neumann_coupling,
    robin_exchange, robin_neumann_exchange,
};
use crate::settings_file::SettingsFile;

/// By default, a solver's tolerance is at most this fraction of the coupling's, whose iteration would stall otherwise.
const SOLVER_TOLERANCE_FRACTION: f64 = 1e-3;
/// When the participants take turns, an inexact solve leaves an error of at most this fraction of the coupling's tolerance.
const LOOSEST_TOLERANCE_FRACTION: f64 = 0.1;

/// robin-fsi's fluid or solid, ready to solve.
pub struct OwnParticipant {
    /// The settings file with its overrides. It gives errors their place.
    pub document: Document,
    pub setup: Setup,
    /// This is `None` for a participant that runs alone.
    pub exchange: Option<Exchange>,
}

/// A file that a participant's settings name.
pub(crate) struct NamedFile<'a> {
    /// The key that names the file, as a path of tables.
    pub key: Vec<&'a str>,
    pub path: PathBuf,
}

impl OwnParticipant {
    pub(crate) fn alone(file: SettingsFile, communicator: Communicator) -> Result<Self> {
        let (document, setup) = file.build(InterfaceMode::Alone, communicator)?;
        Ok(Self { document, setup, exchange: None })
    }

    pub(crate) fn coupled(file: SettingsFile, config: &CouplingConfig, communicator: Communicator) -> Result<Self> {
        let Some(settings) = file.common.coupling.clone() else {
            let error = file.document.root().error("a coupled participant needs an interface");
            return file.parsed.and_build(|_| Err(error.help("add [coupling] with `interface = \"NAME\"`")));
        };
        let participant = match &config.robin {
            Some(coupling) => Self::with_robin_data(file, &settings, config, coupling, communicator)?,
            None => Self::with_loads_and_motion(file, &settings, config, communicator)?,
        };
        participant.check_steady(config)?;
        participant.refuse_own_times(config)?;
        Ok(participant)
    }

    fn with_robin_data(
        mut file: SettingsFile,
        settings: &Coupling,
        config: &CouplingConfig,
        coupling: &RobinCoupling,
        communicator: Communicator,
    ) -> Result<Self> {
        if let Iteration::Converged { tolerance, .. } = coupling.iteration {
            tighten_solver(&mut file, tolerance);
            if coupling.is_serial
                && !config.is_steady()
                && let Some(solver) = default_solver(&mut file)
            {
                solver.loosest_tolerance = Some(LOOSEST_TOLERANCE_FRACTION * tolerance);
            }
        }
        let (document, setup) = file.build(InterfaceMode::Coupled, communicator)?;
        let context = ExchangeContext { document: &document, setup: &setup, settings, config };
        let exchange = robin_exchange(&context, coupling)?;
        Ok(Self { document, setup, exchange: Some(exchange) })
    }

    fn with_loads_and_motion(
        mut file: SettingsFile,
        settings: &Coupling,
        config: &CouplingConfig,
        communicator: Communicator,
    ) -> Result<Self> {
        let found = find_dirichlet_neumann_coupling(config, file.role, settings, &file.document)
            .and_then(|coupling| Ok((config.xml.robin_neumann_coupling(&coupling).map_err(Error::new)?, coupling)));
        let (robin_neumann, coupling) = match found {
            Ok(found) => found,
            Err(error) => return file.parsed.and_build(|_| Err(error)),
        };
        if let Iteration::Converged { tolerance, .. } = config.iteration() {
            tighten_solver(&mut file, tolerance);
        }
        let mode = match (&robin_neumann, &settings.dashpots) {
            (Some(_), _) => InterfaceMode::RobinNeumann,
            (None, None) if coupling.is_dirichlet() => InterfaceMode::Dirichlet,
            (None, _) => InterfaceMode::Coupled,
        };
        let (document, setup) = file.build(mode, communicator)?;
        let context = ExchangeContext { document: &document, setup: &setup, settings, config };
        let exchange = match (robin_neumann, &settings.dashpots) {
            (Some(coupling), _) => robin_neumann_exchange(&context, coupling)?,
            (None, Some(dashpots)) => dashpot_exchange(&context, &coupling, dashpots)?,
            (None, None) => dirichlet_neumann_exchange(&context, coupling)?,
        };
        Ok(Self { document, setup, exchange: Some(exchange) })
    }

    /// Checks that `time.steady` agrees with the coupling, and that there is a steady state to find.
    fn check_steady(&self, config: &CouplingConfig) -> Result<()> {
        let place = self.document.root().at("time").at("steady");
        let is_steady = self.setup.settings.time.steady;
        if is_steady && config.robin.is_none() {
            let error = place.error("a coupled steady solve needs the Robin exchange");
            return Err(error.help("use a tutorial's XML, or remove this key and run until nothing changes"));
        }
        if is_steady != config.is_steady() {
            let error = place.error("only the other side solves for the steady state");
            return Err(error.help("set time.steady in both files"));
        }
        if is_steady && self.setup.bulk.is_enclosed {
            let error = place.error("an enclosed fluid has no single steady state");
            let help = "its pressure depends on the volume that it was given: remove this key, and run in time";
            return Err(error.help(help));
        }
        Ok(())
    }

    /// Refuses `time.window` and `time.end` in the settings of a coupled participant, where they would have no effect.
    fn refuse_own_times(&self, config: &CouplingConfig) -> Result<()> {
        let time = &self.setup.settings.time;
        for (key, value) in [("window", time.window), ("end", time.end)] {
            if value.is_some() {
                let message = format!("`time.{key}` is for a participant that runs alone");
                let help = format!("remove it: {} states the times of a coupled run", config.path.display());
                return Err(self.document.root().at("time").at(key).error(message).help(help));
            }
        }
        Ok(())
    }

    /// Gives a fluid the solid's mass per area, from which it chooses the Robin parameter, unless its settings state one.
    pub(crate) fn set_solid_mass(&mut self, mass: f64, config: &CouplingConfig) -> Result<()> {
        let Some(coupling) = &config.robin else { return Ok(()) };
        let Some(settings) = self.coupling_settings() else { return Ok(()) };
        if settings.solid_mass.is_some() {
            return Ok(());
        }
        let settings = Coupling { solid_mass: Some(Positive(mass)), ..settings.clone() };
        // A fluid that runs as a process of its own finds the mass in the copy of the case.
        self.document.apply(Override::set_number("", &["coupling", "solid_mass"], mass));
        let context = ExchangeContext { document: &self.document, setup: &self.setup, settings: &settings, config };
        self.exchange = Some(robin_exchange(&context, coupling)?);
        Ok(())
    }

    pub fn role(&self) -> Role {
        self.setup.role
    }

    /// The `[coupling]` table, if the settings have one.
    pub fn coupling_settings(&self) -> Option<&Coupling> {
        self.setup.settings.coupling.as_ref()
    }

    pub fn mesh_path(&self) -> PathBuf {
        self.document.resolve(&self.setup.settings.mesh.file)
    }

    /// The meshes, tables and waveforms that the settings name.
    pub(crate) fn named_files(&self) -> Vec<NamedFile<'_>> {
        let settings = &self.setup.settings;
        let mut files = Vec::new();
        let mut add = |key, path| files.push(NamedFile { key, path: self.document.resolve(path) });
        for (key, path) in settings.mesh.files() {
            add(vec!["mesh", key], path);
        }
        if let Some(Coupling { dashpots: Some(dashpots), .. }) = &settings.coupling {
            add(vec!["coupling", "dashpots", "table"], &dashpots.table);
        }
        for (key, path) in &self.setup.own_files {
            add(key.to_vec(), path);
        }
        for (name, waveform) in &settings.waveforms {
            add(vec!["waveforms", name, "file"], &waveform.file);
        }
        files
    }
}

/// The solver's settings, unless the user has given its tolerance. A change to them does not enter the document, because a
/// copy of the case may be run with another coupling.
fn default_solver(file: &mut SettingsFile) -> Option<&mut Solver> {
    let is_given = file.document.root().at("solver").at("tolerance").is_given();
    (!is_given).then(|| file.parsed.value.solver_mut())
}

/// Keeps the solver's default tolerance well below the coupling's `tolerance`.
fn tighten_solver(file: &mut SettingsFile, tolerance: f64) {
    if let Some(solver) = default_solver(file) {
        solver.tolerance = Positive(solver.tolerance.0.min(SOLVER_TOLERANCE_FRACTION * tolerance));
    }
}
