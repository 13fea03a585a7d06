//! What one participant does in a configuration, whatever it exchanges.

use crate::schedule::limits;
use crate::xml::Element;
use crate::{Config, Error};

/// A participant, as far as its solver needs to know it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ParticipantConfig {
    /// The participant's name in the XML.
    pub name: String,
    /// The meshes that it provides.
    pub meshes: Vec<String>,
    /// The number of dimensions of all the participant's meshes.
    pub dimensions: usize,
    /// The participants that it is connected to.
    pub peers: Vec<String>,
    /// The folders in which it meets them, relative to where it runs.
    pub exchange_directories: Vec<String>,
    /// Whether it sends any data.
    pub sends: bool,
    /// Whether windows may be repeated.
    pub is_implicit: bool,
    /// Whether it and its peers solve at the same time.
    pub is_parallel: bool,
    /// How long its windows are.
    pub windows: Windows,
    /// When the coupling ends, if that is known beforehand.
    pub end: Option<f64>,
    /// The mesh of the other side of a Robin exchange, if it may look at it.
    pub peer_mesh: Option<String>,
}

/// Who sets the size of the windows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Windows {
    /// The configuration.
    Fixed(f64),
    /// This participant: each of its steps is a window.
    Own,
    /// The other participant.
    Peer,
}

impl Config {
    /// The names of all participants.
    pub fn participants(&self) -> impl Iterator<Item = &str> {
        self.root.all("participant").filter_map(|participant| participant.get("name"))
    }

    /// Refuses what preCICE does not offer to the participant `name` if that has several ranks.
    pub fn check_several_ranks(&self, name: &str) -> Result<(), Error> {
        let participant = self.participant(name)?;
        for mapping in participant.all("mapping:") {
            let direction = mapping.require("direction")?;
            let constraint = mapping.require("constraint")?;
            if !matches!((direction, constraint), ("read", "consistent") | ("write", "conservative")) {
                let message = format!("on several ranks, {name} cannot {direction} by a {constraint} mapping");
                let help = match constraint {
                    "consistent" => "let the participant that reads the data map it",
                    "conservative" => "let the participant that writes the data map it",
                    _ => "let the participant that reads the data map it, with constraint=\"consistent\"",
                };
                return Err(mapping.error(message, help));
            }
        }
        participant.children.iter().find(|child| child.name == "export:vtk").map_or(Ok(()), |export| {
            Err(export.error(format!("on several ranks, {name} cannot export VTK"), "use <export:vtu>"))
        })
    }

    pub(crate) fn participant(&self, name: &str) -> Result<&Element, Error> {
        self.root.find("participant", &[("name", name)]).ok_or_else(|| {
            let known: Vec<&str> = self.participants().collect();
            self.root.error(format!("there is no participant `{name}`"), format!("name one of {}", known.join(", ")))
        })
    }

    pub(crate) fn participant_config(&self, name: &str) -> Result<ParticipantConfig, Error> {
        let element = self.participant(name)?;
        let meshes = element.all("provide-mesh").map(|mesh| mesh.require("name").map(str::to_owned));
        let meshes = meshes.collect::<Result<Vec<_>, _>>()?;
        let all_dimensions = meshes.iter().map(|mesh| self.dimensions(element, mesh)).collect::<Result<Vec<_>, _>>()?;
        let Some(&dimensions) = all_dimensions.first().filter(|&first| all_dimensions.iter().all(|d| d == first))
        else {
            let message = format!("{name} provides no mesh, or meshes of different dimensions");
            return Err(element.error(message, "give it a <provide-mesh> for its interface"));
        };

        let is_named = |element: &Element| element.attributes.iter().any(|(_, value)| value == name);
        let takes_part = |scheme: &&Element| scheme.all("participants").chain(scheme.all("participant")).any(is_named);
        let schemes: Vec<&Element> = self.root.all("coupling-scheme:").filter(takes_part).collect();
        let timings = schemes.iter().map(|scheme| timing(scheme, name)).collect::<Result<Vec<_>, _>>()?;
        let Some(&(windows, _)) = timings.first() else {
            return Err(element.error(format!("{name} is in no coupling scheme"), "add it to one"));
        };
        if let Some(index) = timings.iter().position(|timing| timing.0 != windows) {
            let message = format!("the schemes of {name} have windows of different sizes");
            return Err(schemes[index].error(message, "give them one <time-window-size>"));
        }

        let mut peers = Vec::new();
        let mut exchange_directories = Vec::new();
        for connection in self.root.all("m2n:") {
            let ends = [connection.require("acceptor")?, connection.require("connector")?];
            if let Some(own) = ends.iter().position(|&end| end == name) {
                peers.push(ends[1 - own].to_owned());
                exchange_directories.push(connection.get("exchange-directory").unwrap_or(".").to_owned());
            }
        }
        if peers.is_empty() {
            return Err(element.error(format!("nothing connects {name} to a peer"), "add <m2n:sockets>"));
        }
        Ok(ParticipantConfig {
            name: name.to_owned(),
            meshes,
            dimensions,
            peers,
            exchange_directories,
            sends: schemes.iter().any(|scheme| scheme.find("exchange", &[("from", name)]).is_some()),
            is_implicit: schemes.iter().any(|scheme| !scheme.name.ends_with("-explicit")),
            is_parallel: schemes.iter().all(|scheme| !scheme.name.contains(":serial-")),
            windows,
            end: timings.iter().filter_map(|timing| timing.1).reduce(f64::max),
            peer_mesh: None,
        })
    }

    fn dimensions(&self, provider: &Element, name: &str) -> Result<usize, Error> {
        let undeclared =
            || provider.error(format!("there is no mesh `{name}`"), format!("add <mesh name=\"{name}\" />"));
        let mesh = self.root.find("mesh", &[("name", name)]).ok_or_else(undeclared)?;
        let dimensions = mesh.require("dimensions")?.parse().ok().filter(|d| [2, 3].contains(d));
        dimensions.ok_or_else(|| mesh.error("a mesh has 2 or 3 dimensions", "set dimensions=\"2\" or \"3\""))
    }
}

/// The windows and the end of `scheme`, for its participant `name`.
fn timing(scheme: &Element, name: &str) -> Result<(Windows, Option<f64>), Error> {
    if scheme.find("time-window-size", &[("method", "first-participant")]).is_none() {
        return limits(scheme).map(|schedule| (Windows::Fixed(schedule.window), Some(schedule.end)));
    }
    let leads = scheme.find("participants", &[("first", name)]).is_some();
    let end =
        crate::schedule::positive(scheme, "max-time")?.filter(|_| scheme.all("max-time-windows").next().is_none());
    Ok((if leads { Windows::Own } else { Windows::Peer }, end))
}
