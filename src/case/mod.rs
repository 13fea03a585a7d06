//! From files and `--set` changes to a validated case.

mod adapter_config;
mod cast;
mod link;
mod part;
mod side;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub use cast::{External, candidates};
pub use link::Link;
pub use part::{Part, describe, explain_gap};
use precice_config::{Role, Schedule};
use rayon::prelude::*;
use robin_fsi_adapters::InterfaceMesh;
use robin_fsi_common::{Communicator, InterfaceMode};
use robin_fsi_input::{Error, Override, Result, all, both, read_text};
use robin_fsi_mesh::point::{bounds, distance, show};
pub use side::Side;

use crate::changes::{Change, Footprint};
use crate::cli::Choice;
use crate::output::{file_name, write_whole};
use crate::timeline::{Moment, Timeline};

pub const CONFIG_FILE: &str = "precice-config.xml";

/// Where a case keeps the settings of `role`.
pub fn settings_file(role: Role) -> PathBuf {
    Path::new(&format!("{}-robin", role.name())).join(format!("{}.toml", role.name()))
}

pub struct Case {
    /// Our own participants. The fluid comes first.
    pub sides: Vec<Side>,
    pub externals: Vec<External>,
    /// `None` for a participant that runs alone.
    pub link: Option<Link>,
    pub schedule: Schedule,
    /// Where a restart goes on from.
    pub start: Moment,
}

impl Case {
    /// The participants of the case in `folder`.
    pub fn whole(folder: &Path, choice: &Choice, set: &[String]) -> Result<Self> {
        let (cast::Cast { config, own, externals }, changes) =
            (cast::Cast::find(folder, choice)?, Change::parse_all(set)?);
        if let [(role, _)] = own[..] {
            changes.iter().try_for_each(|change| change.check_concerns(role))?;
        }
        let read: Vec<_> = own.iter().map(|(role, file)| side::read(*role, file, &changes)).collect();
        let steady = read.iter().flatten().map(|read| &read.0).find(|document| side::is_steady(document));
        if let (Some(document), [external, ..]) = (steady, &externals[..]) {
            let message = format!("{} cannot be told to solve for the steady state", external.name());
            return Err(document
                .root()
                .at("time")
                .at("steady")
                .error(message)
                .help("remove this key, and run in time"));
        }
        let link = read_link(config, &changes, steady.is_some());
        if let Some(footprints) =
            read.iter().map(|read| Some(read.as_ref().ok()?.1.clone())).collect::<Option<Vec<_>>>()
        {
            all(changes
                .iter()
                .map(|change| change.check_leaves_config().and_then(|()| change.check_effect(&footprints))))?;
        }
        let load = |read: Result<(_, Footprint)>| match (read?, &link) {
            ((document, own), Ok(link)) => Side::coupled(own.role, document, link),
            // Its own faults are worth knowing all the same.
            ((document, own), Err(fault)) => {
                side::build(own.role, &document, InterfaceMode::Coupled).and(Err(fault.clone()))
            }
        };
        let sides = all(read.into_par_iter().map(load).collect::<Vec<_>>());
        let (link, mut sides) = both(link, sides)?;
        if let [fluid, solid] = &mut sides[..] {
            check_pair(fluid, solid, !externals.is_empty())?;
            fluid.learn_solid_mass(solid.setup.bulk.mass(), &link)?;
        }
        Self::new(sides, externals, Some(link), None)
    }

    /// One participant. It is coupled if its file has a `[coupling]` table, unless it is told to run `alone`.
    pub fn one_side(role: Role, file: &Path, alone: bool, set: &[String]) -> Result<Self> {
        let changes = Change::parse_all(set)?;
        changes.iter().try_for_each(|change| change.check_concerns(role))?;
        let (document, footprint) = side::read(role, file, &changes)?;
        changes.iter().try_for_each(|change| change.check_effect(std::slice::from_ref(&footprint)))?;
        match side::config_path(&document)? {
            Some(config) if !alone => {
                let link = read_link(config, &changes, side::is_steady(&document))?;
                Self::new(vec![Side::coupled(role, document, &link)?], Vec::new(), Some(link), None)
            }
            config => Self::new(
                vec![Side::alone(role, document, &changes)?],
                Vec::new(),
                None,
                config.filter(|path| path.exists()),
            ),
        }
    }

