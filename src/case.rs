//! From files and `--set` changes to a validated case.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use precice_config::{Config, RobinCoupling, Role, Schedule};
use robin_fsi_adapters::Gap;
use robin_fsi_common::{Mode, Setup};
use robin_fsi_input::{Document, Error, Override, Result, read_text};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::changes::Change;
use crate::output::{file_name, write_whole};

pub const CONFIG_FILE: &str = "precice-config.xml";

/// Where a case keeps the settings of `role`.
pub fn settings_file(role: Role) -> PathBuf {
    Path::new(&format!("{}-robin", role.name())).join(format!("{}.toml", role.name()))
}

/// A participant, and the settings that it was built from.
pub struct Side {
    pub document: Document,
    pub setup: Setup,
}

/// The XML of a coupled case.
pub struct Link {
    pub path: PathBuf,
    pub config: Config,
    /// Whether `config` differs from the file.
    pub changed: bool,
    pub coupling: RobinCoupling,
}

pub struct Case {
    /// The fluid comes first.
    pub sides: Vec<Side>,
    /// `None` for a participant that runs alone.
    pub link: Option<Link>,
    pub schedule: Schedule,
}

impl Case {
    /// Both participants of the case in `folder`.
    pub fn whole(folder: &Path, set: &[String]) -> Result<Self> {
        if !folder.join(CONFIG_FILE).exists() {
            return Err(Error::in_file(folder, format!("is no case: it has no {CONFIG_FILE}"))
                .help("give a case's folder, such as `robin-fsi new` writes; `robin-fsi fluid FILE` runs one file"));
        }
        let changes = parse_changes(set)?;
        let link = Link::read(folder.join(CONFIG_FILE), &changes)?;
        let read = |role| Document::read(&folder.join(settings_file(role)));
        let (fluid, solid) = (read(Role::Fluid)?, read(Role::Solid)?);
        check_definitions(&[&fluid, &solid], &changes)?;
        let load = |role, document| Side::load(role, document, &changes, Some(&link));
        let (fluid, solid) = rayon::join(|| load(Role::Fluid, fluid), || load(Role::Solid, solid));
        let (fluid, solid) = (fluid?, solid?);
        fluid.check_meets(&solid)?;
        solid.check_meets(&fluid)?;
        Self { schedule: link.coupling.schedule, sides: vec![fluid, solid], link: Some(link) }.with_distinct_outputs()
    }

    /// One participant. It is coupled if its file has a `[coupling]` table, unless it is told to run `alone`.
    pub fn one_side(role: Role, file: &Path, alone: bool, set: &[String]) -> Result<Self> {
        let (changes, document) = (parse_changes(set)?, Document::read(file)?);
        changes.iter().try_for_each(|change| change.check_concerns(role))?;
        check_definitions(&[&document], &changes)?;
        let config_path = config_path(role, &document, &changes)?;
        let link = config_path.clone().filter(|_| !alone).map(|path| Link::read(path, &changes)).transpose()?;
        let side = Side::load(role, document, &changes, link.as_ref())?;
        let schedule = match &link {
            Some(link) => link.coupling.schedule,
            None => side.own_schedule(config_path.filter(|path| path.exists()))?,
        };
        Self { sides: vec![side], link, schedule }.with_distinct_outputs()
    }

    /// Refuses two probes, lines or forces that would write one file, even where file names ignore case.
    fn with_distinct_outputs(self) -> Result<Self> {
        let mut files = HashSet::new();
        for Side { document, setup } in &self.sides {
            let probes = setup.probes.iter().map(|probe| ("probes", &probe.name));
            let lines = setup.lines.iter().map(|line| ("lines", &line.name));
            for (table, name) in probes.chain(lines).chain(setup.forces.iter().map(|name| ("forces", name))) {
                let place = document.root().at(table).at(name);
                if !(1..=200).contains(&file_name(name).len()) {
                    return Err(place.error("this name cannot name a file").help("use 1 to 60 characters"));
                }
                if !files.insert((table, name.to_lowercase())) {
                    return Err(place.error(format!("two {table} are called `{name}`")).help("rename one"));
                }
            }
        }
        Ok(self)
    }

    /// Writes the case as it runs, with all changes. The copy reads the meshes where they are.
    pub fn write_copy(&self, folder: &Path) -> Result<()> {
        if let Some(link) = &self.link {
            write_whole(&folder.join(CONFIG_FILE), link.config.to_xml().as_bytes())?;
        }
        for Side { document, setup } in &self.sides {
            let mut copy = document.clone();
            for (key, file) in setup.settings.mesh.files() {
                let file = document.resolve(file);
                let file = file.canonicalize().map_err(|cause| Error::in_file(&file, cause))?;
                copy.apply(Override::set_path("", &["mesh", key], &file));
            }
            copy.apply(Override::remove(&["coupling", "config"]));
            write_whole(&folder.join(settings_file(setup.role)), copy.edited_text()?.as_bytes())?;
        }
        Ok(())
    }
}

fn parse_changes(set: &[String]) -> Result<Vec<Change<'_>>> {
    set.iter().map(|argument| Change::parse(argument)).collect()
}

/// The keys of a settings file that are needed before its participant reads it.
#[derive(Deserialize)]
struct Outline {
    coupling: Option<CouplingOutline>,
    #[serde(default)]
    define: BTreeMap<String, IgnoredAny>,
}

