//! The usual coupling of preCICE's tutorials, in which loads go one way and motion the other.

use crate::serial::is_indicator;
use crate::xml::Element;
use crate::{Config, Error, ParticipantConfig, Role};

/// What a datum means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    /// The force that the writer exerts at each vertex. Its sum is the whole load.
    Force,
    /// The force that the writer exerts per deformed area, along the global axes.
    Stress,
    /// The displacement since the start of the window.
    DisplacementDelta,
    /// The displacement from the undeformed mesh.
    Displacement,
    /// The velocity.
    Velocity,
}

impl Quantity {
    /// Each quantity, with the word that its data's names begin with.
    pub const NAMED: [(&str, Self); 5] = [
        ("Force", Self::Force),
        ("Stress", Self::Stress),
        ("DisplacementDelta", Self::DisplacementDelta),
        ("Displacement", Self::Displacement),
        ("Velocity", Self::Velocity),
    ];

    /// The quantity that a name such as `Force` or `Stress-Upstream` stands for.
    pub fn of_name(name: &str) -> Option<Self> {
        let name = name.replace(['-', '_'], "").to_lowercase();
        Self::NAMED.into_iter().find(|(word, _)| name.starts_with(&word.to_lowercase())).map(|found| found.1)
    }

    /// Whether it is a force or a stress.
    pub fn is_load(self) -> bool {
        matches!(self, Self::Force | Self::Stress)
    }
}

/// A datum that a participant reads or writes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DataAccess {
    /// The index of the data's mesh in [`ParticipantConfig::meshes`].
    pub mesh: usize,
    /// The data's name in the XML.
    pub data: String,
    /// The quantity that the data stand for.
    pub quantity: Quantity,
    /// Whether its sign is the opposite of the usual one. No configuration says so; a solver's user may.
    pub flipped: bool,
}

/// A participant's checked part in a Dirichlet-Neumann coupling.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DirichletNeumannCoupling {
    /// What the XML states about the participant.
    pub member: ParticipantConfig,
    /// Either all loads, or all motion.
    pub reads: Vec<DataAccess>,
    /// The data that the participant writes.
    pub writes: Vec<DataAccess>,
}

impl DirichletNeumannCoupling {
    /// Whether the participant's interface is moved by what it reads, and not loaded.
    pub fn is_dirichlet(&self) -> bool {
        !self.reads.iter().any(|channel| channel.quantity.is_load())
            && self.reads.len() + self.writes.iter().filter(|channel| channel.quantity.is_load()).count() > 0
    }
}

/// Tells what a datum means from its name.
pub type QuantityLookup<'a> = &'a dyn Fn(&str) -> Option<Quantity>;

impl Config {
    /// The one participant that writes loads, for a fluid, or reads them, for a solid.
    pub fn dirichlet_neumann_participant(&self, role: Role, meaning: QuantityLookup) -> Result<&str, Error> {
        let (access, verb) = if role == Role::Fluid { ("write-data", "writes") } else { ("read-data", "reads") };
        let is_load = |data: &Element| data.get("name").and_then(meaning).is_some_and(Quantity::is_load);
        let fitting = self.root.all("participant").filter(|participant| participant.all(access).any(is_load));
        match fitting.filter_map(|participant| participant.get("name")).collect::<Vec<_>>()[..] {
            [name] => Ok(name),
            [] => Err(self.root.error(
                format!("no participant {verb} Force or Stress, as a {} does", role.name()),
                "name the participant with `coupling.participant`, and what its data mean with `coupling.data`",
            )),
            ref names => Err(self.root.error(
                format!("the {} could be any of {}", role.name(), names.join(", ")),
                "choose with `coupling.participant`",
            )),
        }
    }

    /// Checks that a fluid or a solid can play the participant `name`.
    pub fn dirichlet_neumann_coupling(
        &self,
        name: &str,
        meaning: QuantityLookup,
    ) -> Result<DirichletNeumannCoupling, Error> {
        let element = self.participant(name)?;
        let accesses = |tag| element.all(tag).filter(|access| !is_indicator(access));
        let quantity = |access: &Element| {
            let data = access.require("name")?;
            meaning(data).filter(|_| self.root.find("data:vector", &[("name", data)]).is_some()).ok_or_else(|| {
                let known = Quantity::NAMED.map(|named| named.0).join(", ");
                access.error(
                    format!("{name} exchanges {data}, which neither a fluid nor a solid of robin-fsi has"),
                    format!("they exchange vectors of {known}; `coupling.data` gives these other names"),
                )
            })
        };
        accesses("read-data").chain(accesses("write-data")).try_for_each(|access| quantity(access).map(drop))?;
        let member = self.participant_config(name)?;
        let channel = |access: &Element| {
            let mesh = access.require("mesh")?;
            let foreign = || {
                let message = format!("{name} uses {mesh} directly, and robin-fsi uses only meshes that it provides");
                access.error(message, "map the data to a mesh of its own")
            };
            let mesh = member.meshes.iter().position(|own| own == mesh).ok_or_else(foreign)?;
            Ok(DataAccess {
                mesh,
                data: access.require("name")?.to_owned(),
                quantity: quantity(access)?,
                flipped: false,
            })
        };
        let channels = |tag| accesses(tag).map(channel).collect::<Result<Vec<_>, Error>>();
        let reads = channels("read-data")?;
        let writes = channels("write-data")?;
        let loads = |channels: &[DataAccess]| channels.iter().filter(|channel| channel.quantity.is_load()).count();
        if loads(&reads) > 0 && (loads(&reads) < reads.len() || loads(&writes) > 0) {
            let message = format!("{name} reads a load, and also reads motion or writes a load");
            return Err(element.error(message, "send loads one way and motion the other"));
        }
        self.check_mappings(&member)?;
        Ok(DirichletNeumannCoupling { member, reads, writes })
    }

    fn check_mappings(&self, member: &ParticipantConfig) -> Result<(), Error> {
        for mapping in self.root.all("participant").flat_map(|participant| participant.all("mapping:")) {
            let (lack, ends) = match mapping.name.as_str() {
                "mapping:nearest-neighbor-gradient" => ("writes no gradients", &["from"][..]),
                "mapping:linear-cell-interpolation" => ("couples surfaces, not volumes", &["from", "to"][..]),
                _ => continue,
            };
            if ends.iter().any(|end| member.meshes.iter().any(|mesh| mapping.get(end) == Some(mesh))) {
                let message = format!("robin-fsi {lack}, which <{}> needs", mapping.name);
                return Err(mapping.error(message, "use <mapping:nearest-projection> or <mapping:rbf>"));
            }
        }
        Ok(())
    }
}
