//! Checks that a configuration describes the averaged Robin exchange.

use crate::serial::SERIAL;
use crate::xml::Element;
use crate::{Config, Data, Error, Iteration, ParticipantConfig, Role, Schedule, iteration};

/// How values get from one interface mesh to the other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mapping {
    /// The value of the nearest vertex.
    NearestNeighbor,
    /// Linear interpolation at the nearest point of the surface.
    NearestProjection,
    /// Radial basis functions.
    RadialBasis,
}

/// A participant of the Robin exchange.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RobinParticipant {
    /// The participant, with the one mesh on which it reads and writes.
    pub member: ParticipantConfig,
    /// The mapping of the data that it reads.
    pub mapping: Mapping,
}

/// A checked configuration of the Robin exchange.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RobinCoupling {
    /// The number of dimensions of both meshes.
    pub dimensions: usize,
    /// The size of the windows, and the end time.
    pub schedule: Schedule,
    /// How often each window is solved.
    pub iteration: Iteration,
    /// Whether the sides take turns, the solid first. They do so only to a tolerance.
    pub is_serial: bool,
    /// Whether a window that does not converge within its solves ends the run.
    pub is_strict: bool,
    /// The first thing that only the preCICE library can do, as the error for a coupler that cannot.
    pub needs_precice: Option<Error>,
    /// A sentence on each element that a coupler without the library replaces by means of its own, or has no use for.
    pub replaced_without_precice: Vec<String>,
    sides: [RobinParticipant; 2],
}

impl RobinCoupling {
    /// The participant that plays `role`.
    pub fn participant(&self, role: Role) -> &RobinParticipant {
        &self.sides[role as usize]
    }
}

/// A participant's element, name and mesh.
#[derive(Clone, Copy)]
pub(crate) struct ParticipantElement<'a> {
    element: &'a Element,
    pub name: &'a str,
    mesh: &'a str,
}

impl Config {
    /// Whether the configuration is meant for the Robin exchange, and not for loads and displacements.
    pub fn is_robin(&self) -> bool {
        let telling = [Data::ROBIN_PARAMETER, Data::traction(Role::Fluid), Data::traction(Role::Solid)];
        telling.iter().any(|data| self.root.find("data:", &[("name", data)]).is_some())
    }

    pub(crate) fn robin_participants(&self) -> Result<[ParticipantElement<'_>; 2], Error> {
        Ok([self.robin_participant(Role::Fluid)?, self.robin_participant(Role::Solid)?])
    }

    /// Checks that every datum of the Robin exchange reaches the other side unchanged, from the start, once a solve.
    pub fn robin_coupling(&self) -> Result<RobinCoupling, Error> {
        let scheme = self.scheme()?;
        let participants = self.robin_participants()?;
        let [fluid, solid] = participants;
        if fluid.name == solid.name || fluid.mesh == solid.mesh {
            return Err(solid.element.error("fluid and solid are not apart", "give each a participant and a mesh"));
        }
        let iteration = iteration::read(scheme, solid.name)?;
        let joins = |parent: &Element, tag, [a, b]: [&str; 2]| {
            [[a, b], [b, a]].iter().any(|&[a, b]| parent.find(tag, &[(a, fluid.name), (b, solid.name)]).is_some())
        };
        if !joins(scheme, "participants", ["first", "second"]) {
            let help = format!("add <participants first=\"{}\" second=\"{}\" />", fluid.name, solid.name);
            return Err(scheme.error("the scheme does not couple the fluid and the solid", help));
        }
        if !joins(&self.root, "m2n:", ["acceptor", "connector"]) {
            let names = format!("acceptor=\"{}\" connector=\"{}\"", fluid.name, solid.name);
            let help = format!("add <m2n:sockets {names} exchange-directory=\"..\" />");
            return Err(self.root.error("nothing connects the fluid and the solid", help));
        }
        let sides = [self.reading_side(Role::Fluid, fluid, solid)?, self.reading_side(Role::Solid, solid, fluid)?];
        let dimensions = sides[0].member.dimensions;
        if sides[1].member.dimensions != dimensions {
            return Err(self.mesh(solid)?.error("the two meshes differ in `dimensions`", "make them equal"));
        }
        let needs_precice = self.needs_precice(scheme, participants);
        let is_serial = scheme.name == SERIAL;
        let is_strict = scheme.children.iter().any(|measure| measure.is_on("strict"));
        let schedule = self.schedule()?;
        self.validate()?;
        Ok(RobinCoupling {
            dimensions,
            schedule,
            iteration,
            is_serial,
            is_strict,
            needs_precice,
            replaced_without_precice: self.replaced_without_precice(scheme),
            sides,
        })
    }