    /// A side that runs alone takes missing times from `unused_config`.
    fn new(
        sides: Vec<Side>,
        externals: Vec<External>,
        link: Option<Link>,
        unused_config: Option<PathBuf>,
    ) -> Result<Self> {
        let schedule = match &sides[0].part {
            Some(part) => sides[0].coupled_schedule(part)?,
            None => sides[0].own_schedule(unused_config)?,
        };
        Self { sides, externals, link, schedule, start: Moment::default() }.with_distinct_outputs()
    }

    pub fn timeline(&self) -> Timeline {
        Timeline { schedule: self.schedule, start: self.start }
    }

    /// Checks a fluid that is started by hand against the case's own solid, if preCICE will not show it the peer's mesh.
    pub fn check_against_sibling(&self, set: &[String]) -> Result<()> {
        let ([fluid], Some(link @ Link { robin: Some(coupling), .. })) = (&self.sides[..], &self.link) else {
            return Ok(());
        };
        let has_access = coupling.side(Role::Fluid).member.peer_mesh.is_some();
        if fluid.setup.role != Role::Fluid || (has_access && crate::ranks::communicator().size() == 1) {
            return Ok(());
        }
        let (file, changes) = (link.path.with_file_name("").join(settings_file(Role::Solid)), Change::parse_all(set)?);
        // The solid reports its own faults.
        let load = |document| {
            robin_fsi_solid::load(&document, InterfaceMode::Coupled, Communicator::default()).map(|setup| Side {
                document,
                setup,
                part: None,
                resumed: None,
            })
        };
        let Ok(solid) = side::read(Role::Solid, &file, &changes).and_then(|read| load(read.0)) else {
            return Ok(());
        };
        let Err(error) = check_overlap(fluid, &solid).and_then(|()| check_overlap(&solid, fluid)) else {
            return Ok(());
        };
        let fault = format!("{error}\nnote: this is the solid of {}", file.display());
        if has_access {
            // Several ranks cannot see whether it is this solid that runs.
            crate::warn(fault);
            return Ok(());
        }
        Err(Error::new(format!("{fault}; if another solid runs, set api-access=\"true\" on both <receive-mesh>")))
    }

    /// Whether our two sides have the same interface nodes.
    pub fn meshes_match(&self) -> bool {
        matches!(&self.sides[..], [fluid, solid] if fluid.setup.whole_interface.matches(&solid.setup.whole_interface))
    }

