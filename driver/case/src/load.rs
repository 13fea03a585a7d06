//! The two ways to a [`Case`]: from a case's folder, and from one participant's settings file.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use precice_config::Role;
use rayon::prelude::*;
use robin_fsi_common::{Communicator, InterfaceMode};
use robin_fsi_input::{Document, Error, Result, all, both, escape_file_name};

use crate::case::Case;
use crate::change::Change;
use crate::coupling_config::CouplingConfig;
use crate::file_names::{usual_config_path, usual_settings_path};
use crate::interface_checks::check_covers;
use crate::layout::{CaseLayout, ExternalParticipant};
use crate::overrides::Overrides;
use crate::participant::OwnParticipant;
use crate::prestress::share_prestress;
use crate::schedule::{coupled_schedule, uncoupled_schedule};
use crate::settings_file::{SettingsDocument, SettingsFile, check_has_effect};

/// The longest name of an output, once it is escaped. File systems allow 255 bytes.
const MAX_FILE_NAME_BYTES: usize = 200;

/// Reads the case in `folder`, and builds its participants for one process. The faults of all files come in one error.
pub fn load_case(folder: &Path, overrides: &Overrides) -> Result<Case> {
    let layout = CaseLayout::find(folder, &overrides.folders)?;
    let changes = Change::parse_all(&overrides.set)?;
    let files = read_settings_files(&layout, &changes)?;

    let steady_file = files.iter().flatten().find(|file| file.common.time.steady);
    if let Some(file) = steady_file {
        refuse_steady_externals(&file.document, &layout.externals)?;
    }
    let settings: Vec<_> = files.iter().flatten().map(|file| &file.common).collect();
    let config = CouplingConfig::read_changed(layout.config, &changes, &settings);

    let participants: Vec<_> = files.into_par_iter().map(|file| build_coupled(file?, &config)).collect();
    let (config, mut participants) = both(config, all(participants))?;
    if config.xml.is_robin_neumann() && participants.iter().all(|participant| participant.role() != Role::Fluid) {
        let message = "robin-fsi's fluid leads the scheme robin-neumann, and another fluid takes part";
        return Err(Error::in_file(&config.path, message).help("leave out --fluid, or choose another scheme"));
    }
    if let [fluid, solid] = &mut participants[..] {
        check_pair(fluid, solid, !layout.externals.is_empty())?;
        fluid.set_solid_mass(solid.setup.bulk.mass(), &config)?;
    }
    assemble(participants, layout.externals, Some(config), None)
}

/// Reads and parses each settings file. Each has a result of its own, so that a fault in one hides none in the other.
fn read_settings_files(layout: &CaseLayout, changes: &[Change]) -> Result<Vec<Result<SettingsFile>>> {
    if layout.settings_files.is_empty() {
        let Some(change) = changes.iter().find(|change| change.xml_key().is_none()) else { return Ok(Vec::new()) };
        let error = change.error("this key is for robin-fsi's own participants, and none takes part");
        return Err(error.help("change the other solver's own files"));
    }
    if let [(role, _)] = layout.settings_files[..] {
        changes.iter().try_for_each(|change| change.check_concerns(role))?;
    }
    let read = |(role, path): &(Role, PathBuf)| SettingsDocument::read(*role, path, changes);
    let mut documents: Vec<Result<SettingsDocument>> = layout.settings_files.iter().map(read).collect();
    if let [Ok(fluid), Ok(solid)] = &mut documents[..] {
        share_prestress(&mut fluid.document, &solid.document)?;
    }
    let readable: Vec<&SettingsDocument> = documents.iter().flatten().collect();
    if readable.len() == documents.len() {
        let check = |change: &Change| {
            change.check_keeps_config()?;
            check_has_effect(change, &readable)
        };
        all(changes.iter().map(check))?;
    }
    Ok(documents.into_iter().map(|document| document?.parse()).collect())
}