    /// The participant that writes the velocity of `role`.
    fn robin_participant(&self, role: Role) -> Result<ParticipantElement<'_>, Error> {
        let velocity = Data::velocity(role);
        let mut writers =
            self.root.all("participant").filter_map(|p| Some((p, p.find("write-data", &[("name", velocity)])?)));
        let (element, writing) = writers.next().ok_or_else(|| {
            let help = format!("add <write-data name=\"{velocity}\" mesh=\"...\" /> to the {}", role.name());
            self.root.error(format!("no participant writes {velocity}, which the Robin exchange needs"), help)
        })?;
        let participant =
            ParticipantElement { element, name: element.require("name")?, mesh: writing.require("mesh")? };
        expect(element, "provide-mesh", &[("name", participant.mesh)])?;
        if let Some(action) = element.all("action:").next() {
            return Err(action.error(format!("<{}> would change the Robin data", action.name), "remove it"));
        }
        Ok(participant)
    }

    fn mesh(&self, participant: ParticipantElement) -> Result<&Element, Error> {
        expect(&self.root, "mesh", &[("name", participant.mesh)])
    }

    /// Follows each datum from `writer` to `reader`, who plays `role`.
    fn reading_side(
        &self,
        role: Role,
        reader: ParticipantElement,
        writer: ParticipantElement,
    ) -> Result<RobinParticipant, Error> {
        let mut mappings = Vec::new();
        let has_indicator = role == Role::Solid && self.scheme()?.name == SERIAL;
        for data in Data::sent_by(role.peer()).into_iter().chain(has_indicator.then_some(Data::CONVERGENCE_INDICATOR)) {
            let is_scalar = [Data::ROBIN_PARAMETER, Data::CONVERGENCE_INDICATOR].contains(&data);
            let kind = if is_scalar { "data:scalar" } else { "data:vector" };
            expect(&self.root, kind, &[("name", data)])?;
            for (participant, access) in [(writer, "write-data"), (reader, "read-data")] {
                expect(self.mesh(participant)?, "use-data", &[("name", data)])?;
                expect(participant.element, access, &[("name", data), ("mesh", participant.mesh)])?;
            }
            let route = |mesh| [("data", data), ("mesh", mesh), ("from", writer.name), ("to", reader.name)];
            let scheme = self.scheme()?;
            // Data is mapped by the participant that does not own the mesh on which it is exchanged.
            let (exchange, mapper, owner, direction) = match scheme.find("exchange", &route(reader.mesh)) {
                Some(exchange) => (exchange, writer, reader, "write"),
                None => {
                    let found = expect(scheme, "exchange", &route(writer.mesh)).map_err(|mut error| {
                        error.help = error.help.replace(" />", " initialize=\"true\" />");
                        error
                    });
                    (found?, reader, writer, "read")
                }
            };
            if !exchange.is_on("initialize") {
                let message = format!("{data} is not initialised, so the first window would read zeros");
                return Err(exchange.error(message, "add initialize=\"true\""));
            }
            expect(mapper.element, "receive-mesh", &[("name", owner.mesh), ("from", owner.name)])?;
            mappings.push((exchange, mapping(mapper.element, direction, writer.mesh, reader.mesh)?));
        }
        if let Some((exchange, _)) = mappings.iter().find(|found| found.1 != mappings[0].1) {
            let message = "this datum is mapped differently from the others of its side";
            return Err(exchange.error(message, "exchange all data of one side on one mesh"));
        }
        let received = reader.element.find("receive-mesh", &[("name", writer.mesh)]);
        let peer_mesh = received.filter(|mesh| mesh.is_on("api-access")).map(|_| writer.mesh.to_owned());
        let member = ParticipantConfig {
            meshes: vec![reader.mesh.to_owned()],
            peer_mesh,
            ..self.participant_config(reader.name)?
        };
        Ok(RobinParticipant { member, mapping: mappings[0].1 })
    }

    fn replaced_without_precice(&self, scheme: &Element) -> Vec<String> {
        let acceleration = scheme.all("acceleration:").map(|element| {
            format!(
                "the embedded coupler has its own Anderson acceleration in place of <{}>, and one measure of all \
                 data in place of the XML's, with the least of their limits",
                element.name
            )
        });
        let profiling = self.root.all("profiling").filter(|element| element.get("mode") != Some("off"));
        acceleration.chain(profiling.map(|_| "the embedded coupler writes no <profiling>".to_owned())).collect()
    }

    fn needs_precice(&self, scheme: &Element, participants: [ParticipantElement; 2]) -> Option<Error> {
        let is_ours =
            |element: &&Element| participants.iter().any(|participant| std::ptr::eq(participant.element, *element));
        let third = self.root.all("participant").filter(|element| !is_ours(element));
        let is_special =
            |child: &&Element| ["watch-", "export:", "mapping:rbf"].iter().any(|p| child.name.starts_with(p));
        let special =
            participants.iter().flat_map(|participant| participant.element.children.iter().filter(is_special));
        let has_bounds = |data: &&Element| data.attributes.iter().any(|(name, _)| name.contains("-bound"));
        let bounded = self.root.all("data:").filter(has_bounds);
        third.chain(special).chain(bounded).chain(iteration::special(scheme)).next().map(|element| {
            let help = match element.name.split_once(':') {
                Some(("mapping", _)) => "use <mapping:nearest-projection>",
                Some(("acceleration", _)) => "use <acceleration:IQN-ILS>",
                Some(("data", _)) => "remove its bounds",
                _ if element.is_on("suffices") => "remove `suffices`",
                _ => "remove it",
            };
            element.error(
                format!("only preCICE can serve this <{}>", element.name),
                format!("{help}, or couple through preCICE"),
            )
        })
    }
}

