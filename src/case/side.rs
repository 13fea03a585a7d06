//! One of our own participants, from its settings file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use precice_config::{Iteration, Role, Schedule, Windows};
use robin_fsi_common::settings::{Coupling, Positive, Time};
use robin_fsi_common::{InterfaceMode, Setup, too_many_ranks};
use robin_fsi_input::{Document, Error, Override, Result};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::link::read_config;
use super::part::{Casting, Part, find_classic};
use super::{CONFIG_FILE, Link, adapter_config};
use crate::changes::{Change, Footprint};
use crate::ranks;
use crate::restart::snapshot::Resumed;

/// How much tighter than a coupling's tolerance the solves are by default. Their errors would stall its iteration.
const SOLVER_MARGIN: f64 = 1e-3;

pub struct Side {
    pub document: Document,
    pub setup: Setup,
    /// `None` for a participant that runs alone.
    pub part: Option<Part>,
    pub resumed: Option<Resumed>,
}

/// The keys of a settings file that are needed before its participant reads it.
#[derive(Deserialize)]
struct Outline<C> {
    coupling: Option<C>,
    #[serde(default)]
    define: BTreeMap<String, IgnoredAny>,
    #[serde(default)]
    solver: BTreeMap<String, IgnoredAny>,
}

/// Reads the settings of `role` with the changes that belong in them.
pub fn read(role: Role, file: &Path, changes: &[Change]) -> Result<(Document, Footprint)> {
    let mut document = Document::read(file)?;
    let outline: Outline<BTreeMap<String, IgnoredAny>> = document.skim()?;
    if let Some(key) = ["corrections", "tolerance", "scheme"]
        .iter()
        .find(|key| outline.coupling.iter().any(|keys| keys.contains_key(**key)))
    {
        let help =
            format!("run with --set coupling.{key}=..., and copy the XML from the output folder's case/ to keep it");
        return Err(document
            .root()
            .at("coupling")
            .at(key)
            .error("the XML states how often a window is solved")
            .help(help));
    }
    adapter_config::apply(&mut document)?;
    let mut removals = Vec::new();
    for change in changes.iter().filter(|change| !change.is_for_config()) {
        removals.extend(change.apply_to_document(role, &mut document)?);
    }
    Ok((document, Footprint { role, defined: outline.define.into_keys().collect(), removals }))
}

/// Whether the file asks for the steady state.
pub fn is_steady(document: &Document) -> bool {
    #[derive(Deserialize)]
    struct Times {
        time: Time,
    }
    document.skim::<Times>().is_ok_and(|times| times.time.steady)
}

/// The XML that the file's `[coupling]` table refers to, if it has one.
pub fn config_path(document: &Document) -> Result<Option<PathBuf>> {
    let coupling = document.skim::<Outline<Coupling>>()?.coupling;
    Ok(coupling.map(|coupling| document.resolve(&coupling.config.unwrap_or(Path::new("..").join(CONFIG_FILE)))))
}

pub fn build(role: Role, document: &Document, mode: InterfaceMode) -> Result<Setup> {
    let load = if role == Role::Fluid { robin_fsi_fluid::load } else { robin_fsi_solid::load };
    load(document, mode, ranks::communicator())
}

fn refuse_dashpots(document: &Document, coupling: Option<&Coupling>, link: &Link) -> Result<()> {
    if link.robin.is_none() && coupling.is_some_and(|coupling| coupling.dashpots.is_some()) {
        let error =
            document.root().at("coupling").at("dashpots").error("a fluid on MPI ranks cannot couple to dashpots");
        return Err(error.help("run it as one process, or use the Robin exchange or an implicit scheme"));
    }
    Ok(())
}

impl Side {
    /// Refuses what this side cannot do on `count` MPI ranks.
    pub fn check_suits_ranks(&self, link: &Link, count: usize) -> Result<()> {
        refuse_dashpots(&self.document, self.setup.settings.coupling.as_ref(), link)?;
        let vertices = self.setup.grid.partition.whole_vertices;
        if vertices < count {
            return Err(too_many_ranks(&self.document.root(), vertices, count));
        }
        let mut members = self.part.iter().map(|part| &part.member).filter(|_| count > 1);
        members.try_for_each(|member| link.config.check_several_ranks(&member.name)).map_err(Error::new)
    }

    pub fn alone(role: Role, mut document: Document, changes: &[Change]) -> Result<Self> {
        changes
            .iter()
            .filter(|change| change.is_for_config())
            .try_for_each(|c| c.apply_to_document(role, &mut document).map(drop))?;
        Ok(Self { setup: build(role, &document, InterfaceMode::Alone)?, document, part: None, resumed: None })
    }