/// Builds a participant even if the XML is faulty, because its own faults are worth reporting too.
fn build_coupled(file: SettingsFile, config: &Result<CouplingConfig>) -> Result<OwnParticipant> {
    match config {
        Ok(config) => OwnParticipant::coupled(file, config, Communicator::default()),
        Err(xml_fault) => {
            file.build(InterfaceMode::Coupled, Communicator::default())?;
            Err(xml_fault.clone())
        }
    }
}

fn refuse_steady_externals(steady_document: &Document, externals: &[ExternalParticipant]) -> Result<()> {
    let Some(external) = externals.first() else { return Ok(()) };
    let message = format!("{} cannot be told to solve for the steady state", external.name());
    Err(steady_document.root().at("time").at("steady").error(message).help("remove this key, and run in time"))
}

fn refuse_early_stop(participants: &[OwnParticipant], externals: &[ExternalParticipant]) -> Result<()> {
    let may_stop = |own: &&OwnParticipant| own.setup.model.beats().is_some_and(|beats| beats.tolerance.is_some());
    let (Some(fluid), Some(external)) = (participants.iter().find(may_stop), externals.first()) else { return Ok(()) };
    let message = format!("{} cannot be told to stop early", external.name());
    Err(fluid.document.root().at("beats").at("tolerance").error(message).help("remove this key"))
}

/// Checks the fluid and the solid against each other. With `has_externals`, the solid may cover a part of the interface.
fn check_pair(fluid: &OwnParticipant, solid: &OwnParticipant, has_externals: bool) -> Result<()> {
    check_covers(&fluid.document, &fluid.setup, &solid.setup)?;
    if !has_externals {
        check_covers(&solid.document, &solid.setup, &fluid.setup)?;
    }
    let [of_fluid, of_solid] = [fluid, solid].map(|participant| &participant.setup.settings.mesh);
    if of_solid.wall.is_some()
        && of_fluid.region.is_some()
        && of_solid.region.is_some()
        && of_solid.region != of_fluid.region
    {
        let error = solid
            .document
            .root()
            .at("mesh")
            .at("region")
            .error("a wall grows from the lumen, and the fluid has another region");
        return Err(error.help("give the fluid's `region` here, or remove [mesh.wall] to use the file's own wall"));
    }
    let relaxation = |participant: &OwnParticipant| participant.coupling_settings()?.relaxation;
    if relaxation(fluid) != relaxation(solid) {
        let document = if relaxation(fluid).is_some() { &fluid.document } else { &solid.document };
        let error = document.root().at("coupling").at("relaxation").error("the two sides differ in their relaxation");
        return Err(error.help("set it in both files"));
    }
    Ok(())
}

/// The parsed files of one participant that is started by itself. Its mesh has not been read yet.
pub struct SingleParticipant {
    file: SettingsFile,
    /// This is `None` for a participant that runs alone.
    config: Option<CouplingConfig>,
}

impl SingleParticipant {
    /// Reads the settings at `path`. The participant is coupled if they have a `[coupling]` table, unless it `runs_alone`.
    pub fn read(role: Role, path: &Path, runs_alone: bool, set: &[String]) -> Result<Self> {
        let changes = Change::parse_all(set)?;
        changes.iter().try_for_each(|change| change.check_concerns(role))?;
        let mut document = SettingsDocument::read(role, path, &changes)?;
        changes.iter().try_for_each(|change| check_has_effect(change, &[&document]))?;

        let is_coupled = !runs_alone && document.document.root().at("coupling").is_given();
        if !is_coupled {
            // Without an XML to change, `time.window` and `time.end` are keys of the settings file.
            for change in changes.iter().filter(|change| change.xml_key().is_some()) {
                document.apply(change)?;
            }
        }
        if role == Role::Fluid
            && document.document.root().at("coupling").is_given()
            && let Ok(solid) =
                Document::read(&document.document.resolve(&Path::new("..").join(usual_settings_path(Role::Solid))))
        {
            share_prestress(&mut document.document, &solid)?;
        }
        let file = document.parse()?;
        let Some(xml_path) = xml_path(&file).filter(|_| is_coupled) else { return Ok(Self { file, config: None }) };
        match CouplingConfig::read_changed(xml_path, &changes, &[&file.common]) {
            Ok(config) => Ok(Self { file, config: Some(config) }),
            Err(error) => file.parsed.and_build(|_| Err(error)),
        }
    }

