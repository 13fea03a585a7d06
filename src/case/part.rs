//! A participant's part in a coupling: its meshes and its scheme, from its settings and the XML.

use precice_config::{Channel, DirichletNeumannCoupling, Iteration, ParticipantConfig, Quantity, RobinCoupling, Role};
use robin_fsi_adapters::{self as adapters, Dashpots, DirichletNeumann, Gap, InterfaceMesh, Patch, Robin, Scheme};
use robin_fsi_common::settings::{Coupling, Dashpots as DashpotSettings, RobinParameter, StockIntegrator};
use robin_fsi_common::{BulkProperties, Model, Setup};
use robin_fsi_dashpots::{check_included, read_tables};
use robin_fsi_input::{Document, Error, Place, Result, suggest};

use super::Link;

/// The L of a steady fluid, over its viscosity per length. It makes the wall rigid, even under a pressure far above
/// the flow's own.
const STEADY_ROBIN: f64 = 1e11;

pub struct Part {
    pub member: ParticipantConfig,
    pub meshes: Vec<InterfaceMesh>,
    pub scheme: Box<dyn Scheme<dyn Model> + Send>,
    /// What it exchanges, in words.
    pub about: String,
    /// Whether its scheme measures the splitting error.
    pub has_signal: bool,
    /// Whether this is Dirichlet-Neumann coupling with one solve a window, which a light solid makes diverge.
    pub fears_added_mass: bool,
}

/// The error for an interface that does not overlap the peer's.
pub fn explain_gap(document: &Document, gap: &Gap) -> Error {
    let (point, distance) = (robin_fsi_mesh::point::show(&gap.point), gap.distance);
    let message = format!("the interfaces do not overlap: one has the point {point}, {distance:.3e} from the other");
    let help = "name the same surface on both sides, and check that the meshes share their units and origin";
    document.root().at("coupling").at("interface").error(message).help(help)
}

/// What `coupling` reads and writes, in words.
pub fn describe(coupling: &DirichletNeumannCoupling) -> String {
    let list = |channels: &[Channel]| match channels {
        [] => "nothing".to_owned(),
        _ => channels.iter().map(|channel| &*channel.data).collect::<Vec<_>>().join(", "),
    };
    format!("reads {} and writes {}", list(&coupling.reads), list(&coupling.writes))
}

/// The participant of an XML of loads and motion that the `[coupling]` table at `place` makes `role` play.
pub fn find_classic(link: &Link, role: Role, settings: &Coupling, place: &Place) -> Result<DirichletNeumannCoupling> {
    let mut given = settings.data.iter().filter_map(|(name, datum)| Some((name, datum.quantity.as_ref()?)));
    if let Some((name, word)) = given.find(|(_, word)| Quantity::of_name(word).is_none()) {
        let error = place.at("data").at(name).at("quantity").error(format!("there is no quantity `{word}`"));
        return Err(error.help(suggest(word, Quantity::NAMED.map(|named| named.0))));
    }
    let meaning =
        |name: &str| Quantity::of_name(settings.data.get(name).and_then(|d| d.quantity.as_deref()).unwrap_or(name));
    let name = match &settings.participant {
        Some(name) => name,
        None => link.config.classic_participant(role, &meaning).map_err(Error::new)?,
    };
    let mut coupling = link.config.classic_coupling(name, &meaning).map_err(Error::new)?;
    for channel in coupling.reads.iter_mut().chain(&mut coupling.writes) {
        channel.flipped = settings.data.get(&channel.data).is_some_and(|datum| datum.flip);
    }
    Ok(coupling)
}

/// Builds a part.
pub struct Casting<'a> {
    pub setup: &'a Setup,
    pub settings: &'a Coupling,
    /// Of the `[coupling]` table.
    pub place: Place<'a>,
    pub link: &'a Link,
}