fn expect<'a>(parent: &'a Element, tag: &str, attributes: &[(&str, &str)]) -> Result<&'a Element, Error> {
    parent.find(tag, attributes).ok_or_else(|| {
        let listed: Vec<String> = attributes.iter().map(|(key, value)| format!("{key}=\"{value}\"")).collect();
        let message = format!("the Robin exchange needs a <{tag}> for {} in this <{}>", attributes[0].1, parent.name);
        parent.error(message, format!("add <{tag} {} />", listed.join(" ")))
    })
}

fn mapping(participant: &Element, direction: &str, from: &str, to: &str) -> Result<Mapping, Error> {
    let usual = format!(
        "<mapping:nearest-projection direction=\"{direction}\" from=\"{from}\" to=\"{to}\" constraint=\"consistent\" />"
    );
    let found = participant.find("mapping:", &[("direction", direction), ("from", from), ("to", to)]);
    let element =
        found.ok_or_else(|| participant.error(format!("nothing maps {from} to {to}"), format!("add {usual}")))?;
    match (element.require("constraint")?, element.name.as_str()) {
        ("consistent", "mapping:nearest-neighbor") => Ok(Mapping::NearestNeighbor),
        ("consistent", "mapping:nearest-projection") => Ok(Mapping::NearestProjection),
        ("consistent", name) if name.starts_with("mapping:rbf") => Ok(Mapping::RadialBasis),
        ("consistent", name) => {
            Err(element.error(format!("<{name}> does not suit Robin data"), format!("use {usual}")))
        }
        (constraint, _) => Err(element.error(
            format!("a {constraint} mapping would change the scheme: Robin data are values at points, not nodal sums"),
            "set constraint=\"consistent\"",
        )),
    }
}