    /// Builds the part of the participant that belongs to this process.
    pub fn build(self, communicator: Communicator) -> Result<Case> {
        let xml_for_times = xml_path(&self.file).filter(|path| path.exists());
        let participant = match &self.config {
            Some(config) => OwnParticipant::coupled(self.file, config, communicator)?,
            None => OwnParticipant::alone(self.file, communicator)?,
        };
        assemble(vec![participant], Vec::new(), self.config, xml_for_times.as_deref())
    }
}

/// The XML that the file's `[coupling]` table refers to, if it has that table.
fn xml_path(file: &SettingsFile) -> Option<PathBuf> {
    let coupling = file.common.coupling.as_ref()?;
    Some(file.document.resolve(&coupling.config.clone().unwrap_or_else(usual_config_path)))
}

/// Checks the interface of a `fluid` that is started by itself against that of the solid in the same case's folder.
/// A solid that is missing or faulty passes, because it reports its own faults when it is started.
pub fn check_against_sibling_solid(fluid: &OwnParticipant, config: &CouplingConfig, set: &[String]) -> Result<()> {
    let path = config.path.with_file_name("").join(usual_settings_path(Role::Solid));
    let build_solid = || {
        let document = SettingsDocument::read(Role::Solid, &path, &Change::parse_all(set)?)?;
        document.parse()?.build(InterfaceMode::Coupled, Communicator::default())
    };
    let Ok((solid_document, solid)) = build_solid() else { return Ok(()) };
    check_covers(&fluid.document, &fluid.setup, &solid)
        .and_then(|()| check_covers(&solid_document, &solid, &fluid.setup))
        .map_err(|error| Error::new(format!("{error}\nnote: this is the solid of {}", path.display())))
}

/// Finds the schedule, and makes the last checks. A participant that runs alone takes missing times from `xml_for_times`.
fn assemble(
    participants: Vec<OwnParticipant>,
    externals: Vec<ExternalParticipant>,
    config: Option<CouplingConfig>,
    xml_for_times: Option<&Path>,
) -> Result<Case> {
    let schedule = match (participants.first(), &config) {
        (Some(first @ OwnParticipant { exchange: Some(exchange), .. }), _) => {
            coupled_schedule(first, &exchange.config)?
        }
        (Some(alone), _) => uncoupled_schedule(alone, xml_for_times)?,
        (None, Some(config)) => config.xml.schedule().map_err(Error::new)?,
        (None, None) => unreachable!("a case without a participant of its own comes with an XML"),
    };
    check_output_names(&participants)?;
    refuse_early_stop(&participants, &externals)?;
    Ok(Case { participants, externals, config, schedule })
}

/// Refuses two probes, lines, forces or flows that would write the same file, even where file names ignore case.
fn check_output_names(participants: &[OwnParticipant]) -> Result<()> {
    let mut taken = HashSet::new();
    for OwnParticipant { document, setup, .. } in participants {
        let probes = setup.probes.iter().map(|probe| ("probes", &probe.name));
        let lines = setup.lines.iter().map(|line| ("lines", &line.name));
        let forces = setup.forces.iter().map(|name| ("forces", name));
        let flows = setup.flows.iter().map(|name| ("boundary", name));
        for (table, name) in probes.chain(lines).chain(forces).chain(flows) {
            let place = document.root().at(table).at(name);
            if name.is_empty() || escape_file_name(name).len() > MAX_FILE_NAME_BYTES {
                return Err(place.error("this name cannot name a file").help("use 1 to 60 characters"));
            }
            if !taken.insert((table, name.to_lowercase())) {
                return Err(place.error(format!("two [{table}] tables are called `{name}`")).help("rename one"));
            }
        }
    }
    Ok(())
}