    pub fn coupled(role: Role, document: Document, link: &Link) -> Result<Self> {
        let outline: Outline<Coupling> = document.skim()?;
        let Some(settings) = &outline.coupling else {
            let error = document.root().error("a coupled participant needs an interface");
            return Err(error.help("add [coupling] with `interface = \"NAME\"`"));
        };
        // A copy of the case must not keep this tolerance, which follows from another.
        let mut tightened = document.clone();
        if let Some(Iteration::Converged { tolerance, .. }) = link.robin.as_ref().map(|robin| robin.iteration)
            && SOLVER_MARGIN * tolerance < 1e-6
            && !outline.solver.contains_key("tolerance")
        {
            tightened.apply(Override::set("", "solver.tolerance", &format!("{:e}", SOLVER_MARGIN * tolerance))?);
        }
        if ranks::communicator().is_distributed() {
            refuse_dashpots(&document, Some(settings), link)?;
        }
        let place = document.root().at("coupling");
        let (setup, part) = if let Some(robin) = &link.robin {
            let setup = build(role, &tightened, InterfaceMode::Coupled)?;
            let part = Casting { setup: &setup, settings, place, link }.robin(robin)?;
            (setup, part)
        } else {
            let coupling = find_classic(link, role, settings, &place)?;
            let is_driven = coupling.is_dirichlet() && settings.dashpots.is_none();
            let setup =
                build(role, &document, if is_driven { InterfaceMode::Dirichlet } else { InterfaceMode::Coupled })?;
            let part = Casting { setup: &setup, settings, place, link }.classic(coupling)?;
            (setup, part)
        };
        let time = &setup.settings.time;
        if time.steady != link.is_steady() {
            let place = document.root().at("time").at("steady");
            return Err(match link.robin {
                Some(_) => {
                    place.error("only the other side solves for the steady state").help("set time.steady in both files")
                }
                None => place
                    .error("a coupled steady solve needs the Robin exchange")
                    .help("use a tutorial's XML, or remove this key and run until nothing changes"),
            });
        }
        if time.steady && setup.bulk.is_enclosed {
            let error = document.root().at("time").at("steady").error("an enclosed fluid has no single steady state");
            return Err(
                error.help("its pressure depends on the volume that it was given: remove this key, and run in time")
            );
        }
        let own_times = [("window", time.window.is_some()), ("end", time.end.is_some())];
        if let Some((key, _)) = own_times.into_iter().find(|key| key.1) {
            let error =
                document.root().at("time").at(key).error(format!("`time.{key}` is for a participant that runs alone"));
            return Err(error.help(format!("remove it: {} states the times of a coupled run", link.path.display())));
        }
        if ranks::communicator().size() > 1 {
            link.config.check_several_ranks(&part.member.name).map_err(Error::new)?;
        }
        Ok(Self { document, setup, part: Some(part), resumed: None })
    }

    /// Tells a fluid that chooses the Robin parameter, or gives advice on it, how heavy the solid is, unless its settings do.
    pub fn learn_solid_mass(&mut self, mass: f64, link: &Link) -> Result<()> {
        let is_open = |settings: &&Coupling| settings.solid_mass.is_none();
        if let (Some(robin), Some(settings)) = (&link.robin, self.setup.settings.coupling.as_ref().filter(is_open)) {
            self.document.apply(Override::set("", "coupling.solid_mass", &format!("{mass:e}"))?);
            let settings = &Coupling { solid_mass: Some(Positive(mass)), ..settings.clone() };
            let place = self.document.root().at("coupling");
            self.part = Some(Casting { setup: &self.setup, settings, place, link }.robin(robin)?);
        }
        Ok(())
    }

    /// The files that the settings name, each with its key.
    pub fn files(&self) -> Vec<(Vec<&str>, PathBuf)> {
        let settings = &self.setup.settings;
        let meshes = settings.mesh.files().map(|(key, file)| (vec!["mesh", key], file));
        let dashpots = settings.coupling.iter().flat_map(|coupling| &coupling.dashpots);
        let tables = dashpots.map(|dashpots| (vec!["coupling", "dashpots", "table"], &*dashpots.table));
        let waveforms = settings.waveforms.iter().map(|(name, table)| (vec!["waveforms", name, "file"], &*table.file));
        meshes.chain(tables).chain(waveforms).map(|(key, file)| (key, self.document.resolve(file))).collect()
    }

    /// The windows of a coupled side. Where a participant chooses them, `time.step` stands for their size.
    pub fn coupled_schedule(&self, part: &Part) -> Result<Schedule> {
        let (member, step) = (&part.member, self.setup.settings.time.step.map(|step| step.0));
        let place = self.document.root().at("time").at("step");
        let window = if let Windows::Fixed(window) = member.windows { Some(window) } else { step };
        match (window, member.end) {
            (_, Some(end)) if self.setup.settings.time.steady => Ok(Schedule { window: f64::INFINITY, end }),
            (Some(window), Some(end)) => {
                self.limited(Schedule { window: step.unwrap_or(window), end }).map(|_| Schedule { window, end })
            }
            _ => Err(place
                .error("the XML leaves the window size to a participant")
                .help("give `time.step` here, and end the scheme by <max-time> alone")),
        }
    }

    /// The times of the `[time]` table, completed from the XML at `config`.
    pub fn own_schedule(&self, config: Option<PathBuf>) -> Result<Schedule> {
        let (time, place) = (&self.setup.settings.time, self.document.root().at("time"));
        let shared = config.map(|path| read_config(&path)?.schedule().map_err(Error::new)).transpose()?;
        let window = time.window.or(time.step).map(|window| window.0).or(shared.map(|schedule| schedule.window));
        self.limited(match (window, time.end.map(|end| end.0).or(shared.map(|schedule| schedule.end))) {
            (_, end) if time.steady => Schedule { window: f64::INFINITY, end: end.unwrap_or(0.0) },
            (Some(window), Some(end)) => Schedule { window, end },
            _ => {
                let help = "add [time] with `window` and `end`, or with `steady = true`";
                return Err(place.error("a participant that runs alone needs its own times").help(help));
            }
        })
    }

    fn limited(&self, schedule: Schedule) -> Result<Schedule> {
        if schedule.windows() > Schedule::MAX_WINDOWS {
            let message = format!("the run has over {} steps", Schedule::MAX_WINDOWS);
            return Err(self.document.root().at("time").error(message).help("use a larger step or an earlier end"));
        }
        Ok(schedule)
    }
}