impl Casting<'_> {
    fn refuse<T>(&self, key: &str, message: impl std::fmt::Display, help: impl std::fmt::Display) -> Result<T> {
        Err(self.place.at(key).error(message).help(help))
    }

    /// Refuses names in the settings that the XML does not have for this participant.
    fn check_names(&self, member: &ParticipantConfig, data: &[&str]) -> Result<()> {
        let xml = self.link.path.display();
        if let Some(name) = self.settings.participant.as_ref().filter(|name| **name != member.name) {
            return self.refuse(
                "participant",
                format!("in {xml}, `{name}` is not the {}", self.setup.role.name()),
                format!("name {}", member.name),
            );
        }
        if let Some(mesh) = self.settings.meshes.keys().find(|mesh| !member.meshes.contains(mesh)) {
            let error =
                self.place.at("meshes").at(mesh).error(format!("in {xml}, {} provides no mesh `{mesh}`", member.name));
            return Err(error.help(suggest(mesh, &member.meshes)));
        }
        if let Some(name) = self.settings.data.keys().find(|name| !data.contains(&name.as_str())) {
            let error = self
                .place
                .at("data")
                .at(name)
                .at("flip")
                .error(format!("in {xml}, {} exchanges no `{name}`", member.name));
            return Err(error.help(suggest(name, data)));
        }
        Ok(())
    }

    fn wrong_dimensions(&self, wanted: usize, remedy: &str) -> Error {
        let (own, xml) = (self.setup.grid.dimension, self.link.path.display());
        let place = self.place.document().root().at("mesh").at("file");
        place
            .error(format!("the mesh is {own}D, and {xml} couples {wanted}D meshes"))
            .help(format!("set dimensions=\"{own}\" on the meshes there{remedy}"))
    }

    fn relaxation(&self) -> Result<Option<f64>> {
        match self.settings.relaxation.map(|relaxation| relaxation.0) {
            Some(relaxation) if relaxation > 1.0 => {
                self.refuse("relaxation", "a relaxation above 1 amplifies", "give at most 1; 0.5 is usual")
            }
            relaxation => Ok(relaxation),
        }
    }

    /// Refuses what only an exchange of loads and motion can do.
    fn check_suits_waves(&self) -> Result<()> {
        if self.settings.data.values().any(|datum| datum.flip) {
            return self.refuse("data", "the signs of the Robin exchange are fixed", "remove the flip");
        }
        let place = self.place.document().root().at("time").at("step");
        let error =
            || place.error("the Robin exchange takes one step a window").help("remove this key, and set time.window");
        self.setup.settings.time.step.map_or(Ok(()), |_| Err(error()))
    }

    pub fn robin(&self, coupling: &RobinCoupling) -> Result<Part> {
        let (role, interface) = (self.setup.role, self.setup.model.interface());
        let member = &coupling.side(role).member;
        self.check_names(member, &[Role::Fluid, Role::Solid].map(precice_config::Data::sent_by).concat())?;
        self.check_suits_waves()?;
        if interface.dimensions() != coupling.dimensions {
            return Err(self.wrong_dimensions(coupling.dimensions, ""));
        }
        let mass = self.setup.bulk.mass() + self.settings.solid_mass.map_or(0.0, |mass| mass.0);
        let fixed = if let Some(RobinParameter::Fixed(robin)) = self.settings.robin { Some(robin.0) } else { None };
        let least = Robin::least_coefficient(coupling, mass).unwrap_or(0.0);
        let mut scheme = match (role, fixed) {
            (Role::Solid, _) => Robin::solid(coupling, interface),
            _ if self.link.is_steady() => {
                let BulkProperties { viscosity, width, extent, .. } = self.setup.bulk;
                Robin::fluid(coupling, interface, STEADY_ROBIN * viscosity / width.min(extent))
            }
            (_, Some(robin)) => Robin::tuned_fluid(coupling, interface, mass).with_fixed_coefficient(robin.max(least)),
            (_, None) => Robin::tuned_fluid(coupling, interface, mass),
        };
        let about = match coupling.iteration {
            Iteration::Corrections(0) => String::new(),
            Iteration::Corrections(corrections) => format!(", {} times a window", corrections + 1),
            Iteration::Converged { tolerance, .. } => {
                let order = if coupling.is_serial { " in turns" } else { "" };
                let robin = match fixed {
                    Some(_) if self.link.is_steady() => ", which needs no coupling.robin".to_owned(),
                    Some(_) if coupling.is_serial => ", with an L that it learns".to_owned(),
                    Some(robin) if robin < least => format!(", for which L is raised to {least:.2e}"),
                    _ => String::new(),
                };
                format!("{order}, to a tolerance of {tolerance:e}{robin}")
            }
        };
        // The accelerator of a converged scheme chooses its own.
        if let (Some(relaxation), Iteration::Corrections(_)) = (self.relaxation()?, coupling.iteration) {
            scheme = scheme.with_relaxation(relaxation);
        }
        let about = format!("exchanges Robin data{about}");
        Ok(Part {
            member: member.clone(),
            meshes: vec![interface.clone()],
            scheme: Box::new(scheme),
            about,
            has_signal: role == Role::Fluid,
            fears_added_mass: false,
        })
    }

    pub fn classic(&self, coupling: DirichletNeumannCoupling) -> Result<Part> {
        let (member, interface) = (coupling.member.clone(), self.setup.model.interface());
        self.check_names(
            &member,
            &coupling.reads.iter().chain(&coupling.writes).map(|c| &*c.data).collect::<Vec<_>>(),
        )?;
        if interface.dimensions() == 3 && self.settings.thickness.is_some() {
            return self.refuse("thickness", "only a 2D mesh has a thickness", "remove this key");
        }
        if let Some(settings) = &self.settings.dashpots {
            return self.with_dashpots(&coupling, settings);
        }
        let patch = |mesh: &String| {
            let patch = self.setup.patches.get(mesh).cloned().unwrap_or_else(|| Patch::whole(interface));
            match (interface.dimensions(), member.dimensions, self.settings.thickness) {
                (own, wanted, _) if own == wanted => Ok(patch),
                (2, _, Some(thickness)) => patch.slab(thickness.0).map_err(Error::new),
                (own, wanted, _) => Err(self
                    .wrong_dimensions(wanted, if own == 2 { ", or give the slab's `coupling.thickness`" } else { "" })),
            }
        };
        let patches = member.meshes.iter().map(patch).collect::<Result<Vec<_>>>()?;
        self.check_patches(&coupling)?;
        let (about, thickness) = (describe(&coupling), self.settings.thickness.map_or(1.0, |thickness| thickness.0));
        Ok(Part {
            meshes: patches.iter().map(|patch| patch.mesh().clone()).collect(),
            has_signal: false,
            fears_added_mass: !member.is_implicit && !coupling.reads.is_empty() && !coupling.writes.is_empty(),
            scheme: Box::new(DirichletNeumann::new(coupling, interface, &patches, thickness)),
            member,
            about,
        })
    }

    /// Two meshes that bring the same kind of datum must be different parts of the interface.
    fn check_patches(&self, coupling: &DirichletNeumannCoupling) -> Result<()> {
        let kind = |channel: &Channel| (channel.quantity.is_load(), channel.quantity == Quantity::Velocity);
        for channel in &coupling.reads {
            let (mesh, meshes) = (&coupling.member.meshes[channel.mesh], &coupling.member.meshes);
            let rival = coupling.reads.iter().find(|other| other.mesh != channel.mesh && kind(other) == kind(channel));
            if let Some(rival) = rival.filter(|_| !self.settings.meshes.contains_key(mesh)) {
                let help = format!("give each mesh its boundaries, as in [coupling.meshes] {mesh} = \"NAME\"");
                return self.refuse(
                    "interface",
                    format!("{mesh} and {} are different interfaces", meshes[rival.mesh]),
                    help,
                );
            }
        }
        let is_unplaced =
            |channel: &&Channel| !self.settings.meshes.contains_key(&coupling.member.meshes[channel.mesh]);
        let has_several =
            coupling.writes.iter().any(|a| coupling.writes.iter().any(|b| a.mesh != b.mesh && kind(a) == kind(b)));
        match coupling.writes.iter().find(is_unplaced).filter(|_| has_several) {
            Some(channel) => self.refuse(
                "meshes",
                format!("{} is one of several interfaces", coupling.member.meshes[channel.mesh]),
                "give it its boundaries in [coupling.meshes]",
            ),
            None => Ok(()),
        }
    }

    fn with_dashpots(&self, coupling: &DirichletNeumannCoupling, settings: &DashpotSettings) -> Result<Part> {
        self.check_suits_waves()?;
        let (path, interface) = (self.place.document().resolve(&settings.table), self.setup.model.interface());
        let mut solid = read_tables(&path)?;
        (solid.averages_loads, solid.is_passive) =
            (settings.integrator == StockIntegrator::Newmark, settings.check.unwrap_or(true));
        if solid.is_passive {
            check_included(&path.with_file_name("."))?;
        }
        if let Some(RobinParameter::Fixed(robin)) = self.settings.robin
            && (robin.0 / solid.robin - 1.0).abs() > 1e-6
        {
            let message = format!("the dashpots of {} have L = {}", path.display(), solid.robin as f32);
            return self.refuse("robin", message, "remove this key, or write them again with `robin-fsi dashpots`");
        }
        let heights = solid.surface.coordinates().iter().skip(2).step_by(3);
        let extent = heights.clone().copied().fold(f64::MIN, f64::max) - heights.copied().fold(f64::MAX, f64::min);
        let thickness = match self.settings.thickness {
            Some(thickness) => thickness.0,
            None if interface.dimensions() == 2 && extent > 0.0 => extent,
            None => 1.0,
        };
        let relaxation = self.relaxation()?.unwrap_or(Dashpots::RELAXATION);
        let scheme = Dashpots::new(coupling, interface, solid, thickness, relaxation).map_err(|error| match error {
            adapters::Error::Gap(gap) => explain_gap(self.place.document(), &gap),
            error => self
                .place
                .at("dashpots")
                .error(error)
                .help(format!("change {}, or remove this table and the solid's dashpots", self.link.path.display())),
        })?;
        Ok(Part {
            member: coupling.member.clone(),
            meshes: vec![scheme.mesh().clone(); coupling.member.meshes.len()],
            scheme: Box::new(scheme),
            about: format!("{}, for a solid with dashpots", describe(coupling)),
            has_signal: false,
            fears_added_mass: false,
        })
    }
}