    /// The files that the case is read from.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let mut files: Vec<PathBuf> = self.link.iter().map(|link| link.path.clone()).collect();
        for side in &self.sides {
            files.extend([side.document.path().to_owned(), side.document.resolve(adapter_config::FILE.as_ref())]);
            files.extend(side.files().into_iter().map(|file| file.1));
        }
        files.extend(self.externals.iter().map(|external| external.folder.join("run.sh")));
        files
    }

    /// The warning for explicit Dirichlet-Neumann coupling, unless the solid is known to be heavy.
    pub fn added_mass_warning(&self) -> Option<String> {
        self.sides[0].part.as_ref().filter(|part| part.fears_added_mass)?;
        let bulk = |role| self.sides.iter().find(|side| side.setup.role == role).map(|side| side.setup.bulk);
        let (added, own) =
            (bulk(Role::Fluid).map(|fluid| fluid.added_mass()), bulk(Role::Solid).map(|solid| solid.mass()));
        if own.zip(added).is_some_and(|(own, added)| own > 3.0 * added) {
            return None;
        }
        let figure = |mass: Option<f64>| mass.map_or(String::new(), |mass| format!(" (about {mass:.1e})"));
        Some(format!(
            "explicit Dirichlet-Neumann coupling diverges, whatever the window, if the solid's mass per area{} is less \
             than the fluid's added mass{}\nhelp: for a light solid, use the Robin exchange, dashpots or an implicit scheme",
            figure(own),
            figure(added)
        ))
    }

    /// Refuses two probes, lines or forces that would write one file, even where file names ignore case.
    fn with_distinct_outputs(self) -> Result<Self> {
        let mut files = HashSet::new();
        for Side { document, setup, .. } in &self.sides {
            let probes = setup.probes.iter().map(|probe| ("probes", &probe.name));
            let lines = setup.lines.iter().map(|line| ("lines", &line.name));
            let forces = setup.forces.iter().map(|name| ("forces", name));
            for (table, name) in
                probes.chain(lines).chain(forces).chain(setup.flows.iter().map(|name| ("boundary", name)))
            {
                let place = document.root().at(table).at(name);
                if !(1..=200).contains(&file_name(name).len()) {
                    return Err(place.error("this name cannot name a file").help("use 1 to 60 characters"));
                }
                if !files.insert((table, name.to_lowercase())) {
                    return Err(place.error(format!("two [{table}] tables are called `{name}`")).help("rename one"));
                }
            }
        }
        Ok(self)
    }

    /// Writes the case as it runs, with all changes. The copy has its own geometry, but reads mesh files
    /// where they are.
    pub fn write_copy(&self, folder: &Path) -> Result<()> {
        if let Some(link) = &self.link {
            write_whole(&folder.join(CONFIG_FILE), link.config.to_xml().as_bytes())?;
        }
        for side in &self.sides {
            let mut copy = side.document.clone();
            for (key, file) in side.files() {
                copy.apply(Override::set_path(
                    "",
                    &key,
                    &file
                        .canonicalize()
                        .or_else(|_| std::path::absolute(&file))
                        .map_err(|cause| Error::in_file(&file, cause))?,
                ));
            }
            let mesh = side.document.resolve(&side.setup.settings.mesh.file);
            if mesh.extension().is_some_and(|ending| ending == "toml") {
                write_whole(
                    &folder.join(settings_file(side.setup.role)).with_file_name("geometry.toml"),
                    read_text(&mesh)?.as_bytes(),
                )?;
                copy.apply(Override::set_text("", &["mesh", "file"], "geometry.toml"));
            }
            copy.apply(Override::remove(&["coupling", "config"]));
            write_whole(&folder.join(settings_file(side.setup.role)), copy.edited_text()?.as_bytes())?;
        }
        Ok(())
    }
}

fn read_link(config: PathBuf, changes: &[Change], is_steady: bool) -> Result<Link> {
    let link = Link::read(config, changes)?;
    if is_steady { link.into_steady(changes) } else { Ok(link) }
}

/// The corners of the box around an interface, in words, and its diagonal.
pub fn extent(interface: &InterfaceMesh) -> (String, f64) {
    let dimension = interface.dimensions();
    let padded = |point: &[f64]| [0, 1, 2].map(|k| point.get(k).copied().unwrap_or(0.0));
    let [low, high] = bounds(interface.coordinates().chunks(dimension).map(padded));
    (format!("{} to {}", show(&low[..dimension]), show(&high[..dimension])), distance(low, high))
}

fn check_overlap(side: &Side, peer: &Side) -> Result<()> {
    let [own, other] = [side, peer].map(|side| &side.setup.whole_interface);
    own.check_covers(other).map_err(|gap| {
        let ([(own, size), (other, other_size)], names) =
            ([own, other].map(extent), [side, peer].map(|side| side.setup.role.name()));
        let mut note = format!("the {}'s interface spans {own}, and the {}'s {other}", names[0], names[1]);
        let decades = (other_size / size).log10();
        if decades.abs() > 0.5 && (decades - decades.round()).abs() < 0.02 {
            note +=
                &format!("; if their units differ, multiply the {}'s `mesh.scale` by 1e{}", names[0], decades.round());
        }
        Error::new(format!("{}\nnote: {note}", explain_gap(&side.document, &gap)))
    })
}

/// With `has_others`, the solid may cover only a part of the fluid's interface.
fn check_pair(fluid: &Side, solid: &Side, has_others: bool) -> Result<()> {
    check_overlap(fluid, solid)?;
    if !has_others {
        check_overlap(solid, fluid)?;
    }
    let [of_fluid, of_solid] =
        [fluid, solid].map(|side| side.setup.settings.coupling.as_ref().and_then(|c| c.relaxation));
    if of_fluid != of_solid {
        let document = if of_fluid.is_some() { &fluid.document } else { &solid.document };
        let error = document.root().at("coupling").at("relaxation").error("the two sides differ in their relaxation");
        return Err(error.help("set it in both files"));
    }
    Ok(())
}