#[derive(Deserialize)]
struct CouplingOutline {
    config: Option<PathBuf>,
}

fn check_definitions(documents: &[&Document], changes: &[Change]) -> Result<()> {
    let mut names = Vec::new();
    for document in documents {
        names.extend(document.parse::<Outline>()?.define.into_keys());
    }
    changes.iter().try_for_each(|change| change.check_defined(&names))
}

/// The XML that the file's `[coupling]` table refers to, if it has one.
fn config_path(role: Role, document: &Document, changes: &[Change]) -> Result<Option<PathBuf>> {
    let mut changed = document.clone();
    changes
        .iter()
        .filter(|c| !c.is_for_config())
        .try_for_each(|change| change.apply_to_document(role, &mut changed))?;
    let coupling = changed.parse::<Outline>()?.coupling;
    Ok(coupling.map(|coupling| document.resolve(&coupling.config.unwrap_or(Path::new("..").join(CONFIG_FILE)))))
}

fn read_config(path: &Path) -> Result<Config> {
    Config::parse(&path.display().to_string(), &read_text(path)?).map_err(Error::new)
}

impl Link {
    fn read(path: PathBuf, changes: &[Change]) -> Result<Self> {
        let mut config = read_config(&path)?;
        let own: Vec<&Change> = changes.iter().filter(|change| change.is_for_config()).collect();
        own.iter().try_for_each(|change| change.apply_to_config(&mut config))?;
        Ok(Self { coupling: config.robin_coupling().map_err(Error::new)?, path, config, changed: !own.is_empty() })
    }
}

impl Side {
    fn load(role: Role, mut document: Document, changes: &[Change], link: Option<&Link>) -> Result<Self> {
        for change in changes.iter().filter(|change| link.is_none() || !change.is_for_config()) {
            change.apply_to_document(role, &mut document)?;
        }
        let setup = match role {
            Role::Fluid => robin_fsi_fluid::load(&document, if link.is_some() { Mode::Coupled } else { Mode::Alone }),
            Role::Solid => robin_fsi_solid::load(&document),
        }?;
        let side = Self { document, setup };
        link.iter().try_for_each(|link| side.check_fits(link))?;
        Ok(side)
    }

    fn check_fits(&self, link: &Link) -> Result<()> {
        let (root, settings, xml) = (self.document.root(), &self.setup.settings, link.path.display());
        let Some(coupling) = &settings.coupling else {
            return Err(root
                .error("a coupled participant needs an interface")
                .help("add [coupling] with `interface = \"NAME\"`"));
        };
        if self.setup.role == Role::Fluid && coupling.robin.is_none() {
            let help = "add `robin = L`: a positive traction per velocity, near that of the motion you expect";
            return Err(root.at("coupling").error("the Robin parameter is missing").help(help));
        }
        let time = [
            ("window", settings.time.window.is_some()),
            ("end", settings.time.end.is_some()),
            ("steady", settings.time.steady),
        ];
        if let Some((key, _)) = time.into_iter().find(|key| key.1) {
            let error = root.at("time").at(key).error(format!("`time.{key}` is for a participant that runs alone"));
            return Err(error.help(format!("remove it: {xml} states the times of a coupled run")));
        }
        let (own, wanted) = (self.setup.grid.dimension, link.coupling.dimensions);
        if own != wanted {
            let error =
                root.at("mesh").at("file").error(format!("the mesh is {own}D, and {xml} couples {wanted}D meshes"));
            return Err(error.help(format!("set dimensions=\"{own}\" on both meshes there")));
        }
        Ok(())
    }

    /// The error for an interface that does not overlap the peer's.
    pub fn explain_gap(document: &Document, gap: &Gap) -> Error {
        let (point, distance) = (robin_fsi_mesh::point::show(&gap.point), gap.distance);
        let message =
            format!("the interfaces do not overlap: the other one has the point {point}, {distance:.3e} from this");
        let help = "name the same surface on both sides, and check that the meshes share their units and origin";
        document.root().at("coupling").at("interface").error(message).help(help)
    }

    fn check_meets(&self, peer: &Self) -> Result<()> {
        let covered = self.setup.model.interface().check_covers(peer.setup.model.interface());
        covered.map_err(|gap| Self::explain_gap(&self.document, &gap))
    }

    /// The times of the `[time]` table, completed from the XML at `config`.
    fn own_schedule(&self, config: Option<PathBuf>) -> Result<Schedule> {
        let (time, place) = (&self.setup.settings.time, self.document.root().at("time"));
        let shared = config.map(|path| read_config(&path)?.schedule().map_err(Error::new)).transpose()?;
        let window = time.window.map(|window| window.0).or(shared.map(|schedule| schedule.window));
        let schedule = match (window, time.end.map(|end| end.0).or(shared.map(|schedule| schedule.end))) {
            (_, end) if time.steady => Schedule { window: f64::INFINITY, end: end.unwrap_or(0.0) },
            (Some(window), Some(end)) => Schedule { window, end },
            _ => {
                let help = "add [time] with `window` and `end`, or with `steady = true`";
                return Err(place.error("a participant that runs alone needs its own times").help(help));
            }
        };
        if schedule.windows() > Schedule::MAX_WINDOWS {
            let message = format!("the run has over {} windows", Schedule::MAX_WINDOWS);
            return Err(place.error(message).help("use a larger window or an earlier end"));
        }
        Ok(schedule)
    }
}
